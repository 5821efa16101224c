"""Checking out and in: with few and with many past loans, and while the server is busy."""

import asyncio
import random
import statistics
import time
from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path

from .facets import broad_search
from .generator import marc_records, members_of
from .rig import Client, Library, Row, Server, in_turn, latencies, ratios, running_import, serving

_OUT = (
    "mutation($input: ItemCheckOutInput!) { itemCheckOut(input: $input) { userErrors { message } loan { id dueAt } } }"
)
_IN = "mutation($input: ItemCheckInInput!) { itemCheckIn(input: $input) { userErrors { message } nextStep } }"
_CHANCE = random.Random(0)


async def lend_and_take_back(
    server: Server, size: int, seconds: float, pause: float = 0, desk: int = 0
) -> list[list[float]]:
    """The times of the check-outs, and of the check-ins. The copies are of works that nobody waits for.

    Each of up to ten desks has copies of its own.
    """
    client, end = Client(server), time.perf_counter() + seconds
    times: list[list[float]] = [[], []]
    while time.perf_counter() < end:
        scan = {"barcode": f"{_CHANCE.randrange(size // 2 + desk, size, 10):09}"}
        card = {"cardNumber": str(_CHANCE.randint(1, members_of(size)))}
        for own, query, input in zip(times, (_OUT, _IN), (scan | card, scan), strict=True):
            start = time.perf_counter()
            await client.send({"query": query, "variables": {"input": input}})
            own.append(time.perf_counter() - start)
        await asyncio.sleep(pause)
    client.close()
    return times


def with_history(few: Library, many: Library, rounds: int, seconds: float) -> Iterator[Row]:
    def median(server: Server, size: int, which: int) -> float:
        return statistics.median(asyncio.run(lend_and_take_back(server, size, seconds))[which])

    with serving(few) as one, serving(many) as other:
        sides = [
            (server._replace(token=made.run("token").strip()), made.size)
            for server, made in ((one, few), (other, many))
        ]
        for which, name in enumerate(("Check-out", "Check-in")):
            below, above = in_turn(rounds, *(partial(median, *side, which) for side in sides))
            detail = f"{statistics.median(above) * 1000:.1f} and {statistics.median(below) * 1000:.1f} ms"
            yield Row(
                f"{name} with {many.size:,} past loans over {few.size // 10:,}", "≤ 1.2", ratios(above, below), detail
            )


def while_busy(home: Path, made: Library, rounds: int, seconds: float) -> Iterator[Row]:
    """The import adds records, so this comes last, and a library that is kept no longer suits the part `facets`."""
    with serving(made) as server:
        desk, ranks = server._replace(token=made.run("token").strip()), count()

        async def p95() -> float:
            times, _ = await lend_and_take_back(desk, made.size, 4 * seconds, 0.02)
            return statistics.quantiles(times, n=20)[-1]

        async def p95_while_searching() -> float:
            searching = latencies(server, lambda: broad_search(next(ranks)), 4 * seconds, 2)
            return (await asyncio.gather(p95(), searching))[0]

        (idle,) = in_turn(rounds, lambda: asyncio.run(p95()))
        (file := home / "busy.mrc").write_bytes(
            b"".join(marc_records(int(12_000 * rounds * seconds), f"b{time.time():.0f}"))
        )
        with running_import(made, file):
            (busy,) = in_turn(rounds, lambda: asyncio.run(p95_while_searching()))
        detail = f"{statistics.median(busy) * 1000:.0f} and {statistics.median(idle) * 1000:.0f} ms"
        yield Row("Check-out's p95 during broad searches and an import, over idle", "≤ 4", ratios(busy, idle), detail)
