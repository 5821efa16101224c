import asyncio
from datetime import UTC, date, datetime, timedelta
from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from stackroom.models.circulation.policies import AccessKind
from stackroom.services.circulation.due_dates import due_after
from stackroom.services.places.opening_hours import Calendar, today_at

WEEKDAYS = [
    {"weekday": day, "opens": "09:00", "closes": "17:00"}
    for day in ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY")
]


async def scene(library, **branch):
    here = await library.branch(**branch)
    return here, await library.copy(here), await library.member(here)


async def test_a_loan_is_due_at_the_end_of_an_open_local_day(library):
    library.set_time("2027-03-06T23:30:00+00:00")  # Sunday in Berlin; three weeks on, the clocks go forward.
    here, copy, member = await scene(library, timeZone="Europe/Berlin", openingHours=WEEKDAYS)
    loan = await library.lend(copy, member)
    assert loan.due == "2027-03-29T21:59:59+00:00"

    await library.admin.create("closure", libraryId=here, startsOn="2027-03-29", endsOn="2027-04-02")
    assert await library.guest.node(copy.id, "Item", "status dueAt currentLoan { id }") == {
        "status": "ON_LOAN",
        "dueAt": "2027-04-05T21:59:59+00:00",
        "currentLoan": None,
    }


async def test_a_loan_never_outlasts_the_card_nor_waits_for_ever_for_an_open_day(library):
    library.set_time("2027-01-01T12:00:00+00:00")
    here, copy, member = await scene(library)
    await library.admin.create("closure", libraryId=here, startsOn="2027-01-02", endsOn="2099-01-01")
    assert (await library.lend(await library.copy(here), member)).due == "2027-01-22T23:59:59+00:00"
    await library.admin.do("membershipUpdate", id=member.membership, input={"expiresOn": "2027-01-10"})
    loan = await library.lend(copy, member)
    assert loan.due == "2027-01-10T23:59:59+00:00"
    assert (await member.attempt("loanRenew", id=loan.id)).error_codes == ["CARD_EXPIRED"]


@given(
    st.datetimes(datetime(2020, 1, 1), datetime(2040, 1, 1), timezones=st.just(UTC)),
    st.sampled_from(["Pacific/Auckland", "America/Santiago", "Asia/Kolkata"]),
    st.integers(1, 60),
    st.integers(0, 40),
)
def test_a_day_loan_ends_with_the_first_open_day_that_is_late_enough(start, zone, days, closed_days):
    closed = SimpleNamespace(
        starts_on=date(2000, 12, 20), ends_on=date(2000, 12, 20) + timedelta(closed_days), is_yearly=True
    )
    calendar = Calendar(zone, [], [closed])
    due = due_after(calendar, start, AccessKind.TAKE_HOME, days, None)
    earliest, day = today_at(calendar, start) + timedelta(days), today_at(calendar, due)
    assert today_at(calendar, due + timedelta(seconds=1)) == day + timedelta(1)
    assert [bool(calendar.hours_on(earliest + timedelta(n))) for n in range((day - earliest).days + 1)] == [False] * (
        day - earliest
    ).days + [True]


async def test_the_status_is_true_when_read_and_a_debtor_is_blocked_until_it_is_back(library):
    library.set_time("2027-01-01T12:00:00+00:00")
    here, copy, member = await scene(library)
    loan, other = await library.lend(copy, member), await library.copy(here)
    seen = []
    for time in ("01-19T23:59:58", "01-19T23:59:59", "01-22T23:59:59", "01-23T00:00:00"):
        library.set_time(f"2027-{time}+00:00")
        seen.append(tuple((await member.node(loan.id, "Loan", "status daysOverdue membership { isDebtor }")).values()))
    assert seen == [("OK", 0, False), ("SOON", 0, False), ("SOON", 0, False), ("OVERDUE", 1, True)]
    assert (await library.try_to_lend(other, member)).error_codes == ["MEMBER_BLOCKED"]
    assert (await member.attempt("loanRenew", id=loan.id)).error_codes == ["MEMBER_BLOCKED"]
    await library.scan(copy)
    await library.lend(other, member)


