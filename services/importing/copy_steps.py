"""What an import does about copies besides loading its batches: holdings records, other holders, and remarks."""

from collections import Counter
from collections.abc import Awaitable, Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from ...formats.records import Refused
from ...models.core.viewer import Permission, Viewer
from ..places.other_holders import guess_branches
from ..storage import ChangeSet, ConnectionOrSession, Database
from .permission import catalogue_refusal, libraries_barred
from .reading.batches import Batch, Prepared
from .records.holdings import attach_holdings
from .reporting import Listener

InTransaction = Callable[[Callable[[ConnectionOrSession, ChangeSet], Awaitable[Any]]], Awaitable[Any]]


class CopySteps:
    """Follows one import's batches, and finishes the work on copies once all of them are loaded."""

    def __init__(self, database: Database, viewer: Viewer, listener: Listener, paths: Sequence[Path]) -> None:
        self.database, self.viewer, self.listener, self.paths = database, viewer, listener, paths
        self._counts: Counter[str] = Counter()
        self._first_files: dict[str, int] = {}
        self._last_file: int | None = None
        self._layout: str | None = None
        self._has_copies = False

    async def admit(self, batch: Batch) -> Batch:
        """Count a batch's remarks, and return it with a refusal for each holdings record that may not be loaded."""
        copies = [copy for it in batch.holdings for copy in it.holdings.copies]
        barred = await libraries_barred(self.database, self.viewer, copies)
        outcomes, holdings = [*batch.outcomes], []
        for entry in batch.holdings:
            if cause := catalogue_refusal(self.viewer, entry.holdings.copies, barred):
                outcomes.append(Refused(entry.position, cause))
            else:
                holdings.append(entry)
        books = [it.description for it in outcomes if isinstance(it, Prepared)]
        self._count(batch.file, (remark for it in books for remark in it.copy_remarks))
        self._count(batch.file, (remark for it in holdings for remark in it.holdings.copy_remarks))
        if books or holdings:
            self._last_file, self._layout = batch.file, batch.options.copies
            self._has_copies = self._has_copies or bool(copies) or any(it.copies for it in books)
        return replace(batch, outcomes=outcomes, holdings=holdings)

    def _count(self, file: int, remarks: Iterable[str]) -> None:
        for remark in remarks:
            self._counts[remark] += 1
            self._first_files.setdefault(remark, file)

    async def finish(self, in_transaction: InTransaction) -> None:
        """Load the waiting holdings records, guess which libraries are branches, and report each remark once."""
        if self._last_file is None or not self.viewer.may_somewhere(Permission.CATALOGUE):
            return
        after: str | None = ""
        while after is not None:
            after, remarks = await in_transaction(partial(attach_holdings, after=after))
            self._count(self._last_file, remarks)
        for remark, count in self._counts.most_common():
            self.listener.summed_up(self.paths[self._first_files[remark]], _counted(count, "record", "records"), remark)
        path = self.paths[self._last_file]
        if self._layout and not self._has_copies:
            self.listener.summed_up(path, "all records", f"--copies '{self._layout}' found no copy")
        if others := await in_transaction(guess_branches):
            cause = "taken for other holders, which offer no pickup: set isBranch on any that is a branch of yours"
            self.listener.summed_up(path, _counted(others, "library", "libraries"), cause)


def _counted(count: int, singular: str, plural: str) -> str:
    return f"{count:,} {singular if count == 1 else plural}"
