"""Loading a sheet's rows: books in batches, and everything else in one transaction for each row."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

from sqlalchemy.exc import DataError, IntegrityError

from ....formats.records import Row, Sheet
from ....formats.spreadsheets.choices import SheetKind
from ....formats.spreadsheets.refused import refused_file
from ....formats.text import fold
from ....models.core.viewer import Permission, Viewer
from ... import rules as rules
from ...errors import RequestError
from ...storage import Database, Lock
from ...writing import Refusal, Transaction, run_transaction
from ...writing.permissions import RequiredPermission
from ..dry_run import DryRun
from ..reading.batches import Batch, Prepared
from ..records.matching import Verdict
from ..reporting import Listener, Summary
from .copies import enter_copies, lists_copies
from .entering import Cells, Entered, SheetState, overall
from .loans import enter_loan
from .members import enter_member
from .optional_cells import leaving_out_refused
from .vendors import enter_vendor

Enter = Callable[[Transaction, Cells, SheetState], Awaitable[Entered]]
_HANDLERS: dict[SheetKind, tuple[Permission, Lock | None, Enter]] = {
    SheetKind.BOOKS: (Permission.CATALOGUE, Lock.CATALOGUE, enter_copies),
    SheetKind.COPIES: (Permission.CATALOGUE, Lock.CATALOGUE, enter_copies),
    SheetKind.MEMBERS: (Permission.MEMBERS, None, enter_member),
    SheetKind.LOANS: (Permission.CIRCULATE, None, enter_loan),
    SheetKind.VENDORS: (Permission.ACQUISITIONS, None, enter_vendor),
}
_NO = {"", "0", "no", "n", "false", "nein", "nao", "нет", "ні"}


class Stored(NamedTuple):
    """The outcome of loading the book on one row."""

    verdict: Verdict
    instance_id: int


@dataclass
class _RolledBack(Exception):
    """Raised to undo one row of a dry run at once.

    Otherwise its member or copy would stay locked, against the staff, until the run ends.
    """

    entered: Entered


def _later_rows_depend_on(kind: SheetKind, verdict: Verdict) -> bool:
    return verdict is Verdict.CREATED or (verdict is Verdict.UPDATED and kind is not SheetKind.MEMBERS)


@dataclass
class _OpenSheet:
    path: Path
    sheet: Sheet
    sheet_state: SheetState
    refused: list[tuple[Row, str]] = field(default_factory=list)


@dataclass
class Sheets:
    """Loads the batches of rows of one import, and keeps the refused rows for its report."""

    database: Database
    viewer: Viewer
    listener: Listener
    summary: Summary
    paths: Sequence[Path]
    store_books: Callable[[int, Sequence[Prepared]], Awaitable[list[Stored | str]]]
    _open: dict[tuple[int, str | None], _OpenSheet] = field(default_factory=dict)

    async def load(self, batch: Batch) -> None:
        opened = self._opened(batch)
        permission = _HANDLERS[opened.sheet.kind][0]
        barred = None if self.viewer.may_somewhere(permission) else f"this needs the {permission} permission"
        books = [prepared.book for prepared in batch.rows if prepared.book and not barred]
        stored = iter(await self.store_books(batch.file, books))
        for prepared in batch.rows:
            row, position = prepared.row, opened.sheet.position(prepared.row.line)
            if not barred and any(fold(row.values.get(name, "")) not in _NO for name in ("returned_on", "return_date")):
                self.summary.count("skipped")
                self.listener.noted(opened.path, position, "skipped", "the copy has been returned")
                continue
            warnings, book = [*row.warnings], next(stored) if prepared.book and not barred else None
            result = barred or row.fault or await self._enter(opened, row, book, warnings)
            if isinstance(result, Verdict):
                self.summary.count(result)
                for warning in (*warnings, *(prepared.book.warnings if prepared.book else ())):
                    self.listener.noted(opened.path, position, "warning", warning)
            else:
                self.summary.count("refused")
                self.listener.noted(opened.path, position, "refused", result)
                opened.refused.append((row, result))
        self.listener.progressed(batch.file, batch.bytes_read)

    def _opened(self, batch: Batch) -> _OpenSheet:
        sheet, path = batch.sheet, self.paths[batch.file]
        assert sheet
        if (batch.file, sheet.name) not in self._open:
            self._open[batch.file, sheet.name] = _OpenSheet(path, sheet, SheetState(batch.options.library))
            self.listener.columns_read(path, sheet.name, sheet.kind, sheet.columns)
            for warning in sheet.warnings:
                self.listener.noted(path, sheet.position(sheet.header_line), "warning", warning)
        return self._open[batch.file, sheet.name]

    async def _enter(
        self, opened: _OpenSheet, row: Row, book: Stored | str | None, warnings: list[str]
    ) -> Verdict | str:
        """Enter one row, and return its verdict or the cause of its refusal. Cells that are left out add warnings."""
        if isinstance(book, str):
            return book
        if book and not lists_copies(row.values):
            return book.verdict
        permission, lock, enter = _HANDLERS[opened.sheet.kind]
        if book:
            enter = partial(enter_copies, instance_id=book.instance_id)

        async def work(cells: Cells, transaction: Transaction) -> Entered:
            transaction.access = RequiredPermission(permission)
            entered = await enter(transaction, cells, opened.sheet_state)
            if isinstance(self.database, DryRun) and not _later_rows_depend_on(opened.sheet.kind, entered.verdict):
                await transaction.save()
                raise _RolledBack(entered)
            return entered

        async def attempt(cells: Cells) -> Entered:
            return await run_transaction(self.database, self.viewer, "import", partial(work, cells), lock)

        try:
            entered = await leaving_out_refused(attempt, row.values, opened.sheet.columns, warnings)
        except _RolledBack as outcome:
            entered = outcome.entered
        except (Refusal, RequestError) as refusal:
            return f"the book was loaded, but not its copy: {refusal}" if book else str(refusal)
        except (DataError, IntegrityError) as error:
            return f"it could not be stored: {str(error.orig).splitlines()[0]}"
        opened.sheet_state.taken.update(entered.ids)
        if book and entered.verdict is not Verdict.CREATED:
            return overall(book.verdict, entered.verdict)
        return entered.verdict

    def report_refused(self) -> None:
        for opened in (it for it in self._open.values() if it.refused):
            rows = [(row.cells, f"line {row.line}: {cause}") for row, cause in opened.refused]
            self.listener.rows_refused(opened.path, opened.sheet.name, refused_file(opened.sheet.columns, rows))
