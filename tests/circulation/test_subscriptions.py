"""A server in a process of its own hears of what this one writes."""

import asyncio
import json
from contextlib import asynccontextmanager

import pytest
from websockets.asyncio.client import connect

from support.command import serving, stackroom
from support.library import plain


@pytest.fixture
async def address(library, database_url, mailbox, tmp_path):
    with serving(tmp_path / "other", STACKROOM_DATABASE_URL=database_url, STACKROOM_SMTP_URL=mailbox.url) as address:
        yield address.replace("http", "ws")


@asynccontextmanager
async def subscribed(address, client, selection):
    async with connect(address, subprotocols=["graphql-transport-ws"], proxy=None, open_timeout=60) as socket:

        async def receive():
            message = json.loads(frame := await asyncio.wait_for(socket.recv(), 20))
            assert isinstance(frame, str)
            payload = message.get("payload") or {}
            errors = payload if isinstance(payload, list) else payload.get("errors")
            return errors[0]["extensions"]["code"] if errors else plain(payload.get("data"))

        headers = {"Authorization": f"Bearer {client.token}"} if client.token else {}
        await socket.send(json.dumps({"type": "connection_init", "payload": headers}))
        await receive()
        await socket.send(
            json.dumps({"type": "subscribe", "id": "1", "payload": {"query": f"subscription {{ {selection} }}"}})
        )
        yield receive


async def test_subscriptions_cross_processes_obey_visibility_and_stop_when_revoked(library, address, mailbox):
    here = await library.branch()
    copy, borrower = await library.copy(here), await library.member(here)
    waiter, clerk = await library.member(here, email="ada@example.org"), await library.staff(here, "CIRCULATE")
    desk = f'deskActivity(libraryId: "{here}") {{ action }}'
    copies = "instances { nodes { items { nodes { status currentLoan { id } } } } }"
    shelf = f'workAvailability(workId: "{copy.work}") {{ {copies} }}'
    for client, selection, code in (
        (waiter, desk, "FORBIDDEN"),
        (library.guest, "notifications { id }", "UNAUTHENTICATED"),
    ):
        async with subscribed(address, client, selection) as refused:
            assert await refused() == code

    async with (
        subscribed(address, waiter, "notifications { kind }") as inbox,
        subscribed(address, borrower, "notifications { kind }") as other_inbox,
        subscribed(address, clerk, desk) as activity,
        subscribed(address, library.guest, shelf) as availability,
    ):
        assert await availability() == [[{"status": "AVAILABLE", "currentLoan": None}]]
        await library.lend(copy, borrower)
        assert await availability() == [[{"status": "ON_LOAN", "currentLoan": None}]]
        assert await activity() == "itemCheckOut"
        await library.hold(waiter, workId=copy.work)
        await library.scan(copy)
        assert await inbox() == "HOLD_READY"
        assert [await activity() for _ in range(3)] == ["holdPlace", "itemCheckIn", "itemCheckIn"]

        await borrower.do("signOut")
        await library.admin.do("grantDelete", id=clerk.grant)
        assert (await other_inbox(), await activity()) == ("UNAUTHENTICATED", "FORBIDDEN")

    for _ in range(200):
        await asyncio.sleep(0 if mailbox.messages else 0.1)
    assert mailbox.received == [("ada@example.org", "Ready to collect: Emma")]


async def test_the_jobs_command_sweeps_and_mails_once(library, database_url, mailbox, tmp_path):
    here = await library.branch()
    await library.lend(
        await library.copy(here), await library.member(here, email="ada@example.org"), at="2020-01-01T00:00:00Z"
    )
    for _ in range(2):
        done = await asyncio.to_thread(
            stackroom, "jobs", "--data", tmp_path, STACKROOM_DATABASE_URL=database_url, STACKROOM_SMTP_URL=mailbox.url
        )
        assert (done.returncode, done.stderr) == (0, "")
    assert mailbox.received == [("ada@example.org", "Overdue: Emma")]
