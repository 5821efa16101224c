import asyncio

import pytest
from sqlalchemy import select

from stackroom.models.tables import Change
from stackroom.services.storage import parse_id

OWED = "balances { amount currency }"


async def lent(library, **policy):
    library.set_time("2027-01-01T12:00:00+00:00")
    here = await library.branch(currency="EUR")
    await library.admin.create("loanPolicy", **policy)
    copy, member = await library.copy(here), await library.member(here)
    return here, copy, member, await library.lend(copy, member)


async def owed(member):
    return [balance["amount"] for balance in await member.node(member.membership, "Membership", OWED)]


def fee(member, amount, key):
    return {"cardNumber": member.card, "amount": amount, "idempotencyKey": key}


@pytest.mark.parametrize(("days_late", "fine"), [(2, []), (3, ["1.50"]), (100, ["12"])])
async def test_a_fine_has_grace_and_a_cap(library, days_late, fine):
    _, copy, member, _ = await lent(library, finePerDay="0.50", graceDays=2, fineCap="12")
    library.pass_time(days=21 + days_late)
    await library.scan(copy)
    assert await owed(member) == fine


async def test_a_book_drop_return_is_fined_as_of_its_time(library):
    _, copy, member, _ = await lent(library, finePerDay="1")
    library.pass_time(days=30)
    await library.scan(copy, at="2027-01-23T10:00:00Z")
    assert await owed(member) == ["1"]


async def test_a_debt_above_the_limit_blocks_and_a_payment_is_taken_once(library):
    here, _, member, _ = await lent(library)
    copy = await library.copy(here)
    await library.admin.do("feeCharge", input=fee(member, "10.01", "a"))
    assert (await library.try_to_lend(copy, member)).error_codes == ["MEMBER_BLOCKED"]

    entries = await asyncio.gather(
        *(library.admin.do("feePay", "ledgerEntry { id }", input=fee(member, "4", "b")) for _ in range(3))
    )
    assert (len(set(entries)), await owed(member)) == (1, ["6.01"])
    await library.lend(copy, member)
    for mutation, amount, key, code in (
        ("feePay", "5", "b", "DUPLICATE"),
        ("feePay", "7", "c", "INVALID"),
        ("feePay", "-1", "c", "INVALID"),
        ("feeRefund", "1", "c", "INVALID"),
    ):
        assert (await library.admin.attempt(mutation, input=fee(member, amount, key))).error_codes == [code]
    assert (await member.attempt("feeWaive", input=fee(member, "1", "d"))).error_codes == ["FORBIDDEN"]
    await library.admin.do("feeCharge", input=fee(member, "3", "e") | {"currency": "gbp"})
    assert await owed(member) == ["6.01", "3"]


async def test_a_lost_copy_that_turns_up_is_refunded_but_its_fine_stays(library):
    _, copy, member, loan = await lent(library, finePerDay="1", replacementCharge="20")
    library.pass_time(days=23)
    assert await library.admin.do("itemMarkLost", "loan { status }", input={"barcode": copy.barcode}) == "LOST"
    assert (await library.admin.attempt("itemMarkLost", input={"barcode": copy.barcode})).error_codes == [
        "ITEM_UNAVAILABLE"
    ]
    assert (await owed(member), await member.node(member.membership, "Membership", "isDebtor")) == (["22"], False)
    await library.admin.do("feePay", input=fee(member, "22", "a"))

    library.pass_time(days=5)
    assert [await library.scan(copy) for _ in range(2)] == ["RESHELVE"] * 2
    assert (await owed(member), await member.node(loan.id, "Loan", "status")) == (["-20"], "RETURNED")
    await library.admin.do("feeRefund", input=fee(member, "20", "b"))
    kinds = await member.node(member.membership, "Membership", "ledger { nodes { kind } }")
    assert kinds == ["REFUND", "WAIVER", "PAYMENT", "REPLACEMENT", "FINE"]


async def test_a_copy_claimed_returned_costs_nothing_when_found(library):
    _, copy, member, loan = await lent(library, finePerDay="1")
    library.pass_time(days=30)
    await library.admin.do("loanClaimReturned", id=loan.id)
    assert (await member.attempt("personErase", id=member.person)).error_codes == ["IN_USE"]
    await library.scan(copy)
    assert await owed(member) == []


