import asyncio
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import update
from sqlalchemy.exc import IntegrityError

from stackroom.models.tables import Booking
from stackroom.services.bookings.slots import Frequency, repeated
from stackroom.services.places.opening_hours import Span
from support.bookings import INBOX, at, book, place, student, try_to_book

FREE = """query($room: ID, $day: Date!, $size: Int! = 1) {
    freeSlots(resourceId: $room, day: $day, minutes: 60, groupSize: $size) { startsAt } }"""


async def test_a_student_takes_the_knitting_groups_room_and_its_holder_rebooks(library):
    here, room = await place(library)
    machine = await library.admin.create(
        "equipment", libraryId=here, name="Singer", kind="OTHER", otherKind="sewing machine"
    )
    knitter, reader, clerk = (
        await library.member(here),
        await library.member(here),
        await library.staff(here, "MEMBERS"),
    )
    knitting = await book(knitter, room, at(5, 10), at(5, 12), purpose="Knitting")
    assert await knitter.node(knitting, "Booking", "canBeDisplaced") is True
    before = [await reader.get(FREE, room=room, day=day) for day in ("2027-03-05", "2027-03-25")]
    assert (await try_to_book(reader, room, at(5, 10), at(5, 11))).error_codes == ["SLOT_TAKEN"]

    details = {
        "membershipId": reader.membership,
        "schoolId": await clerk.create("school", name="College"),
        "studentNumber": "1",
    }
    (enrolment,) = await reader.do("studentEnrol", "membership { enrolments { id } }", input=details)
    assert await reader.get(FREE, room=room, day="2027-03-25") == before[1] == []
    await clerk.do("enrolmentConfirm", id=enrolment)
    after = [await reader.get(FREE, room=room, day=day) for day in ("2027-03-05", "2027-03-25")]
    assert set(before[0]) < set(after[0])
    assert after[1]
    await book(reader, room, at(5, 10), at(5, 11))

    (told,) = await knitter.get(
        "{ viewer { notifications { nodes { kind booking { status alternatives { resourceId startsAt endsAt } } } } } }"
    )
    assert (told["kind"], told["booking"]["status"]) == ("BOOKING_DISPLACED", "DISPLACED")
    next_day = next(slot for slot in told["booking"]["alternatives"] if slot["startsAt"] == at(6, 10))
    for resource in (next_day["resourceId"], machine):
        await book(knitter, resource, next_day["startsAt"], next_day["endsAt"])


async def test_twenty_simultaneous_requests_for_one_slot_confirm_one(library):
    here, room = await place(library)
    members = [await library.member(here) for _ in range(20)]
    results = await asyncio.gather(*(try_to_book(member, room, at(5, 10), at(5, 11)) for member in members))
    assert sorted(result.error_codes for result in results) == [[]] + [["SLOT_TAKEN"]] * 19


async def test_intervals_are_half_open_and_the_database_keeps_buffers_clear(library):
    here, room = await place(library)
    member, other = await library.member(here), await library.member(here)
    await book(member, room, at(5, 9), at(5, 10))
    await library.admin.create("bookingRule", roomId=room, bufferMinutes=15)
    booking = await book(member, room, at(5, 10), at(5, 11))
    assert (await try_to_book(other, room, at(5, 11), at(5, 12))).error_codes == ["SLOT_TAKEN"]
    await member.do("bookingMove", id=booking, input={"startsAt": at(5, 10, 30), "endsAt": at(5, 11, 30)})
    assert (await other.get(FREE, room=room, day="2027-03-05"))[0] == at(5, 11, 45)
    busy = 'query($room: ID!) { busyTimes(resourceId: $room, day: "2027-03-05") { endsAt } }'
    assert await library.guest.get(busy, room=room) == [at(5, 10), at(5, 11, 45)]
    with pytest.raises(IntegrityError, match="booking_overlap"):
        async with library.database.writes.begin() as connection:
            await connection.execute(update(Booking).values(free_at=Booking.free_at + timedelta(hours=1)))


async def test_every_broken_rule_is_told_and_can_be_read_beforehand(library):
    here, room = await place(library)
    await library.admin.create("bookingRule", libraryId=here, capacity=4, quota=1)
    await library.admin.create("bookingRule", roomId=room, priority="PREFERRED", longestMinutes=480)
    member, preferred = await library.member(here), await student(library, here)
    terms = "query($room: ID!) { bookingTerms(resourceId: $room) { longestMinutes mostNoticeDays capacity } }"
    assert [tuple((await client.get(terms, room=room)).values()) for client in (member, preferred)] == [
        (240, 14, 4),
        (480, 30, 4),
    ]

    await book(member, room, at(15, 10), at(15, 11))
    broken = await try_to_book(member, room, at(16, 13), at(16, 18), groupSize=5)
    assert broken.error_codes == ["BOOKING_RULE"] * 4 + ["LIBRARY_CLOSED"]
    assert await preferred.get(FREE, room=room, day="2027-03-05", size=5) == []
    assert (await try_to_book(preferred, room, at(1, 9), at(1, 10))).error_codes == ["BOOKING_RULE"]
    assert (await try_to_book(preferred, here, at(5, 9), at(5, 10))).error_codes == ["NOT_FOUND"]


