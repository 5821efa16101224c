"""Changing bookings and events after they are made, and asking twice."""

from support.bookings import INBOX, at, book, place, try_to_book


async def test_an_event_is_corrected_after_a_breakdown_while_it_runs_and_when_it_is_over(library):
    here, room = await place(library)
    staff, member = await library.staff(here, "EVENTS"), await library.member(here)
    computer = await library.admin.create("equipment", libraryId=here, name="Laptop", kind="COMPUTER")
    details = {"libraryId": here, "title": "Talk", "organiser": "Lena", "startsAt": at(5, 14), "endsAt": at(5, 15)}
    event = await staff.create("libraryEvent", **details, roomId=room, equipmentIds=[computer])
    await member.create("registration", eventId=event)
    await library.admin.do("equipmentUpdate", id=computer, input={"isInService": False})
    assert await staff.get(INBOX) == ["BOOKING_CANCELLED"]
    await staff.do("libraryEventUpdate", id=event, input={"title": "A talk"})

    library.set_time(at(5, 14, 30))
    await staff.do("libraryEventUpdate", id=event, input={"endsAt": at(5, 16), "capacity": 30, "equipmentIds": []})
    assert (await try_to_book(member, room, at(5, 15), at(5, 16))).error_codes == ["SLOT_TAKEN"]

    library.set_time(at(6, 12))
    await library.sweep()
    await staff.do("libraryEventUpdate", id=event, input={"title": "The talk", "endsAt": at(5, 16, 30)})
    assert await member.get(INBOX) == ["EVENT_MOVED"]


async def test_a_late_booking_of_a_series_moves_within_its_day_but_no_further(library):
    here, room = await place(library)
    member = await library.member(here)
    await book(member, room, at(2, 10), at(2, 11), repeat={"frequency": "WEEKLY", "count": 4})
    made = await library.admin.node(here, "Library", "bookings { nodes { id startsAt } }")
    last = next(it["id"] for it in made if it["startsAt"] == at(23, 10))
    for day, codes in ((23, []), (24, ["BOOKING_RULE"])):
        moved = await member.attempt("bookingMove", id=last, input={"startsAt": at(day, 11), "endsAt": at(day, 12)})
        assert moved.error_codes == codes


async def test_a_member_waits_or_asks_for_approval_only_once(library):
    here, room = await place(library)
    member = await library.member(here)
    await book(await library.member(here), room, at(2, 10), at(2, 11))
    wait = {"resourceId": room, "cardNumber": member.card, "startsAt": at(2, 10), "endsAt": at(2, 11)}
    assert [(await member.attempt("bookingWait", input=wait)).error_codes for _ in "ab"] == [[], ["DUPLICATE"]]
    await library.admin.create("bookingRule", roomId=room, needsApproval=True)
    assert [(await try_to_book(member, room, at(3, 10), at(3, 11))).error_codes for _ in "ab"] == [[], ["DUPLICATE"]]
