"""Two servers and a mail server on loopback. The first server runs the database, and the second has its address."""

import asyncio
import logging
import os
import re
import time
from collections.abc import Awaitable, Callable
from email import message_from_bytes, policy
from pathlib import Path
from typing import Any, NamedTuple

import httpx
import psycopg
from aiosmtpd.smtp import SMTP, Envelope

from ..speed.rig import COMMAND

logger = logging.getLogger(__name__)
PATIENCE_SECONDS = 90


class Broken(Exception):
    """A claim has failed, in a way that leaves nothing more to try."""


async def until(what: str, is_so: Callable[[], Awaitable[object]]) -> None:
    logger.info("Waiting until %s", what)
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not await is_so():
        if time.monotonic() > deadline:
            raise Broken(f"Waited {PATIENCE_SECONDS} seconds until {what}.")
        await asyncio.sleep(0.05)


def environment(**settings: str) -> dict[str, str]:
    """None of the caller's own settings, which may name a real library."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("STACKROOM_")}
    return inherited | {f"STACKROOM_{name}": value for name, value in settings.items()}


class Letter(NamedTuple):
    to: str
    subject: str
    id: str


class MailServer:
    def __init__(self) -> None:
        self.port, self.letters = 0, list[Letter]()

    async def start(self) -> None:
        self.listener = await asyncio.get_running_loop().create_server(
            lambda: SMTP(self, hostname="localhost"), "127.0.0.1", self.port
        )
        self.port = self.listener.sockets[0].getsockname()[1]

    def stop(self) -> None:
        self.listener.close()

    async def handle_DATA(self, server: SMTP, session: object, envelope: Envelope) -> str:  # noqa: N802
        message = message_from_bytes(envelope.original_content or b"", policy=policy.default)
        self.letters.append(Letter(*(str(message[name]) for name in ("To", "Subject", "Message-ID"))))
        return "250 OK"


class Server:
    def __init__(self, data: Path, http: httpx.AsyncClient, **settings: str) -> None:
        self.data, self.http, self.settings, self.log = data, http, settings, data.with_suffix(".log")
        self.process: asyncio.subprocess.Process | None = None
        self.address = ""
        """Empty while it is down."""

    async def start(self) -> None:
        with self.log.open("a") as log:
            self.process = await asyncio.create_subprocess_exec(
                *(COMMAND, "serve", "--data", self.data, "--port", "0"),
                env=environment(**self.settings),
                stdout=asyncio.subprocess.PIPE,
                stderr=log,
            )
        assert self.process.stdout
        line = await asyncio.wait_for(self.process.stdout.readline(), PATIENCE_SECONDS)
        if not (found := re.search(r"http://127\.0\.0\.1:\d+", line.decode())):
            raise Broken(f"The {self.data.name} server did not start: {self.log.read_text()[-500:]}")
        await self.http.get(f"{found[0]}/health/live")
        self.address = found[0]

    async def is_ready(self) -> bool:
        return (await self.http.get(f"{self.address}/health/ready")).is_success

    async def end(self, signal: int) -> int | None:
        self.address = ""
        if self.process and self.process.returncode is None:
            self.process.send_signal(signal)
        return await self.process.wait() if self.process else None


class Rig(NamedTuple):
    servers: tuple[Server, Server]
    mail: MailServer
    url: str

    async def is_ready(self) -> bool:
        return all([await it.is_ready() for it in self.servers])

    async def sql(self, statement: str) -> list[Any]:
        async with await psycopg.AsyncConnection.connect(self.url, autocommit=True) as connection:
            return await (await connection.execute(statement)).fetchall()
