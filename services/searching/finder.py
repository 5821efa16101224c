"""The index, used from the event loop."""

import asyncio
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import ParamSpec, TypeVar

from ...search.index import SearchIndex
from ..database import Database

P = ParamSpec("P")
T = TypeVar("T")
logger = logging.getLogger(__name__)
_THREADS = 4
_POLL_SECONDS = 2


class Finder:
    def __init__(self, data: Path, database: Database) -> None:
        self.index = SearchIndex(data / "search", database.blocking)
        # Its own threads, so that searches waiting for a rebuild hold up nothing else.
        self._threads = ThreadPoolExecutor(_THREADS, "search")

    async def run(self, work: Callable[P, T], *arguments: P.args, **keywords: P.kwargs) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._threads, partial(work, *arguments, **keywords))

    async def follow(self) -> None:
        """Keep the index level in the background, so that a search seldom has to."""
        has_failed = False
        while True:
            try:
                await self.run(self.index.searcher)
                has_failed = False
            except Exception as error:
                if not has_failed:
                    logger.error("The search index cannot be brought up to date: %s", error)
                has_failed = True
            await asyncio.sleep(_POLL_SECONDS)

    async def close(self) -> None:
        self.index.stopping.set()
        await asyncio.to_thread(self._threads.shutdown, cancel_futures=True)
