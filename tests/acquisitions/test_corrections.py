"""Deliveries that differ from their orders, and corrections after the fact."""

import pytest

from support.acquisitions import buyer, deliver, order, sums
from support.bookings import INBOX

WORKS = "{ works { totalCount } }"
LATE = "{ lateIssues { nodes { number } } }"


@pytest.mark.parametrize("ordered", ["instanceId", "workId"])
@pytest.mark.parametrize("names_line", [True, False])
async def test_another_edition_than_was_ordered_fills_the_line_and_makes_no_second_work(library, ordered, names_line):
    shop = await buyer(library)
    held = await library.copy(shop.here)
    wanted = {ordered: held.instance if ordered == "instanceId" else held.work}
    placed, (line,) = await order(shop, wanted | {"quantity": 2, "unitPrice": "10"})
    for _ in range(2):
        await deliver(shop, placed, {"newInstance": {"title": "Emma"}, "orderLineId": line if names_line else None})
    assert (await library.guest.get(WORKS), await shop.staff.node(placed, "Order", "status")) == (1, "DELIVERED")


async def test_an_order_that_has_come_is_not_delivered_again_and_answers_no_request(library):
    shop = await buyer(library)
    edition, member = {"instanceId": (await library.copy(shop.here)).instance}, await library.member(shop.here)
    placed, (line,) = await order(shop, edition)
    await deliver(shop, placed, edition)
    again = await shop.staff.attempt("deliverySignOff", input={"orderId": placed, "lines": [edition]})
    request = await member.create("purchaseRequest", cardNumber=member.card, title="Emma")
    too_late = await shop.staff.attempt("orderLineUpdate", id=line, input={"requestIds": [request]})
    assert again.error_codes == too_late.error_codes == ["INVALID"]


async def test_a_fund_counts_an_extra_title_and_a_copy_paid_for_alone_once(library):
    shop = await buyer(library)
    placed, (line,) = await order(shop, {"title": "Atlas", "unitPrice": "10"})
    _, copies = await deliver(shop, placed, {"orderLineId": line}, {"newWork": {"title": "Maps"}, "unitPrice": "5"})
    assert await sums(shop) == (15, 0, 85)
    for (copy,), price, expected in zip(copies, ("10", "5"), ((5, 10, 85), (0, 15, 85)), strict=True):
        acquisition = await shop.staff.node(copy.id, "Item", "acquisition { id }")
        await shop.staff.create("payment", acquisitionId=acquisition, amount=price, idempotencyKey=price)
        assert await sums(shop) == expected


async def test_whoever_asked_gets_the_right_book_after_a_wrong_one_is_undone(library):
    shop = await buyer(library)
    member = await library.member(shop.here)
    request = await member.create("purchaseRequest", cardNumber=member.card, title="Flatland")
    placed, (line,) = await order(shop, {"requestIds": [request]})
    wrong, _ = await deliver(shop, placed, {"orderLineId": line, "newWork": {"title": "Emma"}})
    await shop.staff.do("deliveryDelete", id=wrong)
    assert await member.node(request, "PurchaseRequest", "status") == "ORDERED"
    await deliver(shop, placed, {"orderLineId": line, "newInstance": {"title": "Flatland"}})
    holds = await member.node(member.membership, "Membership", "holds { nodes { status instance { title } } }")
    assert [it for it in holds if it["status"] != "CANCELLED"] == [{"status": "READY", "instance": "Flatland"}]
    assert ((await member.get(INBOX))[:2], await library.guest.get(WORKS)) == (["HOLD_READY", "REQUEST_ARRIVED"], 2)


async def test_all_who_asked_go_before_the_queue_when_copies_come_one_by_one(library):
    shop = await buyer(library)
    early, *askers = [await library.member(shop.here) for _ in range(3)]
    work = await library.admin.create("work", title="Emma")
    await library.hold(early, workId=work)
    requests = [await it.create("purchaseRequest", cardNumber=it.card, workId=work) for it in askers]
    placed, (line,) = await order(shop, {"requestIds": requests, "quantity": 2})
    for _ in range(2):
        await deliver(shop, placed, {"orderLineId": line})
    assert [await it.get(INBOX) for it in askers] == [["HOLD_READY", "REQUEST_ARRIVED", "REQUEST_ORDERED"]] * 2