async def test_a_second_scan_out_is_refused_and_a_second_scan_in_is_harmless(library):
    here, copy, member = await scene(library)
    clerk = await library.staff(here, "CIRCULATE")
    await library.lend(copy, member, by=clerk)
    assert (await library.try_to_lend(copy, member)).error_codes == ["ITEM_UNAVAILABLE"]
    selection = "nextStep loan { status issuedBy { name } takenBackBy { name } }"
    loan = {"status": "RETURNED", "issuedBy": "Staff", "takenBackBy": "Administrator"}
    assert await library.scan(copy, selection=selection) == {"nextStep": "RESHELVE", "loan": loan}
    assert await library.scan(copy, selection=selection) == {"nextStep": "RESHELVE", "loan": None}


async def test_only_staff_of_that_library_lend(library):
    here, copy, member = await scene(library)
    stranger = await library.staff(await library.branch("There"), "CIRCULATE")
    for client in (member, stranger, await library.staff(here, "CATALOGUE")):
        assert (await library.try_to_lend(copy, member, by=client, libraryId=here)).error_codes == ["FORBIDDEN"]
    loan = await library.lend(copy, member)
    assert (await (await library.member(here)).attempt("loanRenew", id=loan.id)).error_codes == ["NOT_FOUND"]


async def test_cannot_record_a_time_that_cannot_be(library):
    library.set_time("2027-01-10T12:00:00+00:00")
    _, copy, member = await scene(library)
    for at in ("2027-01-11T00:00:00Z", "2027-01-01T00:00:00"):
        assert (await library.try_to_lend(copy, member, at=at)).error_codes == ["INVALID"]
    assert (await library.lend(copy, member, at="2027-01-05T00:00:00Z")).due == "2027-01-26T23:59:59+00:00"
    early = await library.admin.attempt("itemCheckIn", input={"barcode": copy.barcode, "at": "2027-01-04T00:00:00Z"})
    assert early.error_codes == ["INVALID"]
    unknown = await library.admin.attempt("itemCheckOut", input={"barcode": "no\0", "cardNumber": "no"})
    assert unknown.error_codes == ["NOT_FOUND", "NOT_FOUND"]


async def test_every_cause_is_given_and_an_override_needs_its_permission_and_is_recorded(library):
    here, _, member = await scene(library)
    mode = await library.admin.create("accessMode", name="Reference", kind="NOT_FOR_LOAN")
    copy = await library.copy(here, accessModeId=mode)
    await library.admin.create("loanPolicy", loanLimit=0)
    clerk, head = await library.staff(here, "CIRCULATE"), await library.staff(here, "CIRCULATE", "OVERRIDE")

    assert (await library.try_to_lend(copy, member, by=clerk)).error_codes == ["NOT_FOR_LOAN", "LOAN_LIMIT"]
    assert (await library.try_to_lend(copy, member, by=clerk, overrideReason="Exam")).error_codes == ["FORBIDDEN"]
    dry = (
        await library.try_to_lend(copy, member, "dueAt loan { id }", by=head, overrideReason="Exam", isDryRun=True)
    ).payload
    assert (dry["loan"], await library.guest.node(copy.id, "Item", "status")) == (None, "AVAILABLE")
    loan = await library.lend(copy, member, by=head, overrideReason="Exam")
    assert (loan.due, await head.node(loan.id, "Loan", "overrides")) == (
        dry["dueAt"],
        ["NOT_FOR_LOAN, LOAN_LIMIT: Exam"],
    )
    assert (await library.try_to_lend(copy, member, by=head, overrideReason="Again")).error_codes == [
        "ITEM_UNAVAILABLE"
    ]


async def test_short_and_reading_room_loans_end_by_closing_time(library):
    library.set_time("2027-01-04T14:00:00+00:00")
    here, _, member = await scene(library, openingHours=WEEKDAYS)
    dues = []
    for mode in (
        {"kind": "SHORT_LOAN", "hours": 2},
        {"kind": "SHORT_LOAN", "hours": 5},
        {"kind": "READING_ROOM"},
        {"kind": "TAKE_HOME", "days": 3},
    ):
        category = await library.admin.create(
            "editionCategory",
            name=str(mode),
            accessModeId=await library.admin.create("accessMode", name=str(mode), **mode),
        )
        dues.append((await library.lend(await library.copy(here, edition={"categoryId": category}), member)).due[8:16])
    assert dues == ["04T16:00", "04T17:00", "04T17:00", "07T23:59"]


