"""The change log may be pruned: nothing depends on its old rows, and a reader that needed them is told."""

import asyncio
from datetime import timedelta

import pytest
from sqlalchemy import func, select

from stackroom.app.backups.restoring import restore
from stackroom.app.backups.writing import back_up
from stackroom.app.demo.loading import prepare_demo
from stackroom.app.errors import SetupError
from stackroom.app.settings import Settings
from stackroom.models.core import clock
from stackroom.models.core.change_log import FIRST_UNSETTLED
from stackroom.models.tables import Change
from stackroom.services.errors import LimitExceeded
from stackroom.services.storage import feed, pruning
from stackroom.services.storage.pruning import prune_change_log
from support.bookings import INBOX, at, place
from support.change_log import NEW_WORKS, load_first_release, new_works
from support.clusters import ask, library_at
from support.records import record


async def settle(library):
    """Other databases on the server may hold the log back for a moment."""
    while await library.database.rows(select(Change.id).where(Change.transaction_id >= FIRST_UNSETTLED)):  # noqa: ASYNC110
        await asyncio.sleep(0.05)


async def prune_everything(library):
    await library.signed_in(await library.admin.create("person", givenName="Last"))
    library.pass_time(days=2)
    await settle(library)
    assert await prune_change_log(library.database, timedelta(days=1))
    assert await library.database.rows(select(Change.entity)) == [("token",)]


async def test_only_what_is_older_than_the_setting_is_pruned(library, monkeypatch):
    monkeypatch.setattr(pruning, "_BATCH", 2)
    old = [await library.admin.create("work", title="Old") for _ in range(7)]
    library.pass_time(days=20)
    recent = await library.admin.create("work", title="Recent")
    library.pass_time(days=20)
    await settle(library)
    assert await prune_change_log(library.database) == 0

    monkeypatch.setenv("STACKROOM_CHANGE_LOG_DAYS", "30")
    ((before,),) = await library.database.rows(select(func.count(Change.id)))
    assert sum(await asyncio.gather(*(prune_change_log(library.database) for _ in range(2)))) == before - 2
    assert (await new_works(library, 2))[0] == [old[-1], recent]


@pytest.mark.parametrize("days", ["0", "-1", "a year", "9" * 20])
def test_an_age_that_is_no_number_of_days_is_refused(days, tmp_path, monkeypatch):
    monkeypatch.setenv("STACKROOM_CHANGE_LOG_DAYS", days)
    with pytest.raises(SetupError, match="STACKROOM_CHANGE_LOG_DAYS must be"):
        Settings(tmp_path, "postgresql://")


async def test_a_client_is_refused_only_if_it_has_missed_a_change_that_it_asks_for(library):
    await library.admin.create("work", title="Emma")
    _, behind = await new_works(library, 1)
    await library.admin.create("work", title="Kim")
    _, level = await new_works(library, 1, behind)
    await prune_everything(library)
    new = await library.admin.create("work", title="Nana")

    assert (await new_works(library, 1, level))[0] == [new]
    refused = await library.admin.run(NEW_WORKS, after=behind)
    assert refused.error_codes == ["INVALID"]
    assert "have been pruned" in refused.errors[0]["message"]


async def test_an_index_is_rebuilt_only_if_it_was_behind(library):
    await library.admin.create("work", title="Emma")
    await library.search()
    await library.admin.create("work", title="Kim")
    await prune_everything(library)
    assert await library.search(sort="TITLE") == ["Emma", "Kim"]

    generation = library.backend.finder.index.folder.state().generation
    library.pass_time(days=2)
    await library.admin.create("work", title="Nana")
    await prune_change_log(library.database, timedelta(days=1))
    assert await library.search("nana") == ["Nana"]
    assert library.backend.finder.index.folder.state().generation == generation


async def test_a_subscriber_whose_server_was_cut_off_past_the_age_is_told(library, monkeypatch):
    has_begun, is_cut_off, read = asyncio.Event(), True, feed._read

    def read_unless_cut_off(connection, since):
        has_begun.set()
        return (since, []) if since and is_cut_off else read(connection, since)

    monkeypatch.setattr(feed, "_read", read_unless_cut_off)
    async with library.backend.feed.listening() as listener:
        await has_begun.wait()
        await library.copy(await library.branch())
        await prune_everything(library)
        is_cut_off = False
        with pytest.raises(LimitExceeded, match="pruned"):
            await listener.next(10)
    await library.backend.feed.close()


async def test_imports_and_exports_respect_edits_that_the_log_has_forgotten(library):
    await library.import_records(record("1", "Emma", "650 _0$aCourtship", author="Austen, Jane"))
    (work,) = await library.guest.get("{ works { nodes { id subjects { id } contributions { agent { id } } } } }")
    await library.admin.do("agentUpdate", id=work["contributions"][0], input={"name": "Austen, Miss"})
    await library.admin.do("subjectUpdate", id=work["subjects"][0], input={"label": "Wooing"})
    await prune_everything(library)

    exported = await library.http.get("/exports/marcxml", headers={"Authorization": f"Bearer {library.admin.token}"})
    assert "Austen, Miss" in exported.text
    await library.import_records(record("1", "Emma", author="Austen, Jane"))
    assert await library.guest.get("{ subjects { nodes { label } } }") == ["Wooing"]


async def test_whoever_booked_for_an_event_is_told_after_the_log_has_forgotten_them(library):
    here, _ = await place(library)
    staff = await library.staff(here, "EVENTS")
    computer = await library.admin.create("equipment", libraryId=here, name="Laptop", kind="COMPUTER")
    details = {"libraryId": here, "title": "Talk", "organiser": "Lena", "startsAt": at(9, 14), "endsAt": at(9, 15)}
    await staff.create("libraryEvent", **details, equipmentIds=[computer])
    await prune_everything(library)
    await library.admin.do("equipmentUpdate", id=computer, input={"isInService": False})
    assert await staff.get(INBOX) == ["BOOKING_CANCELLED"]


async def test_a_released_library_keeps_what_its_log_knew(new_database_url, tmp_path, monkeypatch):
    monkeypatch.setattr(clock, "source", clock.source)
    load_first_release(url := new_database_url())
    works = "SELECT array_agg(DISTINCT entity_id) FROM {} WHERE entity = 'work'"
    ask(url, "UPDATE change SET action = 'import' WHERE entity = 'work' AND entity_id % 2 = 0")
    edited = ask(url, works.format("change") + " AND action <> 'import'")
    event_bookings = ask(url, "SELECT count(*) FROM booking WHERE library_event_id IS NOT NULL")
    assert edited
    assert event_bookings

    async with library_at(url, tmp_path) as library:
        library.set_time(max(clock.now(), ask(url, "SELECT max(at) FROM change")).isoformat())
        await prune_everything(library)
        assert ask(url, works.format("edit")) == edited
        assert ask(url, "SELECT count(made_by_id) FROM booking") == event_bookings

        # Nor is it taken for an empty library, which the demo would fill and a backup would replace.
        count = ask(url, "SELECT count(*) FROM work")
        back_up(library.database.blocking, tmp_path / "backup")
        with pytest.raises(SetupError, match="holds data already"):
            restore(library.database.blocking, tmp_path / "backup")
        await prepare_demo(library.database)
        assert ask(url, "SELECT count(*) FROM work") == count
