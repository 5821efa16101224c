import asyncio

from icalendar import Calendar

from support.bookings import INBOX, at, book, place, try_to_book
from support.library import Client

LISTED = "query($at: ID) { libraryEvents(libraryId: $at) { nodes { title } } }"


async def club(client, here, **input):
    details = {"libraryId": here, "title": "Book club", "organiser": "Lena", "startsAt": at(5, 15), "endsAt": at(5, 16)}
    return await client.create("libraryEvent", **details | input)


async def register(client, event, **input):
    return await client.do("registrationCreate", "registration { id status }", input={"eventId": event, **input})


async def test_a_librarian_sets_up_a_local_book_club_and_a_guardian_signs_a_child_up(library):
    (here, room), there = await place(library), await library.branch("There")
    librarian, parent = await library.staff(here, "EVENTS"), await library.member(here)
    child = await library.member(here, "Milo", birthDate="2016-01-01", guardianIds=[parent.person])
    await book(parent, room, at(5, 9), at(5, 13))
    calendar = """query($at: ID!, $a: DateTime!, $b: DateTime!) {
        calendar(libraryId: $at, startsAt: $a, endsAt: $b) { endsAt libraryEvent { title } } }"""
    (busy,) = await librarian.get(calendar, at=here, a=at(5, 0), b=at(6, 0))
    event = await club(
        librarian, here, roomId=room, startsAt=busy["endsAt"], endsAt=at(5, 14), leastAge=8, mostAge=12, capacity=6
    )
    assert [entry["libraryEvent"] for entry in await librarian.get(calendar, at=here, a=at(5, 0), b=at(6, 0))] == [
        None,
        "Book club",
    ]
    assert [await library.guest.get(LISTED, at=where) for where in (here, there, None)] == [["Book club"], [], []]

    assert (await child.attempt("registrationCreate", input={"eventId": event})).error_codes == ["GUARDIAN_REQUIRED"]
    assert (await parent.attempt("registrationCreate", input={"eventId": event})).error_codes == ["INVALID"]
    seat = await register(parent, event, personId=child.person)
    assert await librarian.do("registrationConfirm", "registration { status holderName }", id=seat["id"]) == {
        "status": "CONFIRMED",
        "holderName": "Milo",
    }
    assert (await parent.get(INBOX), await library.guest.node(event, "LibraryEvent", "seatsLeft")) == (
        ["EVENT_CONFIRMED"],
        5,
    )
    assert await librarian.do(
        "attendanceRecord", "registration { hasAttended }", registrationId=seat["id"], hasAttended=True
    )


async def test_the_last_seat_goes_to_one_person_and_the_waiting_list_moves_up(library):
    here, _ = await place(library)
    event, members = await club(library.admin, here, capacity=1), [await library.member(here) for _ in range(12)]
    seats = await asyncio.gather(*(register(member, event) for member in members))
    assert sorted(seat["status"] for seat in seats) == ["PENDING"] + ["WAITING"] * 11

    async def queue():
        return await library.admin.node(event, "LibraryEvent", "registrations(first: 4) { nodes { status position } }")

    await library.admin.do("registrationDecline", id=next(seat["id"] for seat in seats if seat["status"] == "PENDING"))
    await library.admin.do("libraryEventUpdate", id=event, input={"capacity": 2})
    assert [tuple(entry.values()) for entry in await queue()] == [
        ("DECLINED", None),
        ("PENDING", None),
        ("PENDING", None),
        ("WAITING", 1),
    ]


async def test_a_move_or_cancellation_tells_everyone_and_frees_the_room(library):
    here, room = await place(library)
    guest, booker = await library.member(here), await library.member(here)
    await book(booker, room, at(5, 15), at(5, 16))
    event = await club(library.admin, here, roomId=room)
    assert await booker.get(INBOX) == ["BOOKING_DISPLACED"]
    rival = {"libraryId": here, "title": "Talk", "roomId": room, "startsAt": at(5, 15), "endsAt": at(5, 17)}
    assert (await library.admin.attempt("libraryEventCreate", input=rival)).error_codes == ["SLOT_TAKEN"]
    await register(guest, event)

    await library.admin.do("libraryEventUpdate", id=event, input={"startsAt": at(5, 15, 30), "endsAt": at(5, 16, 30)})
    await book(booker, room, at(5, 15), at(5, 15, 30))
    assert (await try_to_book(booker, room, at(5, 16), at(5, 17))).error_codes == ["SLOT_TAKEN"]
    await library.admin.do("libraryEventCancel", id=event)
    await book(booker, room, at(5, 16), at(5, 17))
    assert await guest.get(INBOX) == ["EVENT_CANCELLED", "EVENT_MOVED"]


async def test_an_event_can_repeat_and_be_shared_with_permission(library):
    (here, room), there = await place(library), await library.branch("There")
    event = await club(
        library.admin, here, roomId=room, hostLibraryIds=[there], repeat={"frequency": "MONTHLY_BY_WEEKDAY", "count": 2}
    )
    assert await library.guest.node(event, "LibraryEvent", "series { events { nodes { startsAt } } }") == [
        at(5, 15),
        "2027-04-02T15:00:00+00:00",
    ]
    assert await library.guest.get(LISTED, at=there) == ["Book club"] * 2
    local = await library.staff(here, "EVENTS")
    assert (await local.attempt("libraryEventUpdate", id=event, input={"hostLibraryIds": [there]})).error_codes == [
        "FORBIDDEN"
    ]


async def test_calendar_feeds_keep_text_as_text_and_a_secret_address_can_be_revoked(library):
    here, room = await place(library)
    text = "Tea; cake, too\nEND:VEVENT\nBEGIN:VEVENT"
    await club(library.admin, here, description=text)
    member, other = await library.member(here), await library.member(here)
    await book(member, room, at(5, 10), at(5, 11))
    await book(other, room, at(5, 11), at(5, 12))
    await library.lend(await library.copy(here), member)

    async def feed(path):
        return Calendar.from_ical((await library.http.get(path)).content).events

    assert [
        str(event["description"]) for event in await feed(await library.guest.node(here, "Library", "calendarPath"))
    ] == [text]
    address = await member.do("calendarAddressCreate", "path token { id }")
    found = [(str(event["summary"]), event.start.isoformat()) for event in await feed(address["path"])]
    assert found == [("Study room", at(5, 10)), ("Due: Emma", "2027-03-22")]
    secret = address["path"].rpartition("/")[2].removesuffix(".ics")
    assert (await Client(library.http, secret).run("{ viewer { id } }")).error_codes == ["UNAUTHENTICATED"]
    await member.do("tokenRevoke", id=address["token"])
    assert (await library.http.get(address["path"])).status_code == 404


async def test_two_records_of_one_person_keep_one_seat_when_merged(library):
    here, _ = await place(library)
    event, members = await club(library.admin, here, capacity=2), [await library.member(here) for _ in range(3)]
    registrations = [(await register(it, event))["id"] for it in members]
    await library.admin.do("personMerge", id=members[0].person, intoId=members[1].person)
    statuses = [await library.admin.node(it, "Registration", "status") for it in registrations]
    assert statuses == ["PENDING", "CANCELLED", "PENDING"]
