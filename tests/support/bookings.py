"""A library with a room, on 1 March 2027 at noon."""

INBOX = "{ viewer { notifications { nodes { kind } } } }"
_DAYS = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY")


def at(day, hour, minute=0):
    return f"2027-03-{day:02}T{hour:02}:{minute:02}:00+00:00"


async def place(library, **branch):
    library.set_time(at(1, 12))
    here = await library.branch(
        openingHours=[{"weekday": day, "opens": "09:00", "closes": "17:00"} for day in _DAYS], **branch
    )
    floor = await library.admin.create("floor", libraryId=here, name="Ground")
    return here, await library.admin.create("room", floorId=floor, name="Study room", isReservable=True)


async def student(library, branch):
    member, school = await library.member(branch), await library.admin.create("school", name="College")
    await library.admin.do(
        "studentEnrol", input={"membershipId": member.membership, "schoolId": school, "studentNumber": "1"}
    )
    return member


async def try_to_book(member, resource, start, end, **input):
    input |= {"resourceId": resource, "cardNumber": member.card, "startsAt": start, "endsAt": end}
    return await member.attempt("bookingCreate", "booking { id }", input=input)


async def book(*arguments, **input):
    payload = (await try_to_book(*arguments, **input)).payload
    assert payload["userErrors"] == []
    return payload["booking"]["id"]
