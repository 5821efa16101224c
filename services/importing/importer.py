"""Importing files: every record ends as created, updated, unchanged, skipped or refused."""

import asyncio
import logging
import secrets
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

from psycopg.errors import ProgramLimitExceeded
from sqlalchemy import text
from sqlalchemy.exc import DBAPIError, OperationalError

from ...formats.records import AuthorityEntry, Refused, Skipped
from ...formats.spreadsheets.choices import Column, SheetKind
from ...models.viewer import Viewer
from ..changes import ChangeSet
from ..database import Database, Executor, Lock, hold
from .authorities.links import Loop, place_links
from .authorities.loading import load_authorities
from .authorities.variants import join_variants
from .authorities.versions import AuthorityArrival
from .batches import BATCH_BYTES, BATCH_RECORDS, Batch, Prepared
from .loading import Arrived, Loaded, load_batch
from .matching import Arrival

A = TypeVar("A", bound=Arrived)
_JOINS_AT_ONCE, _LINKS_AT_ONCE = 500, 20_000
logger = logging.getLogger(__name__)
# The tables grow faster than their statistics, and a plan made for an empty table would read all of a full one.
_PLANNING = text("SELECT set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true)")


@dataclass
class Summary:
    created: int = 0
    updated: int = 0
    unchanged: int = 0
    skipped: int = 0
    refused: int = 0

    def count(self, outcome: str) -> None:
        setattr(self, outcome, getattr(self, outcome) + 1)


class Listener:
    """Hears of an import as it goes. By default it ignores everything."""

    def progressed(self, file: int, bytes_read: int) -> None: ...

    def noted(self, path: Path, position: str, outcome: str, cause: str) -> None:
        """A record was "skipped", "refused", or loaded with a "warning"."""

    def failed(self, path: Path, cause: str) -> None:
        """Nothing in the file could be read."""

    def columns_read(self, path: Path, sheet: str | None, kind: SheetKind, columns: Sequence[Column]) -> None:
        """How a spreadsheet's headers were understood. `sheet` is named only in a workbook that has several."""

    def rows_refused(self, path: Path, sheet: str | None, content: bytes) -> None:
        """The sheet's refused rows, as a CSV file to mend and import again. It comes once, at the end of the run."""


class Importer:
    def __init__(self, database: Database, viewer: Viewer, listener: Listener | None = None) -> None:
        self.database, self.viewer, self.listener = database, viewer, listener or Listener()
        self.summary = Summary()
        self._paths: Sequence[Path] = ()
        self._run = secrets.randbits(62)

    async def run(self, paths: Sequence[Path], batches: Iterator[Batch]) -> Summary:
        """Each batch commits by itself, so an interrupted import is finished by running it again."""
        self._paths = paths
        waiting: list[Arrival] = []
        has_authorities = False
        while batch := await asyncio.to_thread(next, batches, None):
            waiting += self._sort_out(batch)
            file = self._run + batch.file
            if authorities := [AuthorityArrival(it, file) for it in batch.outcomes if isinstance(it, AuthorityEntry)]:
                has_authorities = True
                await self._load(authorities, load_authorities)
            size = sum(len(arrival.record.packed_source) for arrival in waiting)
            if len(waiting) >= 2 * BATCH_RECORDS or size >= BATCH_BYTES // 2:
                await self._load(waiting, load_batch)
                waiting = []
            self.listener.progressed(batch.file, batch.bytes_read)
        await self._load(waiting, load_batch)
        if has_authorities:
            await self._connect_authorities()
        if self.summary.created + self.summary.updated >= BATCH_RECORDS:
            async with self.database.writes.begin() as connection:
                await connection.execute(text("SET LOCAL default_statistics_target = 25"))
                await connection.execute(text("ANALYZE"))
        return self.summary

    def _sort_out(self, batch: Batch) -> list[Arrival]:
        if batch.failure:
            self.listener.failed(self._paths[batch.file], batch.failure)
        for outcome in batch.outcomes:
            if isinstance(outcome, Skipped | Refused):
                name = "skipped" if isinstance(outcome, Skipped) else "refused"
                self.summary.count(name)
                self.listener.noted(self._paths[batch.file], outcome.position, name, outcome.cause)
        return [Arrival(it, self._run + batch.file) for it in batch.outcomes if isinstance(it, Prepared)]

    @asynccontextmanager
    async def _transaction(self) -> AsyncIterator[tuple[Executor, ChangeSet]]:
        async with self.database.writes.begin() as connection:
            await hold(connection, Lock.CATALOGUE)
            await connection.execute(_PLANNING)
            changes = ChangeSet(self.viewer, "import")
            yield connection, changes
            await changes.save(connection)

    async def _connect_authorities(self) -> None:
        """This comes last, as only then is it known which variants are ambiguous and which links are withdrawn."""
        loops: list[Loop] = []
        for step in (
            partial(join_variants, most=_JOINS_AT_ONCE),
            partial(place_links, most=_LINKS_AT_ONCE, loops=loops),
        ):
            has_more = True
            while has_more:
                async with self._transaction() as (connection, changes):
                    has_more = await step(connection, changes)
        for file, position, cause in loops:
            if 0 <= file - self._run < len(self._paths):
                self.listener.noted(self._paths[file - self._run], position, "warning", cause)
            else:
                self.listener.noted(self._paths[-1], f"{position} of an earlier import", "warning", cause)

    def _note(self, arrival: Arrived, outcome: str, cause: str) -> None:
        self.listener.noted(self._paths[arrival.file - self._run], arrival.record.position, outcome, cause)

    async def _load(
        self, arrivals: Sequence[A], load: Callable[[Executor, ChangeSet, Sequence[A], int], Awaitable[Loaded]]
    ) -> None:
        """If the batch cannot be stored, its halves are tried, until the record at fault stands alone."""
        if not arrivals:
            return
        try:
            async with self._transaction() as (connection, changes):
                loaded = await load(connection, changes, arrivals, self._run)
        except Exception as error:
            if isinstance(error, OperationalError) and not isinstance(error.orig, ProgramLimitExceeded):
                raise
            if len(arrivals) > 1:
                await self._load(arrivals[: len(arrivals) // 2], load)
                await self._load(arrivals[len(arrivals) // 2 :], load)
                return
            logger.debug("A record could not be stored", exc_info=True)
            cause = str(error.orig if isinstance(error, DBAPIError) else repr(error)).partition("\n")[0]
            self.summary.count("refused")
            self._note(arrivals[0], "refused", f"it could not be stored: {cause}")
            return
        for verdict in loaded.verdicts:
            self.summary.count(verdict)
        of_reading: list[tuple[Arrived, str]] = [(it, warning) for it in arrivals for warning in it.record.warnings]
        for arrival, warning in of_reading + loaded.warnings:
            self._note(arrival, "warning", warning)
