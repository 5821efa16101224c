"""Imports and their reports."""

from __future__ import annotations

from datetime import datetime
from typing import Any

import strawberry

from ..formats.spreadsheets.choices import DateOrder, SheetKind
from ..loaders.links import reverse_key
from ..models import tables as db
from ..models.importing import ImportStatus, NoteKind
from .core.actors import Actor, actor
from .core.connections import Connection
from .core.describing import computed, described
from .core.fields import many, paged
from .core.nodes import Node

strawberry.enum(DateOrder, description="How to read 03/04/2025: day first, or month first.")
strawberry.enum(ImportStatus, description="`FAILED` means that nothing could be read.")
strawberry.enum(NoteKind)
strawberry.enum(SheetKind)


@strawberry.type
class ImportNote:
    kind: NoteKind
    position: str = described("Where it is in the file, such as “line 12”.")
    cause: str


@strawberry.type
class ImportColumn:
    header: str
    field: str | None = described("What it was read as. Null if it was ignored.")


@strawberry.type
class ImportSheet:
    name: str | None = described("The sheet's name, if its workbook has several.")
    kind: SheetKind
    refused_rows: str | None = described("As CSV, to mend and import again.")

    @computed("How each column was read.")
    @staticmethod
    def columns(row: strawberry.Parent[Any]) -> list[ImportColumn]:
        return [ImportColumn(header=header, field=field) for header, field in row.headers]


@strawberry.type(description="Its counts grow as it runs; its notes and sheets come when it ends. It is kept 30 days.")
class ImportJob(Node):
    name: str = described("The name of the file.")
    status: ImportStatus
    is_dry_run: bool
    progress: float = described("From 0 to 1.")
    failure: str | None = described("Why the file, or a sheet of it, could not be read.")
    started_at: datetime
    ended_at: datetime | None
    created: int
    updated: int
    unchanged: int
    skipped: int
    refused: int
    started_by: Actor | None = actor(db.ImportJob.started_by_id)
    notes: Connection[ImportNote] = paged(reverse_key(db.ImportNote.import_job_id), "The first 10,000.")
    sheets: list[ImportSheet] = many(reverse_key(db.ImportSheet.import_job_id))