async def test_a_delivery_cannot_be_undone_once_a_copy_is_another_librarys(library):
    shop = await buyer(library)
    placed, (line,) = await order(shop, {"title": "Atlas"})
    delivery, ((copy,),) = await deliver(shop, placed, {"orderLineId": line})
    await library.admin.do("itemUpdate", id=copy.id, input={"libraryId": await library.branch("Other")})
    assert (await shop.staff.attempt("deliveryDelete", id=delivery)).error_codes == ["IN_USE"]


async def test_a_corrected_order_delivery_or_write_off_reaches_what_repeats_it(library):
    shop = await buyer(library)
    wrong, right = [(await library.copy(shop.here, title)).instance for title in ("Emma", "Atlas")]
    placed, (line,) = await order(shop, {"instanceId": wrong})
    assert (
        await shop.staff.do("orderLineUpdate", "orderLine { title }", id=line, input={"instanceId": right}) == "Atlas"
    )
    delivery, ((copy,),) = await deliver(shop, placed, {"orderLineId": line})
    await shop.staff.do("deliveryUpdate", id=delivery, input={"deliveredOn": "2027-02-01"})
    act = await shop.staff.create("writeOff", itemIds=[copy.id], reason="Worn")
    await shop.staff.do("writeOffUpdate", id=act, input={"writtenOffOn": "2027-02-02", "reason": "Wet"})
    assert await shop.staff.node(copy.id, "Item", "acquiredOn history { nodes { happenedOn reason } }") == {
        "acquiredOn": "2027-02-01",
        "history": [{"happenedOn": "2027-02-02", "reason": "Wet"}],
    }
    ahead = await shop.staff.attempt("writeOffUpdate", id=act, input={"writtenOffOn": "2072-02-02"})
    assert ahead.error_codes == ["INVALID"]


async def test_an_e_book_is_not_written_off_while_it_is_lent(library):
    here = await library.branch()
    mode = await library.admin.create("accessMode", name="Lent", kind="NOT_FOR_LOAN", online="LENT", readers=1)
    copy = await library.copy(here, kind="EBOOK", url="https://example.org/emma", accessModeId=mode)
    member = await library.member(here)
    await member.create("digitalLoan", itemId=copy.id, cardNumber=member.card)
    refused = await library.admin.attempt("writeOffCreate", input={"itemIds": [copy.id], "reason": "Licence ended"})
    assert refused.error_codes == ["ITEM_UNAVAILABLE"]


async def first_issue(library, shop):
    journal = await library.admin.create("journal", title="Tren")
    terms = {"journalId": journal, "libraryId": shop.here, "frequency": "QUARTERLY", "firstVolume": 1}
    taken = await shop.staff.create("journalSubscription", **terms, startsOn="2026-01-15", endsOn="2026-12-31")
    issue = await shop.staff.do("issueCheckIn", "issue { id volume { id } }", input={"journalSubscriptionId": taken})
    return terms, issue


async def test_a_corrected_issue_changes_what_is_late_and_a_corrected_title_its_record(library):
    shop = await buyer(library)
    terms, issue = await first_issue(library, shop)
    for numbers, late in (({"lastNumber": 2}, [3, 4]), ({"number": 3, "lastNumber": None}, [1, 2, 4])):
        await library.admin.do("issueUpdate", id=issue["id"], input=numbers)
        assert await shop.staff.get(LATE) == late
    await library.admin.do("journalUpdate", id=terms["journalId"], input={"title": "Tern"})
    assert await library.guest.node(issue["id"], "Issue", "instance { title }") == "Tern v.1:no.3"


async def test_binding_waits_for_the_issues_of_an_earlier_subscription(library):
    shop = await buyer(library)
    terms, issue = await first_issue(library, shop)
    await shop.staff.create("journalSubscription", **terms | {"firstVolume": 2, "startsOn": "2027-01-15"})
    refused = await shop.staff.attempt("volumeBind", id=issue["volume"], input={"libraryId": shop.here})
    assert refused.error_codes == ["INVALID"]


async def test_an_issue_that_another_library_finds_to_be_combined_is_late_for_neither(library):
    shop = await buyer(library)
    terms, _ = await first_issue(library, shop)
    terms |= {"libraryId": await library.branch("Other"), "startsOn": "2026-01-15", "endsOn": "2026-12-31"}
    combined = {"journalSubscriptionId": await library.admin.create("journalSubscription", **terms), "lastNumber": 2}
    ahead = await library.admin.attempt("issueCheckIn", input=combined | {"number": 1, "receivedOn": "2072-01-01"})
    await library.admin.do("issueCheckIn", input=combined | {"number": 1})
    assert (ahead.error_codes, await library.admin.get(LATE)) == (["INVALID"], [3, 3, 4, 4])
