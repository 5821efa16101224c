"""Queueing an uploaded file for import, and cancelling an import. `jobs.py` runs what is queued."""

from typing import Literal

from ...formats.marc.copy_layouts import parse_layout
from ...models import tables as db
from ...models.core import clock
from ...models.files import Purpose
from ...models.importing import IMPORTING, ImportStatus
from ..errors import Forbidden, Unauthenticated
from ..files import uploads
from ..writing import ErrorCode, Given, Transaction
from ..writing.values import LIST_LENGTH, TEXT_LENGTH, is_storable

ReadingOptions = Given[Literal["encoding", "source", "kind", "dates", "library", "sheet", "copies"]]


def _require_permission(transaction: Transaction) -> None:
    if not any(map(transaction.viewer.may_somewhere, IMPORTING)):
        fault = Unauthenticated if transaction.viewer.is_guest else Forbidden
        raise fault(f"Importing needs one of these permissions: {', '.join(IMPORTING)}.")


async def queue_import(
    transaction: Transaction,
    upload_id: str,
    options: ReadingOptions,
    columns: list[tuple[str, str]],
    *,
    is_dry_run: bool,
) -> db.ImportJob:
    """Make the job that imports an upload. It keeps the viewer's rights, since it runs after the request has ended.

    `columns` pairs a spreadsheet's headers with the fields that they hold.
    """
    _require_permission(transaction)
    upload = await uploads.claim(transaction, upload_id, Purpose.IMPORT, ("input", "upload_id"))
    texts = [*options.values(), *(text for pair in columns for text in pair)]
    if len(texts) > LIST_LENGTH or not all(len(text) <= TEXT_LENGTH and is_storable(text) for text in texts):
        transaction.stop(ErrorCode.INVALID, "An option is too long, or holds a control character.", ("input",))
    if "copies" in options:
        try:
            parse_layout(options["copies"])
        except ValueError as fault:
            transaction.refuse(ErrorCode.INVALID, f"The layout of copies is wrong: {fault}.", ("input", "copies"))
    transaction.check()
    assert upload
    job = db.ImportJob(upload_id=upload.id, name=upload.name, is_dry_run=is_dry_run, started_at=clock.now())
    job.options = dict(options.items(), columns=columns, dry_run=is_dry_run)
    viewer = transaction.viewer
    job.started_by_id, job.token_id, job.rights = viewer.actor_id, viewer.token_id, [*viewer.rights]
    await transaction.save(job)
    return job


async def cancel_import(transaction: Transaction, id: str) -> db.ImportJob:
    """Mark an import as cancelled. If it is running, it stops when it next reports its progress."""
    _require_permission(transaction)
    job = await transaction.lock(db.ImportJob, id)
    if job.ended_at:
        transaction.stop(ErrorCode.INVALID, "This import has ended.", ("id",))
    job.status, job.ended_at, job.upload_id = ImportStatus.CANCELLED, clock.now(), None
    return job
