"""Guests' reads on a real streaming replica."""

from contextlib import ExitStack

import pytest

from stackroom.app.postgres.embedded import embedded_postgres
from support.clusters import ask, base_backup, library_at, wait_until

TITLES = "{ works { nodes { title } } }"


@pytest.fixture
def primary(tmp_path):
    with embedded_postgres(tmp_path / "primary") as url:
        yield url


@pytest.fixture
def replica(primary, tmp_path):
    """Its URL, and a way to stop it."""
    base_backup(primary, tmp_path / "replica", "--write-recovery-conf")
    with ExitStack() as stack:
        yield stack.enter_context(embedded_postgres(tmp_path / "replica")), stack.close


@pytest.fixture
async def library(primary, replica, tmp_path, monkeypatch):
    monkeypatch.setenv("STACKROOM_REPLICA_URL", replica[0])
    async with library_at(primary, tmp_path) as library:
        yield library


async def test_only_guests_queries_use_the_replica_and_only_while_it_runs(library, primary, replica):
    url, stop = replica
    await library.admin.create("work", title="Emma")
    wait_until(url, f"pg_last_wal_replay_lsn() >= '{ask(primary, 'SELECT pg_current_wal_flush_lsn()')}'")
    ask(url, "SELECT pg_wal_replay_pause()")
    wait_until(url, "pg_get_wal_replay_pause_state() = 'paused'")

    assert await library.admin.do("workCreate", "work { title }", input={"title": "Kim"}) == "Kim"
    person = await library.admin.create("person", givenName="Ada")
    login = {"login": "ada", "password": "a long password"}
    await library.admin.do("accountCreate", input={"personId": person, **login})
    assert await library.guest.do("signIn", "token", **login)
    assert await (await library.signed_in(person)).get(TITLES) == ["Emma", "Kim"]
    # A statement takes another way from its second use on.
    for _ in range(2):
        assert await library.guest.get(TITLES) == ["Emma"]
    assert await library.search("emma OR kim") == ["Emma"]

    stop()
    assert await library.guest.get(TITLES) == ["Emma", "Kim"]
    assert await library.search("kim") == ["Kim"]
