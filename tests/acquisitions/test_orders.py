import asyncio

from support.acquisitions import buyer, deliver, order, sums
from support.bookings import INBOX

STOCK = "{ stock { received writtenOff inStock missing } }"
ISBN = [{"kind": "ISBN", "value": "0-14-143958-0"}]


async def test_a_requested_book_from_the_order_to_the_write_off(library):
    shop = await buyer(library)
    staff, member, rival = shop.staff, await library.member(shop.here), await library.member(shop.here)
    emma = await library.admin.create("work", title="Emma", authors=["Jane Austen"])
    request = await member.create("purchaseRequest", cardNumber=member.card, title="Flatland", author="Edwin Abbott")
    placed, (flatland, _) = await order(
        shop, {"requestIds": [request], "unitPrice": "10"}, {"workId": emma, "quantity": 3, "unitPrice": "8"}
    )
    assert await sums(shop) == (34, 0, 66)

    _, ((asked_for,), copies) = await deliver(
        shop,
        placed,
        {"orderLineId": flatland, "newWork": {"title": "Flatland", "authors": ["Edwin Abbott"]}},
        {"newInstance": {"title": "Emma", "workId": emma, "identifiers": ISBN}, "quantity": 3, "barcodes": ["007"]},
    )
    works = await library.guest.get("{ works { nodes { title principalAgent { name } instances { totalCount } } } }")
    assert [[*it.values()] for it in works] == [["Emma", "Austen, Jane", 1], ["Flatland", "Abbott, Edwin", 1]]
    assert [(it.accessionNumber, it.copyNumber) for it in copies] == [("2", "1"), ("3", "2"), ("4", "3")]
    assert (copies[0].barcode, len({it.barcode for it in copies})) == ("007", 3)
    assert await member.node(member.membership, "Membership", "holds { nodes { status } }") == ["READY"]
    assert await member.get(INBOX) == ["HOLD_READY", "REQUEST_ARRIVED", "REQUEST_ORDERED"]
    assert (await library.try_to_lend(asked_for, rival)).error_codes == ["ITEM_UNAVAILABLE"]
    assert await staff.node(copies[0].id, "Item", "acquisition { price vendor { name } } cataloguedBy { name }") == {
        "acquisition": {"price": "8", "vendor": "Harbour Books"},
        "cataloguedBy": "Staff",
    }

    for _ in range(2):
        await staff.create("payment", orderId=placed, amount="34", invoiceNumber="A-1", idempotencyKey="a")
    assert (await sums(shop), await staff.node(placed, "Order", "status")) == ((0, 34, 66), "DELIVERED")
    report = "{ spending(by: [VENDOR, FUND, YEAR]) { amount year vendor { name } fund { name } } }"
    assert await staff.get(report) == [{"amount": "34", "year": 2027, "vendor": "Harbour Books", "fund": "Books"}]

    lost, worn, _ = copies
    await library.lend(lost, rival)
    await library.admin.do("itemMarkLost", input={"barcode": lost.barcode, "reason": "Left on a train"})
    fresh = await library.copy(shop.here, instanceId=await staff.node(lost.id, "Item", "instance { id }"))
    await staff.do("itemReplace", id=lost.id, input={"replacementId": fresh.id, "responsible": "The borrower"})
    await staff.create("writeOff", itemIds=[worn.id], reason="Worn out")
    assert await staff.node(lost.id, "Item", "history { nodes { kind reason replacement { id } } }") == [
        {"kind": "LOST", "reason": "Left on a train", "replacement": None},
        {"kind": "REPLACED", "reason": None, "replacement": fresh.id},
    ]
    assert await staff.node(fresh.id, "Item", "acquisition { type { name } }") == "Replacement"
    assert await staff.get(STOCK) == {"received": 5, "writtenOff": 1, "inStock": 4, "missing": 1}
    assert await staff.get('{ writeOffs(fromDay: "2027-03-01", toDay: "2027-03-01") { nodes { quantity } } }') == [1]


async def test_whoever_asked_goes_before_an_earlier_hold(library):
    shop = await buyer(library)
    early, asker, later = [await library.member(shop.here) for _ in range(3)]
    work = await library.admin.create("work", title="Emma")
    holds = [await library.hold(it, workId=work) for it in (early, later)]
    request = await asker.create("purchaseRequest", cardNumber=asker.card, workId=work)
    placed, (line,) = await order(shop, {"requestIds": [request], "quantity": 2})
    await deliver(shop, placed, {"orderLineId": line})
    assert [await library.admin.node(it, "Hold", "status") for it in holds] == ["WAITING", "WAITING"]
    await deliver(shop, placed, {"orderLineId": line})
    assert [await library.admin.node(it, "Hold", "status") for it in holds] == ["READY", "WAITING"]
    assert await library.guest.node(work, "Work", "instances { totalCount }") == 1


async def test_partial_deliveries_late_orders_and_what_stays_committed(library):
    shop = await buyer(library)
    placed, (line,) = await order(
        shop, {"title": "Flatland", "author": "Abbott, Edwin", "quantity": 5, "unitPrice": "10"}
    )
    await deliver(shop, placed, {"orderLineId": line, "quantity": 2, "unitPrice": "9"})
    await shop.staff.create("payment", orderId=placed, amount="18", idempotencyKey="a")
    assert (await sums(shop), await shop.staff.node(placed, "Order", "status")) == ((30, 18, 52), "PARTLY_DELIVERED")
    too_many = {"orderId": placed, "lines": [{"orderLineId": line, "quantity": 4}]}
    assert (await shop.staff.attempt("deliverySignOff", input=too_many)).error_codes == ["INVALID"]

    late = "{ orders(isLate: true) { nodes { id } } }"
    assert await shop.staff.get(late) == []
    library.pass_time(days=31)
    assert await shop.staff.get(late) == [placed]
    await shop.staff.do("orderCancel", id=placed)
    assert (await sums(shop), await shop.staff.get(late)) == ((0, 18, 82), [])


