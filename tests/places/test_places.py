from datetime import date, time, timedelta
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stackroom.models.places import Weekday
from stackroom.services.places.opening_hours import Calendar, today_at


async def test_opening_hours_and_closures(library):
    hours = [
        {"weekday": "SUNDAY", "opens": "01:00", "closes": "04:00"},
        {"weekday": "FRIDAY", "opens": "20:00", "closes": "00:00"},
    ]
    here = await library.branch(timeZone="Europe/Berlin", openingHours=hours)
    await library.admin.create("closure", libraryId=here, startsOn="2000-12-24", endsOn="2001-01-02", isYearly=True)
    await library.admin.create("closure", libraryId=here, startsOn="2027-01-15")
    selection = """short: hoursOn(day: "2027-03-28") { startsAt endsAt } newYear: hoursOn(day: "2027-01-01") { endsAt }
        late: isOpen(at: "2027-01-08T22:59:00Z") midnight: isOpen(at: "2027-01-08T23:00:00Z")
        closed: isOpen(at: "2027-01-15T22:00:00Z")"""
    assert await library.guest.node(here, "Library", selection) == {
        "short": [{"startsAt": "2027-03-28T00:00:00+00:00", "endsAt": "2027-03-28T02:00:00+00:00"}],
        "newYear": [],
        "late": True,
        "midnight": False,
        "closed": False,
    }
    assert await library.guest.node(await library.branch("Always"), "Library", "isOpen") is True
    overlapping = {"openingHours": [hours[0], hours[0] | {"opens": "03:00"}, hours[1] | {"closes": "19:00"}]}
    assert (await library.admin.attempt("libraryUpdate", id=here, input=overlapping)).error_codes == ["INVALID"] * 2


@given(
    st.dates(date(2000, 1, 1), date(2040, 1, 1)), st.sampled_from(["UTC", "America/Santiago", "Australia/Lord_Howe"])
)
def test_the_days_of_a_library_that_never_closes_meet_without_a_gap(day, zone):
    for periods in ([], [SimpleNamespace(weekday=it, opens=time(), closes=time()) for it in Weekday]):
        calendar = Calendar(zone, periods, [])
        (today,), (tomorrow,) = calendar.hours_on(day), calendar.hours_on(day + timedelta(1))
        assert today.ends_at == tomorrow.starts_at
        assert today_at(calendar, today.starts_at) == day


@pytest.mark.parametrize(
    ("kind", "good", "stored", "bad"),
    [
        ("IBAN", "gb82 west 1234 5698 7654 32", "GB82WEST12345698765432", "GB83WEST12345698765432"),
        ("INN", "1234567894", "1234567894", "1234567895"),
        ("OGRN", "1022200525819", "1022200525819", "1022200525818"),
        ("CNPJ", "16.727.230/0001-97", "16727230000197", "16.727.230/0001-98"),
        ("VAT", "DE 136 695 976", "DE136695976", "DE136695977"),
        ("BIK", "044525225", "044525225", "4525225"),
    ],
)
async def test_legal_identifiers_are_checked_and_not_public(library, kind, good, stored, bad):
    here = await library.branch(legalIdentifiers=[{"kind": kind, "value": good}])
    shown = "legalIdentifiers { value }"
    assert [await client.node(here, "Library", shown) for client in (library.admin, library.guest)] == [[stored], []]
    wrong = await library.admin.attempt(
        "libraryUpdate", id=here, input={"legalIdentifiers": [{"kind": kind, "value": bad}]}
    )
    assert wrong.error_codes == ["INVALID"]


async def room_in(library, branch, floor="Ground"):
    return await library.admin.create(
        "room", name="Stacks", floorId=await library.admin.create("floor", libraryId=branch, name=floor)
    )


async def test_a_copy_stands_in_its_own_library_and_search_follows_its_shelf(library):
    admin = library.admin
    here, there = await library.branch(), await library.branch("There")
    room = await room_in(library, here)
    shelf = await admin.create("shelf", roomId=room, code="A1")
    instance = await admin.create("instance", title="Emma", workId=await admin.create("work", title="Emma"))
    stray = await admin.attempt("itemCreate", input={"instanceId": instance, "libraryId": there, "shelfId": shelf})
    assert stray.error_codes == ["INVALID"]
    item = await admin.create("item", instanceId=instance, libraryId=here, shelfId=shelf)
    await admin.create("item", instanceId=instance, libraryId=there)

    floors = "facet(field: FLOOR) { label }"
    assert await library.search(None, floors) == ["Ground"]
    assert await library.search(None, "edges { matchingInstances { title } }", facets={"ROOM": [room]}) == [["Emma"]]
    assert await library.search(facets={"SHELF": [shelf], "LIBRARY": [there]}) == []
    await admin.do("roomUpdate", id=room, input={"floorId": await admin.create("floor", libraryId=here, name="Attic")})
    assert await library.search(None, floors) == ["Attic"]
    assert (await admin.attempt("shelfDelete", id=shelf)).error_codes == ["IN_USE"]
    assert await admin.do("itemUpdate", "item { shelf { id } }", id=item, input={"libraryId": there}) is None


async def test_the_narrowest_subject_area_is_suggested_first(library):
    admin, here = library.admin, await library.branch()
    room, subjects = await room_in(library, here), []
    for label in ("Science", "Biology", "Birds"):
        subjects.append(await admin.create("subject", label=label, broaderIds=subjects[-1:]))
    for code, area in (("A", subjects[0]), ("B", subjects[1]), ("C", await admin.create("subject", label="Art"))):
        await admin.create("shelf", roomId=room, code=code, subjectId=area)
    work = await admin.create("work", title="Finches", subjects=[{"subjectId": subjects[2]}])
    document = "query($library: ID!, $work: ID!) { shelfSuggestions(libraryId: $library, workId: $work) { code } }"
    assert await admin.get(document, library=here, work=work) == ["B", "A"]
