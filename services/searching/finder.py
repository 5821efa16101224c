"""The index, used from the event loop."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import ParamSpec, TypeVar

from ...search.index import SearchIndex
from ..storage import Database

P = ParamSpec("P")
T = TypeVar("T")
_THREADS = 4


class Finder:
    """Runs the index's blocking calls in threads, so that the event loop stays free."""

    def __init__(self, data: Path, database: Database) -> None:
        self.index = SearchIndex(data / "search", database.blocking)
        # Its own threads, so that searches waiting for a rebuild hold up nothing else.
        self._threads = ThreadPoolExecutor(_THREADS, "search")

    async def run(self, work: Callable[P, T], *arguments: P.args, **keywords: P.kwargs) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._threads, partial(work, *arguments, **keywords))

    async def catch_up(self) -> None:
        await self.run(self.index.searcher)

    async def close(self) -> None:
        self.index.stopping.set()
        await asyncio.to_thread(self._threads.shutdown, cancel_futures=True)