async def test_a_sign_off_is_all_or_nothing_and_makes_no_second_record(library):
    shop = await buyer(library)
    new = {
        "newWork": {"title": "Emma", "authors": ["Jane Austen"]},
        "newInstance": {"title": "Emma", "identifiers": ISBN},
    }
    faulty = {"contractId": shop.contract, "lines": [new | {"barcodes": ["1"]}, new | {"barcodes": ["1"]}]}
    refused = (await shop.staff.attempt("deliverySignOff", input=faulty)).payload["userErrors"]
    assert [(it["code"], it["field"]) for it in refused] == [("DUPLICATE", ["input", "lines", "1", "barcodes", "0"])]
    counts = "{ works { totalCount } instances { totalCount } items { totalCount } }"
    assert [*(await library.guest.get(counts)).values()] == [0, 0, 0]

    other_edition = {"newWork": {"title": "EMMA", "authors": ["Austen, Jane"]}}
    namesake = {"newWork": {"title": "Emma", "authors": ["Kaoru Mori"]}}
    note = {"contractId": shop.contract, "number": "N1", "lines": [new, new, other_edition, namesake]}
    results = await asyncio.gather(
        *(shop.staff.attempt("deliverySignOff", "delivery { id }", input=note) for _ in "ab")
    )
    assert sorted(it.error_codes for it in results) == [[], ["DUPLICATE"]]
    assert [*(await library.guest.get(counts)).values()] == [2, 3, 4]

    item = (await library.guest.get("{ items { nodes { id } } }"))[0]
    assert (await library.admin.attempt("itemDelete", id=item)).error_codes == ["IN_USE"]
    await shop.staff.do("deliveryDelete", id=next(it.payload["delivery"]["id"] for it in results if not it.error_codes))
    assert await library.guest.get("{ items { totalCount } }") == 0
    assert await library.guest.node((await library.copy(shop.here)).id, "Item", "accessionNumber") == "5"


async def test_a_fund_keeps_one_currency_and_is_overspent_only_by_an_override(library):
    shop = await buyer(library)
    input = {"contractId": shop.contract, "fundId": shop.fund, "lines": [{"title": "Atlas", "unitPrice": "101"}]}
    assert (await shop.staff.attempt("orderCreate", input=input)).error_codes == ["OVER_BUDGET"]
    assert (await shop.staff.attempt("orderCreate", input=input | {"currency": "eur"})).error_codes == ["INVALID"]
    assert (await shop.staff.attempt("orderCreate", input=input, overrideReason="x")).error_codes == ["FORBIDDEN"]
    placed = await library.admin.do("orderCreate", "order { id }", input=input, overrideReason="A bequest is due")
    await shop.staff.create("payment", orderId=placed, amount="90", isFinal=True, idempotencyKey="a")
    assert await sums(shop) == (0, 90, 10)
    again = {"orderId": placed, "amount": "1", "idempotencyKey": "a"}
    assert (await shop.staff.attempt("paymentCreate", input=again)).error_codes == ["DUPLICATE"]

    stranger = await library.staff(await library.branch("Other"), "ACQUISITIONS")
    assert (await stranger.attempt("orderCreate", input=input)).error_codes[0] == "NOT_FOUND"
    assert await stranger.get("{ spending(by: []) { amount } }") == []


async def test_a_request_is_declined_or_waits_again_when_its_order_goes(library):
    shop = await buyer(library)
    member = await library.member(shop.here)
    first, second = [await member.create("purchaseRequest", cardNumber=member.card, title=it) for it in "AB"]
    twice = {"cardNumber": member.card, "title": "a"}
    assert (await member.attempt("purchaseRequestCreate", input=twice)).error_codes == ["DUPLICATE"]
    await shop.staff.do("purchaseRequestDecline", id=first, reason="Out of print.")
    await shop.staff.do("orderDelete", id=(await order(shop, {"requestIds": [second]}))[0])
    assert await member.get("{ purchaseRequests { nodes { status } } }") == ["DECLINED", "PENDING"]
    assert "Out of print." in (await member.get("{ viewer { notifications { nodes { contents } } } }"))[-1]


async def test_a_vendors_details_are_checked(library):
    faulty = {"name": "V", "fax": "none", "email": "x", "legalIdentifiers": [{"kind": "IBAN", "value": "DE00"}]}
    refused = (await library.admin.attempt("vendorCreate", input=faulty)).payload["userErrors"]
    assert sorted(it["field"][1] for it in refused) == ["email", "fax", "legalIdentifiers"]


async def test_what_a_member_gave_for_an_isbn_does_not_stop_the_delivery(library):
    shop = await buyer(library)
    member = await library.member(shop.here)
    request = await member.create("purchaseRequest", cardNumber=member.card, title="Flatland", isbn="no idea")
    placed, (line,) = await order(shop, {"requestIds": [request]})
    _, ((copy,),) = await deliver(shop, placed, {"orderLineId": line})
    assert copy.status == "ON_HOLD_SHELF"