async def test_a_damaged_copy_stays_out_of_use_until_repaired(library):
    here, copy, member, _ = await lent(library)
    await library.hold(await library.member(here), workId=copy.work)
    await library.admin.do("itemMarkDamaged", input={"barcode": copy.barcode, "charge": "3"})
    assert (await owed(member), await library.scan(copy)) == (["3"], "REPAIR")
    assert await library.scan(copy, isRepaired=True) == "HOLD_SHELF"


async def test_cannot_erase_a_person_with_an_open_loan_or_a_debt(library):
    _, copy, member, loan = await lent(library)
    await library.admin.do("feeCharge", input=fee(member, "1", "a"))
    assert (await member.attempt("personErase", id=member.person)).error_codes == ["IN_USE"] * 2
    await library.scan(copy)
    await library.admin.do("feeWaive", input=fee(member, "1", "b"))
    await member.do("personErase", id=member.person)
    assert await library.admin.node(loan.id, "Loan", "status membership { id }") == {
        "status": "RETURNED",
        "membership": None,
    }


async def test_history_is_anonymised_once_settled_and_statistics_survive(library):
    here, copy, member, fined = await lent(library, finePerDay="1")
    keeper = await library.member(here)
    await keeper.do("personUpdate", id=keeper.person, input={"keepsHistory": True})
    second = await library.copy(here)
    await library.hold(member, workId=second.work)
    await library.scan(second)
    loan = await library.lend(second, member)
    await member.do("loanRenew", id=loan.id)
    await library.scan(second)
    await library.lend(second, keeper)
    await library.scan(second)
    library.pass_time(days=23)
    await library.scan(copy)
    library.pass_time(days=91)

    await library.sweep()

    history = "loans { nodes { id } } holds { totalCount } person { notifications { totalCount } }"
    assert await member.node(member.membership, "Membership", history) == {"loans": [fined.id], "holds": 0, "person": 0}
    assert await library.database.rows(select(Change.action).filter_by(actor_id=parse_id(member.person)[1])) == []
    assert await keeper.node(keeper.membership, "Membership", "loans { totalCount }") == 1
    await keeper.do("historyClear", personId=keeper.person)
    await library.admin.do("feePay", input=fee(member, "2", "a"))
    await library.sweep()
    assert await library.admin.node(here, "Library", "loans { nodes { membership { id } } }") == [None] * 3
    assert await member.node(member.membership, "Membership", "ledger { nodes { loan { id } } }") == [None] * 2
    assert await library.admin.get('{ loanCounts(fromDay: "2027-01-01", toDay: "2027-12-31", by: []) { loans } }') == [
        3
    ]


async def test_a_waived_fine_is_not_taken_out_of_a_found_copys_refund(library):
    _, copy, member, _ = await lent(library, finePerDay="1", replacementCharge="30")
    library.pass_time(days=25)
    await library.admin.do("itemMarkLost", input={"barcode": copy.barcode})
    await library.admin.do("feeWaive", input=fee(member, "4", "a"))
    await library.scan(copy)
    assert await owed(member) == []


async def test_a_debt_follows_the_person_and_another_library_cannot_waive_it(library):
    here, _, member, _ = await lent(library)
    there = await library.branch("There", currency="EUR")
    clerk, copy = await library.staff(there, "CIRCULATE"), await library.copy(here)
    await library.admin.do("feeCharge", input=fee(member, "500", "a"))
    refusal = (await clerk.attempt("feeWaive", input=fee(member, "500", "b"))).payload["userErrors"]
    assert [error["message"] for error in refusal] == ["A waiver can be at most 0 EUR."]
    held = await clerk.attempt("holdPlace", input={"cardNumber": member.card, "workId": copy.work})
    assert held.error_codes == ["NOT_FOUND"]
    member.card = await library.admin.do(
        "membershipCreate", "membership { cardNumber }", input={"personId": member.person, "libraryId": there}
    )
    assert (await library.try_to_lend(copy, member)).error_codes == ["MEMBER_BLOCKED"]
