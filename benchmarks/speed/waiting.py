"""Whether desks wait: for each other, and for the long jobs that run beside them."""

import asyncio
import statistics
import time
from collections.abc import Awaitable, Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from stackroom.models.tables import Instance, Library
from stackroom.services.storage import global_id

from . import rig
from .desk import lend_and_take_back
from .generator import marc_records
from .rig import Client, Row, Server, ask, in_turn, ratios, running_import, serving

_DESKS, _CATALOGUERS, _COPIES = 8, 12, 1_000
_LIBRARY = global_id(Library, 1)


def _mutation(name: str, selection: str = "", /, **input: Any) -> rig.Request:
    head = f"mutation($input: {name[0].upper()}{name[1:]}Input!)"
    return {
        "query": f"{head} {{ {name}(input: $input) {{ userErrors {{ message }} {selection} }} }}",
        "variables": {"input": input},
    }


def _create(server: Server, noun: str, /, **input: Any) -> str:
    return str(ask(server, _mutation(f"{noun}Create", f"{noun} {{ id }}", **input))[f"{noun}Create"][noun]["id"])


def _scans_a_second(server: Server, size: int, desks: int, seconds: float) -> float:
    async def run() -> int:
        scanning = (lend_and_take_back(server, size, seconds, desk=desk) for desk in range(desks))
        return sum(len(outs) + len(ins) for outs, ins in await asyncio.gather(*scanning))

    start = time.perf_counter()
    return asyncio.run(run()) / (time.perf_counter() - start)


async def _p95_beside(server: Server, size: int, seconds: float, *jobs: Callable[[], Awaitable[None]]) -> float:
    """The jobs are repeated for as long as the desk scans, and then finished."""
    scanning = asyncio.create_task(lend_and_take_back(server, size, seconds, 0.02))

    async def repeat(job: Callable[[], Awaitable[None]]) -> None:
        while not scanning.done():
            await job()

    await asyncio.gather(scanning, *map(repeat, jobs))
    outs, ins = scanning.result()
    return statistics.quantiles([*outs, *ins], n=20)[-1]


async def _send(server: Server, request: rig.Request) -> None:
    client = Client(server)
    try:
        await client.send(request)
    finally:
        client.close()


async def _catalogue(server: Server, told_after: list[float]) -> None:
    """Try to create a work, and note how long it took to hear that an import is in the way."""
    start = time.perf_counter()
    try:
        await _send(server, _mutation("workCreate", title="Beside an import"))
        await asyncio.sleep(1)
    except RuntimeError as error:
        if "An import is using" not in str(error):
            raise
        told_after.append(time.perf_counter() - start)


def desks_and_jobs(home: Path, made: rig.Library, rounds: int, seconds: float) -> Iterator[Row]:
    """The jobs add copies and records to the library."""
    with serving(made, workers=2) as server:
        server = server._replace(token=made.run("token").strip())
        one, many = in_turn(rounds, *(partial(_scans_a_second, server, made.size, n, seconds) for n in (1, _DESKS)))
        detail = f"{statistics.median(many):.0f} and {statistics.median(one):.0f} scans a second; two workers"
        yield Row("Eight desks at once, over one", "> 1", ratios(many, one), detail)

    with serving(made) as server:
        server = server._replace(token=made.run("token").strip())
        told_after: list[float] = []

        def p95(*jobs: Callable[[], Awaitable[None]]) -> float:
            return asyncio.run(_p95_beside(server, made.size, 3 * seconds, *jobs))

        def beside_import(*options: str) -> float:
            (file := home / "beside.mrc").write_bytes(
                b"".join(marc_records(int(12_000 * seconds), f"w{time.time():.0f}"))
            )
            with running_import(made, file, *options):
                return p95(*[partial(_catalogue, server, told_after)] * _CATALOGUERS)

        vendor = _create(server, "vendor", name=f"Vendor {time.time()}")
        contract = _create(server, "contract", libraryId=_LIBRARY, vendorId=vendor)
        line = {"instanceId": global_id(Instance, made.size // 4), "quantity": _COPIES, "unitPrice": "1"}
        delivering = partial(_send, server, _mutation("deliverySignOff", contractId=contract, lines=[line]))
        jobs: dict[str, Callable[[], float]] = {
            f"a delivery of {_COPIES:,} copies": partial(p95, delivering),
            "a dry run and a dozen cataloguers": partial(beside_import, "--dry-run"),
            "an import and a dozen cataloguers": beside_import,
        }
        idle, *busy = in_turn(rounds, p95, *jobs.values())
        for name, times in zip(jobs, busy, strict=True):
            detail = f"{statistics.median(times) * 1000:.0f} and {statistics.median(idle) * 1000:.0f} ms"
            yield Row(f"A scan's p95 beside {name}, over idle", "≤ 4", ratios(times, idle), detail)
        yield Row("The longest wait of a cataloguer who is told of an import, in seconds", "≤ 2", [max(told_after)])
