"""Two transactions that need the same member, copy or hold queue end as if one had come after the other."""

import pytest

from support.acquisitions import buyer, deliver, order
from support.pausing import race


@pytest.fixture
async def here(library):
    library.set_time("2027-03-01T12:00:00+00:00")
    return await library.branch()


def place(member, **target):
    return member.attempt("holdPlace", input={"cardNumber": member.card, **target})


def reserve(member, copy, day):
    period = {"startsAt": f"{day}T10:00:00Z", "endsAt": f"{day}T12:00:00Z"}
    return member.attempt("reservationPlace", input={"cardNumber": member.card, "itemId": copy.id, **period})


async def two_copies(library, here):
    first = await library.copy(here)
    return first, await library.copy(here, instanceId=first.instance)


async def statuses(library, *holds):
    return [await library.admin.node(hold, "Hold", "status") for hold in holds]


async def test_a_loan_limit_counts_a_check_out_on_the_persons_other_card(library, here):
    await library.admin.create("loanPolicy", loanLimit=1)
    member, (first, second) = await library.member(here), await two_copies(library, here)
    await library.admin.create(
        "membership", personId=member.person, libraryId=await library.branch("N"), cardNumber="n"
    )
    on_other_card = library.admin.attempt("itemCheckOut", input={"barcode": second.barcode, "cardNumber": "n"})

    _, result = await race(library, library.lend(first, member), on_other_card)

    assert result.error_codes == ["LOAN_LIMIT"]


async def test_two_returns_fill_the_first_two_holds(library, here):
    first, second = await two_copies(library, here)
    holds = [await library.hold(await library.member(here), workId=first.work) for _ in range(3)]

    await race(library, library.scan(first), library.scan(second))

    assert await statuses(library, *holds) == ["READY", "READY", "WAITING"]


@pytest.mark.parametrize("cancels_first", [True, False])
async def test_a_copy_passes_a_hold_that_is_being_cancelled(library, here, cancels_first):
    copy, member = await library.copy(here), await library.member(here)
    holds = [await library.hold(it, workId=copy.work) for it in (member, await library.member(here))]
    steps = [member.do("holdCancel", id=holds[0]), library.scan(copy)]

    await race(library, *(steps if cancels_first else reversed(steps)))

    assert await statuses(library, *holds) == ["CANCELLED", "READY"]


async def test_a_copy_that_comes_for_a_member_who_is_borrowing_another_goes_on(library, here):
    (first, second), member = await two_copies(library, here), await library.member(here)
    holds = [await library.hold(it, workId=first.work) for it in (member, await library.member(here))]

    await race(library, library.scan(first), library.lend(second, member))

    assert await statuses(library, *holds) == ["FULFILLED", "READY"]


async def test_a_member_cannot_place_one_hold_twice(library, here):
    copy, member = await library.copy(here), await library.member(here)
    results = await race(library, place(member, workId=copy.work), place(member, workId=copy.work))
    assert [result.error_codes for result in results] == [[], ["DUPLICATE"]]


async def test_a_debt_is_not_paid_twice(library, here):
    member = await library.member(here)

    def enter(mutation, key):
        return library.admin.attempt(mutation, input={"cardNumber": member.card, "amount": "3", "idempotencyKey": key})

    await enter("feeCharge", "a")
    results = await race(library, enter("feePay", "b"), enter("feePay", "c"))
    assert [result.error_codes for result in results] == [[], ["INVALID"]]


async def test_a_reservation_cannot_fall_in_a_renewal_that_is_being_made(library, here):
    copy, member, rival = await library.copy(here), await library.member(here), await library.member(here)
    loan = await library.lend(copy, member)
    _, result = await race(library, member.do("loanRenew", id=loan.id), reserve(rival, copy, "2027-03-30"))
    assert result.error_codes == ["ITEM_UNAVAILABLE"]


async def test_a_loan_ends_before_a_reservation_that_is_being_placed(library, here):
    copy, member, rival = await library.copy(here), await library.member(here), await library.member(here)
    _, loan = await race(library, reserve(rival, copy, "2027-03-10"), library.lend(copy, member))
    assert loan.due < "2027-03-10T10:00:01"


