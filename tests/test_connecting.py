"""The library works whatever the server's settings, directly and through a pooler in transaction mode."""

import asyncio
from contextlib import ExitStack

import psycopg
import pytest
from sqlalchemy import make_url, text

from stackroom.app.backups.restoring import restore
from stackroom.app.backups.writing import back_up
from stackroom.app.errors import SetupError
from stackroom.app.opening import open_library, with_backend
from stackroom.services.errors import LimitExceeded
from stackroom.services.importing.jobs import run_imports
from stackroom.services.storage import Database
from support.clusters import ask, library_at, pgbouncer
from support.command import stackroom
from support.records import record

ODD_SETTINGS = {
    "DateStyle": "SQL, DMY",
    "IntervalStyle": "iso_8601",
    "TimeZone": "Pacific/Chatham",
    "array_nulls": "off",
    "bytea_output": "escape",
    "client_encoding": "LATIN1",
    "default_transaction_isolation": "serializable",
    "extra_float_digits": "-10",
    "idle_in_transaction_session_timeout": "2s",
    "lock_timeout": "1ms",
    "standard_conforming_strings": "off",
    "statement_timeout": "3s",
}
SETTINGS_IN_FORCE = text(
    "SELECT current_setting('transaction_isolation'), current_setting('lock_timeout'), interval '1 day 2 hours',"
    " current_setting('idle_in_transaction_session_timeout'), 0.1::float8 + 0.2, 'a\\n', 'Ж', '{NULL}'::text[],"
    " timestamptz '2027-03-04 23:00Z'::date::text"
)


@pytest.fixture
def odd_database(new_database_url):
    def create():
        url = new_database_url()
        with psycopg.connect(url) as connection:
            for name, value in ODD_SETTINGS.items():
                connection.execute(f"ALTER DATABASE {make_url(url).database} SET {name} = '{value}'")
        return url

    return create


@pytest.fixture(params=["direct", "pooled"])
def reach(request, tmp_path_factory):
    """Gives the URL by which to reach a database."""
    with ExitStack() as poolers:
        if request.param == "direct":
            yield lambda url: url
        else:
            yield lambda url: poolers.enter_context(pgbouncer(tmp_path_factory.mktemp("pooler"), url))


async def test_a_library_is_run_backed_up_and_restored_under_odd_settings(odd_database, reach, tmp_path):
    selection = "dueAt item { instance { title } }"
    async with library_at(reach(odd_database()), tmp_path) as library:
        branch = await library.branch()
        copy = await library.copy(branch, "Война \\ и мир")
        loan = await library.lend(copy, await library.member(branch))
        assert await library.import_records(record("1", "Kim")) == {"created": 1}
        # Often enough for the driver to prepare them, and many at once, so that they change sessions.
        for answer in await asyncio.gather(*(library.admin.node(loan.id, "Loan", selection) for _ in range(20))):
            assert answer == {"dueAt": loan.due, "item": "Война \\ и мир"}
        await asyncio.gather(*(library.admin.create("work", title="Emma") for _ in range(12)))
        assert await library.search("emma OR kim OR мир", "totalCount") == 14
        back_up(library.database.blocking, tmp_path / "backup")

    engine = Database(url := reach(odd_database())).blocking
    restore(engine, tmp_path / "backup")
    engine.dispose()
    async with library_at(url, tmp_path) as restored:
        assert await restored.admin.node(loan.id, "Loan", selection) == answer


async def test_every_pool_has_the_settings_in_every_transaction(odd_database, reach):
    database = Database(reach(odd_database()), 1, limits_writes=True)
    found = []
    for _ in range(2):
        for engine in (database.reads, database.writes, database.scans):
            async with engine.connect() as connection:
                found.append((await connection.execute(SETTINGS_IN_FORCE)).one())
                assert await connection.scalar(text("SHOW statement_timeout")) == "1s"
        with database.blocking.connect() as connection:
            found.append(connection.execute(SETTINGS_IN_FORCE).one())
            assert connection.scalar(text("SHOW statement_timeout")) == "0"
    expected = [
        "read committed",
        "0",
        "1 day, 2:00:00",
        "0",
        "0.30000000000000004",
        "a\\n",
        "Ж",
        "[None]",
        "2027-03-04",
    ]
    assert [[*map(str, row)] for row in found] == [expected] * 8
    with pytest.raises(LimitExceeded):
        await database.rows(text("SELECT pg_sleep(5)"))
    await database.close()


async def test_nothing_is_left_on_a_poolers_sessions(odd_database, tmp_path):
    with pgbouncer(tmp_path, odd_database()) as url:
        async with library_at(url, tmp_path) as library:
            upload = await library.http.post(
                "/uploads?purpose=import&name=books.mrk",
                content=record("1", "Kim").encode(),
                headers={"Authorization": f"Bearer {library.admin.token}"},
            )
            await library.admin.do("importJobStart", input={"uploadId": upload.json()["id"]})
            assert sorted(await asyncio.gather(*(run_imports(library.database) for _ in range(2)))) == [0, 1]
            assert await library.search("kim") == ["Kim"]
            back_up(library.database.blocking, tmp_path / "backup")

        left = """SELECT ARRAY[current_setting('statement_timeout'), current_setting('lock_timeout'),
            (SELECT count(*) FROM pg_prepared_statements)::text, (SELECT count(*) FROM pg_locks
            WHERE locktype = 'advisory' AND pid = pg_backend_pid())::text]"""
        assert [ask(url, left) for _ in range(3)] == [["3s", "1ms", "0", "0"]] * 3


async def test_long_work_takes_the_direct_address(new_database_url, tmp_path, monkeypatch):
    direct = new_database_url()
    # A backup needs two sessions, so through this pooler it would wait for ever.
    with pgbouncer(tmp_path, direct, sessions=1) as pooled:
        monkeypatch.setenv("STACKROOM_DATABASE_URL", pooled)
        monkeypatch.setenv("STACKROOM_DIRECT_DATABASE_URL", direct)
        with open_library(tmp_path) as settings:
            assert (
                await asyncio.to_thread(with_backend, settings, lambda it: it.database.rows(text("TABLE work"))) == []
            )
        assert "backed up" in stackroom("backup", "--data", tmp_path, tmp_path / "backup").stdout

        monkeypatch.setenv("STACKROOM_DIRECT_DATABASE_URL", new_database_url())
        with pytest.raises(SetupError, match="lead to different databases"), open_library(tmp_path):
            pass
    monkeypatch.delenv("STACKROOM_DATABASE_URL")
    with pytest.raises(SetupError, match="STACKROOM_DATABASE_URL must be too"), open_library(tmp_path):
        pass
