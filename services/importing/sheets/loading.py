"""Loading a sheet's rows: books in batches, and everything else at the desk, a transaction to a row."""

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
from .vendors import enter_vendor

Enter = Callable[[Transaction, Cells, SheetState], Awaitable[Entered]]
_DESKS: dict[SheetKind, tuple[Permission, Lock | None, Enter]] = {
    SheetKind.BOOKS: (Permission.CATALOGUE, Lock.CATALOGUE, enter_copies),
    SheetKind.COPIES: (Permission.CATALOGUE, Lock.CATALOGUE, enter_copies),
    SheetKind.MEMBERS: (Permission.MEMBERS, None, enter_member),
    SheetKind.LOANS: (Permission.CIRCULATE, None, enter_loan),
    SheetKind.VENDORS: (Permission.ACQUISITIONS, None, enter_vendor),
}
_NO = {"", "0", "no", "n", "false", "nein", "nao", "нет", "ні"}


class Stored(NamedTuple):
    verdict: Verdict
    instance_id: int


@dataclass
class _RolledBack(Exception):
    """Undoes one row of a dry run at once, which would otherwise keep its member or copy from the desks to the end."""

    entered: Entered


def _later_rows_depend_on(kind: SheetKind, verdict: Verdict) -> bool:
    return verdict is Verdict.CREATED or (verdict is Verdict.UPDATED and kind is not SheetKind.MEMBERS)


@dataclass
class _Open:
    path: Path
    sheet: Sheet
    sheet_state: SheetState
    refused: list[tuple[Row, str]] = field(default_factory=list)


@dataclass
class Sheets:
    database: Database
    viewer: Viewer
    listener: Listener
    summary: Summary
    paths: Sequence[Path]
    store_books: Callable[[int, Sequence[Prepared]], Awaitable[list[Stored | str]]]
    _open: dict[tuple[int, str | None], _Open] = field(default_factory=dict)

    async def load(self, batch: Batch) -> None:
        at = self._opened(batch)
        permission = _DESKS[at.sheet.kind][0]
        barred = None if self.viewer.may_somewhere(permission) else f"this needs the {permission} permission"
        books = [it.book for it in batch.rows if it.book and not barred]
        stored = iter(await self.store_books(batch.file, books))
        for it in batch.rows:
            row, position = it.row, at.sheet.position(it.row.line)
            if not barred and any(fold(row.values.get(name, "")) not in _NO for name in ("returned_on", "return_date")):
                self.summary.count("skipped")
                self.listener.noted(at.path, position, "skipped", "the copy has been returned")
                continue
            result = barred or row.fault or await self._enter(at, row, next(stored) if it.book else None)
            if isinstance(result, Verdict):
                self.summary.count(result)
                for warning in it.book.warnings if it.book else ():
                    self.listener.noted(at.path, position, "warning", warning)
            else:
                self.summary.count("refused")
                self.listener.noted(at.path, position, "refused", result)
                at.refused.append((row, result))
        self.listener.progressed(batch.file, batch.bytes_read)

    def _opened(self, batch: Batch) -> _Open:
        sheet, path = batch.sheet, self.paths[batch.file]
        assert sheet
        if (batch.file, sheet.name) not in self._open:
            self._open[batch.file, sheet.name] = _Open(path, sheet, SheetState(batch.options.library))
            self.listener.columns_read(path, sheet.name, sheet.kind, sheet.columns)
            for warning in sheet.warnings:
                self.listener.noted(path, sheet.position(sheet.header_line), "warning", warning)
        return self._open[batch.file, sheet.name]

    async def _enter(self, at: _Open, row: Row, book: Stored | str | None) -> Verdict | str:
        """The row's verdict, or the cause of its refusal."""
        if isinstance(book, str):
            return book
        if book and not lists_copies(row.values):
            return book.verdict
        permission, lock, enter = _DESKS[at.sheet.kind]
        if book:
            enter = partial(enter_copies, instance_id=book.instance_id)

        async def work(transaction: Transaction) -> Entered:
            transaction.access = RequiredPermission(permission)
            entered = await enter(transaction, row.values, at.sheet_state)
            if isinstance(self.database, DryRun) and not _later_rows_depend_on(at.sheet.kind, entered.verdict):
                await transaction.save()
                raise _RolledBack(entered)
            return entered

        try:
            entered = await run_transaction(self.database, self.viewer, "import", work, lock)
        except _RolledBack as outcome:
            entered = outcome.entered
        except (Refusal, RequestError) as refusal:
            return f"the book was loaded, but not its copy: {refusal}" if book else str(refusal)
        except (DataError, IntegrityError) as error:
            return f"it could not be stored: {str(error.orig).splitlines()[0]}"
        at.sheet_state.taken.update(entered.ids)
        if book and entered.verdict is not Verdict.CREATED:
            return overall(book.verdict, entered.verdict)
        return entered.verdict

    def report_refused(self) -> None:
        for at in (it for it in self._open.values() if it.refused):
            rows = [(row.cells, f"line {row.line}: {cause}") for row, cause in at.refused]
            self.listener.rows_refused(at.path, at.sheet.name, refused_file(at.sheet.columns, rows))
