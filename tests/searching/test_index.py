"""The index follows the database, and mends itself."""

import asyncio
import shutil
import signal
import subprocess
import sys
import threading

import pytest
from sqlalchemy import text

from stackroom.models.core.viewer import OPERATOR
from stackroom.models.tables import Work
from stackroom.search import index as index_module
from stackroom.search.index import SearchIndex
from stackroom.services.writing import run_transaction
from support.records import record


async def test_renaming_an_agent_or_moving_a_subject_reindexes_its_works(library):
    admin = library.admin
    agent = await admin.create("agent", name="Bell, Currer")
    art, optics = [await admin.create("subject", label=label) for label in ("Art", "Optics")]
    lasers = await admin.create("subject", label="Lasers", broaderIds=[optics])
    await admin.create("work", title="Beams", contributions=[{"agentId": agent}], subjects=[{"subjectId": lasers}])
    assert await library.search("bell") == ["Beams"]

    await admin.do("agentUpdate", id=agent, input={"name": "Brontë, Charlotte"})
    assert (await library.search("bell"), await library.search("bronte")) == ([], ["Beams"])
    await admin.do("broaderSubjectAdd", subjectId=optics, broaderId=art)
    assert await library.search(facets={"SUBJECT": [art]}) == ["Beams"]


async def test_renaming_a_story_reindexes_its_anthology(library):
    await library.import_records(record("1", "Stories", "505 0_$aSnow -- Rain"))
    story = await library.search("snow", "nodes { id }", first=1)
    await library.admin.do("workUpdate", id=story[0], input={"title": "Sleet"})
    assert await library.search("sleet") == ["Sleet", "Stories"]


async def test_a_transaction_that_commits_late_is_not_skipped(library):
    has_written, may_commit = asyncio.Event(), asyncio.Event()

    async def slowly(transaction):
        await transaction.save(Work(title="Tortoise"))
        has_written.set()
        await may_commit.wait()

    slow = asyncio.create_task(run_transaction(library.database, OPERATOR, "test", slowly))
    await has_written.wait()
    await library.admin.create("work", title="Hare")
    assert await library.search() == ["Hare"]
    may_commit.set()
    await slow
    assert await library.search(sort="TITLE") == ["Hare", "Tortoise"]


def flip_bytes(folder):
    for path in folder.glob("*/*.term"):
        data = bytearray(path.read_bytes())
        data[: len(data) // 2] = bytes(len(data) // 2)
        path.write_bytes(data)


DAMAGE = {
    "missing": shutil.rmtree,
    "flipped": flip_bytes,
    "a file gone": lambda folder: next(folder.glob("*/*.idx")).unlink(),
    "truncated": lambda folder: next(folder.glob("*/*.fast")).write_bytes(b""),
    "bad meta": lambda folder: next(folder.glob("*/meta.json")).write_text("{"),
    "bad state": lambda folder: (folder / "state.json").write_bytes(b"\xff"),
}


@pytest.mark.parametrize("damage", DAMAGE)
async def test_a_damaged_index_is_rebuilt(library, damage):
    await library.admin.create("work", title="Emma")
    assert await library.search("emma") == ["Emma"]
    DAMAGE[damage](library.folder / "search")
    assert await library.search("emma") == ["Emma"]
    await library.admin.create("work", title="Emma again")
    assert await library.search("emma") == ["Emma", "Emma again"]


@pytest.mark.parametrize(
    "restore",
    ["DELETE FROM change WHERE entity = 'work'", "UPDATE change SET at = at + '1 s'", "SELECT 'a newer version'"],
    ids=["an earlier state", "another database", "outdated"],
)
async def test_an_index_of_another_database_or_version_is_rebuilt(library, restore, monkeypatch):
    await library.admin.create("work", title="Emma")
    assert await library.search() == ["Emma"]
    async with library.database.writes.begin() as connection:
        await connection.execute(text("UPDATE work SET title = 'Kim'"))
        await connection.execute(text(restore))
    if "version" in restore:
        monkeypatch.setattr(index_module, "VERSION", index_module.VERSION + 1)
    assert await library.search("kim") == ["Kim"]


async def test_search_answers_and_stays_current_during_a_rebuild(library, monkeypatch):
    await library.admin.create("work", title="Emma")
    await library.search()
    other = SearchIndex(library.folder / "search", library.database.blocking)
    is_building, may_finish = threading.Event(), threading.Event()

    def pause():
        is_building.set()
        may_finish.wait(30)

    monkeypatch.setattr(other.stopping, "is_set", pause)
    rebuild = asyncio.create_task(asyncio.to_thread(other.rebuild))
    await asyncio.to_thread(is_building.wait, 30)
    await library.admin.create("work", title="Kim")
    assert await library.search(sort="TITLE") == ["Emma", "Kim"]
    assert not rebuild.done()
    may_finish.set()
    assert await rebuild == 1
    assert await library.search(sort="TITLE") == ["Emma", "Kim"]


KILLED = """
import os, signal, sys
from pathlib import Path
from stackroom.search import documents, folder, index
from stackroom.services.database import Database

die = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
of, seen = documents.Documents.of, []
if sys.argv[3] == "while writing":
    documents.Documents.of = lambda self, id: die() if len(seen) == 5 else seen.append(id) or of(self, id)
else:
    folder.Folder.save = die
index.SearchIndex(Path(sys.argv[1]), Database(sys.argv[2]).blocking).searcher()
"""


@pytest.mark.parametrize("moment", ["while writing", "after committing"])
@pytest.mark.parametrize("is_first_build", [True, False])
async def test_killing_the_writer_loses_nothing(library, database_url, moment, is_first_build):
    if not is_first_build:
        await library.search()
    await library.import_records(*(record(str(n), f"Book {n}") for n in range(10)))
    command = [sys.executable, "-c", KILLED, library.folder / "search", database_url, moment]
    assert (await asyncio.to_thread(subprocess.run, command, timeout=60)).returncode == -signal.SIGKILL
    assert await library.search("book", "totalCount") == 10
