"""Accounts with passwords, and clients that call from a given address."""

import httpx

from support.library import Client

PASSWORD, NEW_PASSWORD = "a long password", "another password"
ME = "{ viewer { id } }"


async def give_account(library, client, login="ada"):
    await library.admin.do("accountCreate", input={"personId": client.person, "login": login, "password": PASSWORD})
    return client


async def with_account(library, login="ada", **person):
    return await give_account(library, await library.member(await library.branch(), **person), login)


async def sign_in(library, login="ada", password=PASSWORD, **more):
    return Client(library.http, await library.guest.do("signIn", "token", login=login, password=password, **more))


async def is_signed_in(client):
    return (await client.run(ME)).errors == []


async def reset_password(library, client):
    code = await library.admin.do("passwordResetIssue", "code", personId=client.person)
    await library.guest.do("passwordReset", code=code, newPassword=NEW_PASSWORD)


def guest_at(library, address, cookies=None):
    """A guest with no cookies yet, whose requests reach the application, in this process, as if from that address."""
    transport = httpx.ASGITransport(library.http._transport.app, client=(address, 1))
    return Client(httpx.AsyncClient(transport=transport, base_url="http://library", cookies=cookies))