async def test_nobody_displaces_an_equal_or_within_the_protected_time(library):
    here, room = await place(library)
    member, one, other = await library.member(here), await student(library, here), await student(library, here)
    soon = await book(member, room, at(2, 11), at(2, 12))
    await book(one, room, at(5, 11), at(5, 12))
    assert await member.node(soon, "Booking", "canBeDisplaced") is False
    for day in (2, 5):
        assert (await try_to_book(other, room, at(day, 11), at(day, 12))).error_codes == ["SLOT_TAKEN"]


async def test_where_approval_is_needed_displacement_waits_for_it(library):
    here, room = await place(library)
    await library.admin.create("bookingRule", roomId=room, priority="PREFERRED", needsApproval=True)
    member, one, other = await library.member(here), await student(library, here), await student(library, here)
    held, first, second = [await book(client, room, at(5, 10), at(5, 11)) for client in (member, one, other)]
    assert await member.node(held, "Booking", "status") == "CONFIRMED"
    assert (await one.attempt("bookingApprove", id=first)).error_codes == ["FORBIDDEN"]
    await library.admin.do("bookingApprove", id=first)
    assert (await library.admin.attempt("bookingApprove", id=second)).error_codes == ["SLOT_TAKEN"]
    await library.admin.do("bookingDecline", id=second)
    assert [await client.get(INBOX) for client in (member, one, other)] == [
        ["BOOKING_DISPLACED"],
        ["BOOKING_APPROVED"],
        ["BOOKING_CANCELLED"],
    ]


async def test_a_series_keeps_its_local_time_and_fails_whole_or_skips(library):
    here, room = await place(library, timeZone="America/New_York")
    member, other = await library.member(here), await library.member(here)
    await book(other, room, at(12, 15), at(12, 16))
    weekly = {"frequency": "WEEKLY", "count": 3}
    assert (await try_to_book(member, room, at(5, 15), at(5, 16), repeat=weekly)).error_codes == ["SLOT_TAKEN"]
    assert await member.node(member.membership, "Membership", "bookings { totalCount }") == 0

    first = await book(member, room, at(5, 15), at(5, 16), repeat=weekly | {"skipsClashes": True})
    assert await member.node(first, "Booking", "series { nodes { startsAt } }") == [at(5, 15), at(19, 14)]
    assert (
        await member.do("bookingCancel", "booking { series { nodes { status } } }", id=first, withLaterOnes=True)
        == ["CANCELLED"] * 2
    )


@given(st.dates(datetime(2020, 1, 1).date(), datetime(2040, 1, 1).date()), st.sampled_from(Frequency))
def test_a_series_rises_and_keeps_its_hour_and_its_day(day, frequency):
    zone = ZoneInfo("Europe/Berlin")
    start = datetime(day.year, day.month, day.day, 18, tzinfo=zone).astimezone(UTC)
    locals_ = [
        span.starts_at.astimezone(zone)
        for span in repeated(Span(start, start + timedelta(hours=1)), zone.key, frequency, 13)
    ]
    assert {local.hour for local in locals_} == {18}
    if frequency is not Frequency.WEEKLY:
        assert [(local.month - day.month) % 12 for local in locals_] == [*range(12), 0]
    if frequency is not Frequency.MONTHLY:
        assert {local.weekday() for local in locals_} == {day.weekday()}


async def test_a_no_show_is_released_and_whoever_waits_is_told(library):
    here, room = await place(library)
    absent, present, waiter = [await library.member(here) for _ in range(3)]
    missed, kept = await book(absent, room, at(2, 10), at(2, 12)), await book(present, room, at(2, 12), at(2, 14))
    await waiter.do(
        "bookingWait", input={"resourceId": room, "cardNumber": waiter.card, "startsAt": at(2, 11), "endsAt": at(2, 12)}
    )
    library.set_time(at(2, 10, 30))
    await library.sweep()
    assert (await absent.node(missed, "Booking", "status"), await waiter.get(INBOX)) == ("NO_SHOW", ["SLOT_FREE"])
    library.set_time(at(2, 12))
    await present.do("bookingCheckIn", id=kept)
    library.set_time(at(2, 15))
    await library.sweep()
    assert await present.node(kept, "Booking", "status") == "COMPLETED"


async def test_holders_are_told_of_a_breakdown_a_closure_and_a_librarians_leaving(library):
    admin, (here, room) = library.admin, await place(library)
    computer = await admin.create("equipment", libraryId=here, name="PC", kind="COMPUTER", operatingSystem="Linux")
    post = {
        "departmentId": await admin.create("department", libraryId=here, name="Readers", category="SERVICE"),
        "positionId": await admin.create("position", libraryId=here, title="Librarian"),
    }
    employment = await admin.do(
        "staffHire",
        "employment { id }",
        input={"personId": await admin.create("person", givenName="Lena"), "isLibrarian": True, **post},
    )
    librarian, member = (
        await admin.create("librarian", employmentId=employment, name="Lena"),
        await library.member(here),
    )
    for day, resource in ((5, computer), (6, room), (8, librarian)):
        await book(member, resource, at(day, 10), at(day, 11))

    assert (await admin.attempt("equipmentDelete", id=computer)).error_codes == ["IN_USE"]
    await admin.do("equipmentUpdate", id=computer, input={"isInService": False})
    await admin.create("closure", libraryId=here, startsOn="2027-03-06")
    await admin.do("staffLeave", id=employment)

    assert await member.get(INBOX) == ["BOOKING_CANCELLED"] * 3
    assert (await try_to_book(member, computer, at(5, 10), at(5, 11))).error_codes == ["BOOKING_RULE"]
