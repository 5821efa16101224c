"""One run from start to end."""

import asyncio
import random
import signal
import time
from collections import Counter
from contextlib import AsyncExitStack
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

import httpx
import psycopg

from stackroom.app.postgres.embedded import embedded_postgres
from stackroom.services.access.tokens import administrator_token
from stackroom.services.storage import Database

from . import agreement, auditing, invariants
from .client import Client, Record
from .injecting import faults
from .rig import PATIENCE_SECONDS, MailServer, Rig, Server, until
from .traffic import Traffic

_QUICK_SECONDS = 10
_SOME_OF_EACH = "SELECT id FROM ledger_entry WHERE (SELECT count(*) FROM booking) > 1"


class Outcome(NamedTuple):
    figures: dict[str, object]
    failures: dict[str, int]
    """Each must be zero."""
    evidence: list[str]


async def _started(home: Path, stack: AsyncExitStack) -> Rig:
    # A connection that the server closes for idleness would look like a fault.
    limits = httpx.Limits(keepalive_expiry=1)
    http = await stack.enter_async_context(httpx.AsyncClient(timeout=PATIENCE_SECONDS, limits=limits, trust_env=False))
    await (mail := MailServer()).start()
    stack.callback(mail.stop)
    smtp = f"smtp://127.0.0.1:{mail.port}"
    # Let go of before the faults begin, so that only the first server can bring the database back.
    with embedded_postgres(home / "first") as url:
        first = Server(home / "first", http, SMTP_URL=smtp)
        rig = Rig((first, Server(home / "second", http, SMTP_URL=smtp, DATABASE_URL=url)), mail, url)
        for server in rig.servers:
            stack.push_async_callback(server.end, signal.SIGTERM)
        await agreement.start_together(rig)
    return rig


async def _inject(rig: Rig, record: Record, seconds: float, seed: int) -> Counter[str]:
    """Every kind once, and then more until the time is up."""
    chance, kinds, done, end = random.Random(seed), faults(rig, record), Counter[str](), time.monotonic() + seconds
    while True:
        for name in chance.sample([*kinds], len(kinds)):
            await asyncio.sleep(chance.uniform(0.2, 1))
            if len(done) == len(kinds) and time.monotonic() > end:
                return done
            await kinds[name]()
            await until(f"both servers are ready after “{name}”", rig.is_ready)
            done[name] += 1


def _listed(counts: Counter[str]) -> str:
    return f"{counts.total():,} ({', '.join(f'{name}: {count:,}' for name, count in counts.most_common())})"


async def trial(home: Path, seconds: float, seed: int) -> Outcome:
    async with AsyncExitStack() as stack:
        rig, record = await _started(home, stack), Record()
        token = await administrator_token(database := Database(rig.url), timedelta(days=1))
        await database.close()
        clients = [Client(server, token, record) for server in rig.servers]
        await (traffic := Traffic(clients, seed)).open_library()
        async with asyncio.TaskGroup() as group:
            group.create_task(traffic.run())
            await until("there is something to lose", lambda: rig.sql(_SOME_OF_EACH))
            injected = await _inject(rig, record, seconds, seed)
            traffic.is_over.set()
        failures = await agreement.disagreements(*clients)
        await auditing.settle(rig)
        failures["differences between search and the database"] = await auditing.search_differences(rig, clients)
        failures |= await auditing.mail_faults(rig, sum(n for name, n in injected.items() if "server killed" in name))
        with embedded_postgres(home / "first"), psycopg.connect(rig.url, autocommit=True) as connection:
            statuses = await asyncio.gather(*(it.end(signal.SIGTERM) for it in rig.servers))
            failures["writes lost"] = invariants.lost_writes(connection, record.writes)
            failures |= invariants.broken_invariants(connection)
    failures |= {
        "unclear errors": len(record.unclear),
        "slow errors while the database was away": int(record.slowest_outage_error > _QUICK_SECONDS),
        "servers that did not stop cleanly": sum(map(bool, statuses)),
        "log lines that are not JSON": len(stray := auditing.stray_log_lines(rig)),
    }
    figures: dict[str, object] = {
        "operations acknowledged": _listed(record.acknowledged),
        "other answers": _listed(record.others),
        "faults injected": _listed(injected),
        "slowest error while the database was away": f"{record.slowest_outage_error:.2f} s",
        "mails received": f"{len(rig.mail.letters):,}, with {len({*rig.mail.letters}):,} ids",
    }
    return Outcome(figures, failures, [*record.unclear[:5], *stray[:20]])
