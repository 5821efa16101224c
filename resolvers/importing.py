"""Importing through the API."""

import strawberry
from strawberry import ID

from ..formats.spreadsheets.choices import DateOrder, SheetKind
from ..loaders.links import listing
from ..models import tables as db
from ..models.core import clock
from ..models.files import Purpose
from ..models.importing import IMPORTING, ImportStatus
from ..schema import graph
from ..schema.core.connections import After, Connection, First, connect
from ..schema.core.describing import described
from ..schema.core.payloads import Payload, shown_as
from ..schema.execution.context import Info
from ..schema.execution.limits import DEFAULT_PAGE
from ..services.errors import Forbidden, Unauthenticated
from ..services.files import uploads
from ..services.writing import ErrorCode, Transaction
from ..services.writing.values import LIST_LENGTH, TEXT_LENGTH, is_storable
from .core.mutations import given, mutation, optional
from .core.roots import query


@query
def import_jobs(info: Info, first: First = DEFAULT_PAGE, after: After = None) -> Connection[graph.ImportJob]:
    """The viewer's own, or for an administrator all. Newest first."""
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
    kind: SheetKind | None = optional("What a spreadsheet's rows are. By default, the headers decide.")
    columns: list[ImportColumnInput] | None = optional("For the headers that are not recognised.")
    dates: DateOrder | None = optional()
    library: str | None = optional("The code or name of the library of rows that name none.")
    sheet: str | None = optional("The one sheet of a workbook to read.")


def _admit(transaction: Transaction) -> None:
    if not any(map(transaction.viewer.may_somewhere, IMPORTING)):
        fault = Unauthenticated if transaction.viewer.is_guest else Forbidden
        raise fault(f"Importing needs one of these permissions: {', '.join(IMPORTING)}.")


@mutation("anyone")
async def import_job_start(transaction: Transaction, input: ImportJobStartInput) -> ImportJobPayload:
    """Import an uploaded file of any format, in the background, with the viewer's permissions."""
    _admit(transaction)
    upload = await uploads.claim(transaction, input.upload_id, Purpose.IMPORT, ("input", "upload_id"))
    options = {name: value for name, value in given(input).items() if value is not None and name != "upload_id"}
    options["columns"] = [(it.header, it.field) for it in input.columns or ()]
    options["dry_run"] = options.pop("is_dry_run")
    texts = [
        it for it in (*options.values(), *(text for pair in options["columns"] for text in pair)) if isinstance(it, str)
    ]
    if len(texts) > LIST_LENGTH or not all(len(it) <= TEXT_LENGTH and is_storable(it) for it in texts):
        transaction.stop(ErrorCode.INVALID, "An option is too long, or holds a control character.", ("input",))
    transaction.check()
    assert upload
    viewer = transaction.viewer
    job = db.ImportJob(upload_id=upload.id, name=upload.name, options=options, is_dry_run=input.is_dry_run)
    job.started_by_id, job.token_id, job.rights, job.started_at = (
        viewer.actor_id,
        viewer.token_id,
        [*viewer.rights],
        clock.now(),
    )
    await transaction.save(job)
    return ImportJobPayload(import_job=job)


@mutation("anyone")
async def import_job_cancel(transaction: Transaction, id: ID) -> ImportJobPayload:
    """What has been loaded stays, and importing the file again finishes it."""
    _admit(transaction)
    job = await transaction.lock(db.ImportJob, id)
    if job.ended_at:
        transaction.stop(ErrorCode.INVALID, "This import has ended.", ("id",))
    job.status, job.ended_at, job.upload_id = ImportStatus.CANCELLED, clock.now(), None
    return ImportJobPayload(import_job=job)