@pytest.mark.parametrize("lends_first", [True, False])
@pytest.mark.parametrize(("change", "day"), [("closure", "2027-03-23"), ("card", "2027-03-10")])
async def test_a_loan_follows_a_closure_or_an_expiry_that_is_entered_beside_it(library, here, lends_first, change, day):
    copy, member = await library.copy(here), await library.member(here)
    if change == "closure":
        changing = library.admin.create("closure", libraryId=here, startsOn="2027-03-22", endsOn="2027-03-22")
    else:
        changing = library.admin.do("membershipUpdate", id=member.membership, input={"expiresOn": day})
    steps = [library.lend(copy, member), changing]

    await race(library, *(steps if lends_first else reversed(steps)))

    assert await library.admin.node(copy.id, "Item", "loans { nodes { dueAt } }") == [f"{day}T23:59:59+00:00"]


async def test_a_work_is_not_deleted_under_a_hold_that_is_being_placed(library, here):
    work, member = await library.admin.create("work", title="Emma"), await library.member(here)
    results = await race(library, place(member, workId=work), library.admin.attempt("workDelete", id=work))
    assert [result.error_codes for result in results] == [[], ["IN_USE"]]


async def test_a_hold_that_is_being_placed_follows_a_merge(library, here):
    source, target = [await library.admin.create("work", title=title) for title in ("Emma.", "Emma")]
    member = await library.member(here)

    hold, _ = await race(
        library, library.hold(member, workId=source), library.admin.do("workMerge", id=source, intoId=target)
    )

    assert await member.node(hold, "Hold", "work { id }") == target


async def test_a_member_is_not_erased_during_a_check_out(library, here):
    copy, member = await library.copy(here), await library.member(here)
    _, result = await race(library, library.lend(copy, member), library.admin.attempt("personErase", id=member.person))
    assert result.error_codes == ["IN_USE"]


async def test_a_hold_is_cancelled_when_its_last_two_copies_are_written_off_together(library, here):
    copies = await two_copies(library, here)
    hold = await library.hold(await library.member(here), workId=copies[0].work)

    await race(library, *(library.admin.create("writeOff", itemIds=[copy.id], reason="Worn") for copy in copies))

    assert await statuses(library, hold) == ["CANCELLED"]


async def test_a_sweep_does_not_expire_a_hold_that_is_being_collected(library, here):
    copy, member = await library.copy(here), await library.member(here)
    hold = await library.hold(member, workId=copy.work)
    await library.scan(copy)
    library.pass_time(days=30)

    await race(library, library.lend(copy, member), library.sweep())

    assert await statuses(library, hold) == ["FULFILLED"]


async def test_a_delivery_and_a_return_fill_different_holds(library):
    shop = await buyer(library)
    copy = await library.copy(shop.here)
    holds = [await library.hold(await library.member(shop.here), workId=copy.work) for _ in range(2)]
    delivering = deliver(shop, None, {"instanceId": copy.instance, "unitPrice": "1"}, contractId=shop.contract)

    await race(library, delivering, library.scan(copy))

    assert await statuses(library, *holds) == ["READY", "READY"]


async def test_a_delivery_and_a_cataloguer_give_different_accession_numbers(library):
    shop = await buyer(library)
    delivered, other = await library.copy(shop.here), await library.copy(shop.here, "Kim")
    line = {"instanceId": delivered.instance, "quantity": 2, "unitPrice": "1"}

    _, copy = await race(
        library, deliver(shop, None, line, contractId=shop.contract), library.copy(shop.here, instanceId=other.instance)
    )

    assert await library.admin.node(copy.id, "Item", "accessionNumber") == "5"


async def test_two_orders_cannot_pass_a_budget(library):
    shop, line = await buyer(library, "100"), {"title": "Emma", "unitPrice": "60"}
    second = shop.staff.attempt(
        "orderCreate", input={"contractId": shop.contract, "fundId": shop.fund, "lines": [line]}
    )
    _, result = await race(library, order(shop, line), second)
    assert result.error_codes == ["OVER_BUDGET"]
