"""Guests' reads on a real streaming replica."""

import subprocess
import time
from contextlib import ExitStack

import httpx
import psycopg
import pytest

from stackroom.app.asgi import create_app
from stackroom.app.migrating import migrate
from stackroom.app.postgres import embedded_postgres
from stackroom.app.postgres_keeper import CLUSTER, find_programs
from stackroom.app.settings import Settings
from stackroom.services.built_ins import ensure_built_ins
from support.library import Library

TITLES = "{ works { nodes { title } } }"


def ask(url, statement):
    with psycopg.connect(url) as connection:
        return connection.execute(statement).fetchone()[0]


def wait_until(url, condition):
    deadline = time.monotonic() + 30
    while not ask(url, f"SELECT {condition}"):
        assert time.monotonic() < deadline, condition
        time.sleep(0.02)


@pytest.fixture
def primary(tmp_path):
    with embedded_postgres(tmp_path / "primary") as url:
        yield url


@pytest.fixture
def replica(primary, tmp_path):
    """Its URL, and a way to stop it."""
    copy = [find_programs() / "pg_basebackup", "--write-recovery-conf", "--checkpoint=fast", "--no-sync"]
    subprocess.run([*copy, "-d", primary, "-D", tmp_path / "replica/postgres" / CLUSTER], check=True)
    with ExitStack() as stack:
        yield stack.enter_context(embedded_postgres(tmp_path / "replica")), stack.close


@pytest.fixture
async def library(primary, replica, tmp_path, monkeypatch):
    monkeypatch.setenv("STACKROOM_REPLICA_URL", replica[0])
    settings = Settings(tmp_path, primary)
    backend = settings.backend(is_serving=True)
    await migrate(backend.database.writes)
    await ensure_built_ins(backend.database)
    transport = httpx.ASGITransport(create_app(settings, backend))
    async with httpx.AsyncClient(transport=transport, base_url="http://library") as http:
        yield await Library(backend, http, tmp_path).opened()
    await backend.close()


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