async def test_the_most_specific_policy_wins_and_says_why(library):
    library.set_time("2027-01-01T12:00:00+00:00")
    here, copy, member = await scene(library)
    category = await library.admin.create("readerCategory", name="Teacher")
    await library.admin.do("membershipUpdate", id=member.membership, input={"categoryId": category})
    await library.admin.create("loanPolicy", loanDays=7, renewals=0)
    await library.admin.create("loanPolicy", libraryId=here, readerCategoryId=category, loanDays=30)
    await library.admin.create("loanPolicy", libraryId=await library.branch("There"), loanDays=1)

    explain = """query($item: ID!, $who: ID) {
        loanTerms(itemId: $item, readerCategoryId: $who) { sources { terms why policy { loanDays } } } }"""
    assert (await library.guest.get(explain, item=copy.id, who=category))[:2] == [
        {"terms": ["loanDays"], "why": "It matches the library and the reader category.", "policy": 30},
        {"terms": ["renewals"], "why": "It matches every loan.", "policy": 7},
    ]
    loan = await library.lend(copy, member)
    assert loan.due == "2027-01-31T23:59:59+00:00"
    assert (await member.attempt("loanRenew", id=loan.id)).error_codes == ["RENEWAL_LIMIT"]


async def test_cannot_renew_a_third_time_or_while_a_hold_could_take_this_copy(library):
    library.set_time("2027-01-01T12:00:00+00:00")
    here, copy, member = await scene(library)
    loan, rival = await library.lend(copy, member), await library.member(here)
    await library.hold(rival, itemId=(await library.copy(here, instanceId=copy.instance)).id)
    assert await member.do("loanRenew", "dueAt", id=loan.id) == "2027-02-12T23:59:59+00:00"
    hold = await library.hold(rival, workId=copy.work)
    assert (await member.attempt("loanRenew", id=loan.id)).error_codes == ["HOLD_WAITING"]
    await rival.do("holdPause", id=hold)
    await member.do("loanRenew", id=loan.id)
    assert (await member.attempt("loanRenew", id=loan.id)).error_codes == ["RENEWAL_LIMIT"]


async def test_twenty_simultaneous_check_outs_of_one_copy_give_one_loan(library):
    here, copy, _ = await scene(library)
    members = [await library.member(here) for _ in range(20)]
    results = await asyncio.gather(*(library.try_to_lend(copy, member) for member in members))
    assert sorted(result.error_codes for result in results) == [[]] + [["ITEM_UNAVAILABLE"]] * 19
    assert await library.admin.node(copy.id, "Item", "loans { totalCount }") == 1


async def test_simultaneous_check_outs_cannot_pass_a_limit(library):
    here, copy, member = await scene(library)
    await library.admin.create("loanPolicy", loanLimit=3)
    copies = [await library.copy(here, instanceId=copy.instance) for _ in range(10)]
    results = await asyncio.gather(*(library.try_to_lend(copy, member) for copy in copies))
    assert sorted(result.error_codes for result in results) == [[]] * 3 + [["LOAN_LIMIT"]] * 7


async def test_search_knows_what_is_out(library):
    _, copy, member = await scene(library)
    assert await library.search(facets={"AVAILABILITY": ["AVAILABLE"]}) == ["Emma"]
    await library.lend(copy, member)
    assert await library.search(None, "facet(field: AVAILABILITY) { value }") == ["UNAVAILABLE"]


async def test_shortening_a_card_shortens_its_loans(library):
    library.set_time("2027-01-01T12:00:00+00:00")
    _, copy, member = await scene(library)
    loan = await library.lend(copy, member)
    await library.admin.do("membershipUpdate", id=member.membership, input={"expiresOn": "2027-01-04"})
    assert await member.node(loan.id, "Loan", "dueAt") == "2027-01-04T23:59:59+00:00"
