"""What two servers with separate data folders must agree on."""

import asyncio
import json

import psycopg
from websockets.asyncio.client import connect
from websockets.typing import Subprotocol

from stackroom.services.access.passwords import FREE_ATTEMPTS
from stackroom.services.storage import Lock
from stackroom.services.storage.locks import LOCK_SPACE

from .client import Client, Record, Refused, Unanswered
from .rig import PATIENCE_SECONDS, Rig, until


async def start_together(rig: Rig) -> None:
    """Both have found the database empty, and wait to migrate it, before either may."""

    async def both_wait() -> bool:
        return len(await rig.sql("SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND NOT granted")) == 2

    async with asyncio.TaskGroup() as group, await psycopg.AsyncConnection.connect(rig.url) as holder:
        await holder.execute(f"SELECT pg_advisory_xact_lock({LOCK_SPACE}, {Lock.MIGRATION.value})")
        for server in rig.servers:
            group.create_task(server.start())
        await until("both servers wait to migrate", both_wait)


async def _search(one: Client, other: Client) -> bool:
    document = '{ search(query: "persuasion") { nodes { id } } }'
    before = await other.ask(document)
    work = await one.create("work", title="Persuasion")
    return [before["nodes"], (await other.ask(document))["nodes"]] == [[], [{"id": work}]]


async def _subscriptions(one: Client, other: Client) -> bool:
    library = await one.create("library", name="Annex", timeZone="UTC")
    work = await one.create("work", title="Emma")
    instance = await one.create("instance", title="Emma", workId=work)
    selection = "instances { nodes { items { totalCount } } }"
    query = f'subscription {{ workAvailability(workId: "{work}") {{ {selection} }} }}'
    address = f"{other.server.address.replace('http', 'ws')}/graphql"
    async with (
        asyncio.timeout(PATIENCE_SECONDS),
        connect(address, subprotocols=[Subprotocol("graphql-transport-ws")], proxy=None) as socket,
    ):

        async def copies() -> int:
            (edition,) = json.loads(await socket.recv())["payload"]["data"]["workAvailability"]["instances"]["nodes"]
            return int(edition["items"]["totalCount"])

        await socket.send(json.dumps({"type": "connection_init"}))
        await socket.recv()
        await socket.send(json.dumps({"type": "subscribe", "id": "1", "payload": {"query": query}}))
        before = await copies()
        await one.create("item", instanceId=instance, libraryId=library, barcode="emma")
        return (before, await copies()) == (0, 1)


async def _revoked_tokens(one: Client, other: Client) -> bool:
    login = {"login": "invented", "password": "a long password"}
    await one.mutate("accountCreate", input={"personId": await one.create("person", givenName="Invented"), **login})
    token = (await one.mutate("signIn", "token", **login))["token"]
    here, there = (Client(it.server, token, Record()) for it in (one, other))
    await there.ask("{ viewer { id } }")
    await here.mutate("signOut")
    try:
        await there.ask("{ viewer { id } }")
    except Unanswered as error:
        return "UNAUTHENTICATED" in str(error)
    return False


async def _throttling(one: Client, other: Client) -> bool:
    """Neither server sees more than the free attempts. They come at once, so that no wait runs out among them."""
    guests = [Client(it.server, "", Record()) for it in (one, other)] * FREE_ATTEMPTS
    attempts = (it.mutate("signIn", login="nobody", password="wrong") for it in guests)
    answers = await asyncio.gather(*attempts, return_exceptions=True)
    return any(isinstance(it, Refused) and it.args == ("TOO_MANY_ATTEMPTS",) for it in answers)


async def disagreements(one: Client, other: Client) -> dict[str, int]:
    checks = {"search": _search, "subscriptions": _subscriptions, "tokens": _revoked_tokens, "throttling": _throttling}
    return {f"disagreements on {name}": int(not await check(one, other)) for name, check in checks.items()}
