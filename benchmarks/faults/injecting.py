"""The faults. Each returns once it has healed."""

import asyncio
import os
import shutil
import signal
import time
from collections.abc import Awaitable, Callable
from functools import partial

from .client import Record
from .rig import Rig, Server, until


async def _kill_server(server: Server) -> None:
    await server.end(signal.SIGKILL)
    await server.start()


async def _kill_database(rig: Rig, record: Record, *, keeper: bool) -> None:
    """Nothing here starts it again, nor removes the lock file that it leaves."""
    lock_file = rig.servers[0].data / "postgres/cluster/postmaster.pid"
    victim = postmaster = int(lock_file.read_text().split()[0])
    if keeper:
        ps = await asyncio.create_subprocess_exec(
            "ps", "-o", "ppid=", "-p", str(victim), stdout=asyncio.subprocess.PIPE
        )
        victim = int((await ps.communicate())[0])
    record.database_killed_at = time.monotonic()
    os.kill(victim, signal.SIGKILL)

    async def is_another() -> bool:
        try:
            return int(lock_file.read_text().split()[0]) != postmaster
        except (FileNotFoundError, IndexError):
            return False

    await until("the database comes back by itself", is_another)


async def _stop_mail(rig: Rig) -> None:
    rig.mail.stop()
    await asyncio.sleep(2.5)
    await rig.mail.start()


async def _delete_indexes(rig: Rig) -> None:
    for server in rig.servers:
        await until("there is an index to delete", partial(asyncio.to_thread, (server.data / "search").exists))
        shutil.rmtree(server.data / "search", ignore_errors=True)


def faults(rig: Rig, record: Record) -> dict[str, Callable[[], Awaitable[None]]]:
    return {
        "first server killed": partial(_kill_server, rig.servers[0]),
        "second server killed": partial(_kill_server, rig.servers[1]),
        "PostgreSQL killed": partial(_kill_database, rig, record, keeper=False),
        "its keeper killed": partial(_kill_database, rig, record, keeper=True),
        "mail server stopped": partial(_stop_mail, rig),
        "indexes deleted": partial(_delete_indexes, rig),
    }
