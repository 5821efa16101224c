"""Sending released jobs to their printers over IPP, and following them there.

A job is marked as printing before it is sent, and never sent again. If it cannot be known whether the printer got it,
staff are left to say.
"""

import asyncio
import logging
from datetime import timedelta
from typing import Any

from sqlalchemy import select

from ...models import clock
from ...models import tables as db
from ...models.printing import PrintStatus as Status
from ...models.viewer import OPERATOR
from ..database import Database, Lock
from ..desk import Desk, at_desk
from ..files import contents
from .ipp import NotTaken, ask
from .jobs import advance

logger = logging.getLogger(__name__)
_UNHEARD_OF = timedelta(minutes=30)
_ENDINGS = {7: Status.FAILED, 8: Status.FAILED, 9: Status.PRINTED}
"""IPP's job states: cancelled, aborted, completed."""


async def _move(
    database: Database, job: Any, status: Status, reason: str | None = None, ipp_job_id: int | None = None
) -> bool:
    """False if someone else has moved the job on meanwhile."""

    async def work(desk: Desk) -> bool:
        row = await desk.session.get(db.PrintJob, job.id)
        expected = Status.RELEASED if status is Status.PRINTING and ipp_job_id is None else Status.PRINTING
        if row is None or (row.status, row.idempotency_key) != (expected, job.idempotency_key):
            return False
        if ipp_job_id is None:
            await advance(desk, row, status, reason)
        row.ipp_job_id = ipp_job_id or row.ipp_job_id
        return True

    return await at_desk(database, OPERATOR, "print", work, Lock.CIRCULATION)


async def _send(database: Database, job: Any) -> None:
    if not await _move(database, job, Status.PRINTING):
        return
    attributes = {"job-name": f"Job {job.id}", "document-format": "application/pdf"}
    try:
        document = contents(database, job.upload_id)
        answer = await ask(job.address, "PRINT_JOB", attributes, {"copies": job.copies}, document)
    except Exception as error:
        logger.warning("Print job %d was not taken: %s", job.id, error)
        if isinstance(error, NotTaken):
            await _move(database, job, Status.FAILED, "The printer did not take the job.")
        else:
            await _move(database, job, Status.UNCERTAIN, "The printer did not answer.")
        return
    await _move(
        database,
        job,
        Status.PRINTING if answer.get("job-id") else Status.PRINTED,
        ipp_job_id=answer.get("job-id") or None,
    )


async def _follow(database: Database, job: Any) -> None:
    ending = None
    if job.ipp_job_id:
        try:
            ending = _ENDINGS.get(
                (await ask(job.address, "GET_JOB_ATTRIBUTES", {"job-id": job.ipp_job_id})).get("job-state", 0)
            )
        except Exception as error:
            logger.info("Print job %d could not be followed: %s", job.id, error)
    if ending:
        await _move(database, job, ending, "The printer gave the job up." if ending is Status.FAILED else None)
    elif job.changed_at < clock.now() - _UNHEARD_OF:
        await _move(database, job, Status.UNCERTAIN, "The printer has not said that it finished.")


async def run_printers(database: Database) -> int:
    """Follow the jobs that are printing, and send those that are released. One slow printer holds up no other."""
    jobs = select(db.PrintJob.__table__, db.PrinterAddress.address).order_by(db.PrintJob.changed_at)
    jobs = jobs.outerjoin(db.PrinterAddress, db.PrinterAddress.equipment_id == db.PrintJob.printer_id)
    is_ours = (db.PrintJob.status == Status.PRINTING) | (
        db.PrintJob.status == Status.RELEASED
    ) & db.PrinterAddress.address.is_not(None)
    found = await database.rows(jobs.where(db.PrintJob.closed_at.is_(None), is_ours))

    async def serve(printer_id: int) -> None:
        own = [job for job in found if job.printer_id == printer_id]
        printing = [job for job in own if job.status is Status.PRINTING]
        for job in printing:
            await _follow(database, job)
        # A small printer refuses a job while it is busy with another.
        if not printing:
            await _send(database, own[0])

    await asyncio.gather(*map(serve, {job.printer_id for job in found}))
    return len(found)
