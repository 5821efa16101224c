"""Importing through the API."""

import strawberry
from strawberry import ID

from ..formats.spreadsheets.choices import DateOrder, SheetKind
from ..loaders.links import listing
from ..models import tables as db
from ..schema import graph
from ..schema.core.connections import After, Connection, First, connect
from ..schema.core.describing import described
from ..schema.core.payloads import Payload, shown_as
from ..schema.execution.context import Info
from ..schema.execution.limits import DEFAULT_PAGE
from ..services.importing.queueing import cancel_import, queue_import
from ..services.writing import Transaction, without, without_nulls
from .core.mutations import given, mutation, optional
from .core.roots import query


@query
def import_jobs(info: Info, first: First = DEFAULT_PAGE, after: After = None) -> Connection[graph.ImportJob]:
    """The imports that the viewer has started, newest first. An administrator sees everyone's."""
    return connect(info, listing(db.ImportJob, order=(-db.ImportJob.id,)), None, first, after)


@strawberry.type
class ImportJobPayload(Payload):
    import_job: db.ImportJob | None = shown_as(graph.ImportJob)


@strawberry.input
class ImportColumnInput:
    header: str
    field: str = described("Such as “title”, or “ignore”.")


@strawberry.input
class ImportJobStartInput:
    upload_id: ID = described("From `POST /uploads?purpose=import`. After a dry run it can be used again.")
    is_dry_run: bool = strawberry.field(default=False, description="Count and report, but write nothing.")
    encoding: str | None = optional("The file's code page, such as windows-1251.")
    source: str | None = optional("The agency whose control numbers MARC records carry in 001.")
    copies: str | None = optional("Where MARC records list their copies: `977 barcode=z library=y call_number=x`.")
    kind: SheetKind | None = optional("What a spreadsheet's rows are. By default, the headers decide.")
    columns: list[ImportColumnInput] | None = optional("For the headers that are not recognised.")
    dates: DateOrder | None = optional()
    library: str | None = optional("The code or name of the library of rows that name none.")
    sheet: str | None = optional("The one sheet of a workbook to read.")


@mutation("anyone")
async def import_job_start(transaction: Transaction, input: ImportJobStartInput) -> ImportJobPayload:
    """Import an uploaded file of any format, in the background, with the viewer's permissions."""
    options = without_nulls(without(given(input), "upload_id", "is_dry_run", "columns"))
    columns = [(column.header, column.field) for column in input.columns or ()]
    job = await queue_import(transaction, input.upload_id, options, columns, is_dry_run=input.is_dry_run)
    return ImportJobPayload(import_job=job)


@mutation("anyone")
async def import_job_cancel(transaction: Transaction, id: ID) -> ImportJobPayload:
    """Stop an import. What it has loaded stays, and importing the file again finishes the work."""
    return ImportJobPayload(import_job=await cancel_import(transaction, id))
