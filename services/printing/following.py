"""Following a job at its printer to its end, or cancelling it there."""

import logging
from datetime import timedelta
from typing import Any

from ...models.core import clock
from ...models.printing import PrintStatus as Status
from ..storage import Database
from . import deliveries
from .ipp import NO_SUCH_OBJECT, NOT_POSSIBLE, PrinterError, Refused, ask, request, values_of

logger = logging.getLogger(__name__)
PATIENCE = timedelta(minutes=30)
"""How long one job may keep its printer's queue waiting."""
_CANCELLING_FOR = timedelta(days=30)
_CANCELLED, _ABORTED, COMPLETED = 7, 8, 9
_ENDED = (_CANCELLED, _ABORTED, COMPLETED)
_WANTED = ["job-id", "job-name", "job-state", "job-state-reasons", "copies"]


async def _find_by_name(delivery: Any) -> dict[str, Any] | None:
    for which in ("not-completed", "completed"):
        attributes = {"which-jobs": which, "my-jobs": True, "requested-attributes": _WANTED}
        for job in (await request(delivery.address, "GET_JOBS", attributes)).jobs:
            if job.get("job-name") == delivery.name and job.get("job-id"):
                return job
    return None


async def _look_up(delivery: Any) -> dict[str, Any] | None:
    """Return the job's attributes at the printer, or None if the printer does not know it."""
    try:
        if delivery.ipp_job_id is None:
            return await _find_by_name(delivery)
        attributes = {"job-id": delivery.ipp_job_id, "requested-attributes": _WANTED}
        job = await ask(delivery.address, "GET_JOB_ATTRIBUTES", attributes)
    except Refused as refusal:
        if refusal.ipp_status not in NO_SUCH_OBJECT:
            raise
        logger.warning("Print job %d is not known to its printer: %s", delivery.print_job_id, str(refusal))
        return None
    # A printer that was restarted gives its numbers out again, to other jobs.
    if delivery.listed_name and job.get("job-name", delivery.name) not in (delivery.name, delivery.listed_name):
        return None
    return job | {"job-id": delivery.ipp_job_id}


async def follow(database: Database, delivery: Any) -> None:
    """Ask the printer what has become of a job that it has, or may have."""
    try:
        job = await _look_up(delivery)
    except PrinterError as error:
        if not delivery.attempts:
            logger.warning("Print job %d could not be followed: %s", delivery.print_job_id, str(error))
        job = {}
        if delivery.ipp_job_id is None or (isinstance(error, Refused) and not error.is_temporary):
            await _mark_uncertain(database, delivery, "The printer did not say what became of the job.")
            return
    if job is None and delivery.ipp_job_id is None:
        await _mark_uncertain(database, delivery, "The printer did not answer.")
    elif job is None:
        await deliveries.conclude(database, delivery, Status.UNCERTAIN, "The printer has forgotten the job.")
    elif not await act_on(database, delivery, job):
        if delivery.status is Status.UNCERTAIN or delivery.started_at < clock.now() - PATIENCE:
            await _mark_uncertain(database, delivery, "The printer has not said that it finished.")
        elif not job:
            await deliveries.postpone(database, delivery)


async def _mark_uncertain(database: Database, delivery: Any, reason: str) -> None:
    """Free the queue and leave the job to staff. Until they decide, the printer is still asked now and then."""
    if delivery.status is not Status.UNCERTAIN:
        await deliveries.conclude(database, delivery, Status.UNCERTAIN, reason, may_be_at_printer=True)
    await deliveries.postpone(database, delivery)


async def act_on(database: Database, delivery: Any, job: dict[str, Any]) -> bool:
    """Record what the printer says of a job, and return whether the job has ended there."""
    if not job:
        return False
    copies = job["copies"] if isinstance(job.get("copies"), int) and job["copies"] > 0 else delivery.copies
    if delivery.ipp_job_id is None or copies < delivery.copies:
        await deliveries.note_taken(database, delivery, job.get("job-id"), copies)
    if not delivery.listed_name and isinstance(name := job.get("job-name"), str) and name.isprintable():
        await deliveries.note(database, delivery, listed_name=name)
    state = job.get("job-state")
    if state in (_CANCELLED, _ABORTED):
        logger.warning("Print job %d was given up by its printer: IPP job state %d", delivery.print_job_id, state)
        await deliveries.conclude(database, delivery, Status.FAILED, "The printer gave the job up.")
    elif {"job-completed-with-errors", "completed-with-errors"} & {*map(str, values_of(job, "job-state-reasons"))}:
        # CUPS keeps such a job, stopped, where an operator can start it again.
        reason, is_kept = "The printer finished with errors.", state != COMPLETED
        await deliveries.conclude(database, delivery, Status.UNCERTAIN, reason, may_be_at_printer=is_kept)
    elif state == COMPLETED:
        await deliveries.conclude(database, delivery, Status.PRINTED)
    return state in _ENDED


async def withdraw(database: Database, delivery: Any) -> None:
    """Cancel a refunded job at its printer, and keep trying while the printer is away."""
    try:
        await _cancel(delivery)
    except PrinterError as error:
        is_last_try = delivery.started_at < clock.now() - _CANCELLING_FOR
        if is_last_try or not delivery.attempts:
            logger.warning("Print job %d could not be cancelled at its printer: %s", delivery.print_job_id, str(error))
        if not is_last_try:
            await deliveries.postpone(database, delivery)
            return
    await deliveries.drop(database, delivery)


async def _cancel(delivery: Any) -> None:
    try:
        job = await _look_up(delivery)
    except Refused as refusal:
        if refusal.is_temporary:
            raise
        # A printer that will not describe its jobs may still cancel one.
        job = {"job-id": delivery.ipp_job_id} if delivery.ipp_job_id else None
    if job and job.get("job-state") not in _ENDED:
        try:
            await request(delivery.address, "CANCEL_JOB", {"job-id": job["job-id"]})
        except Refused as refusal:
            if refusal.ipp_status not in (NOT_POSSIBLE, *NO_SUCH_OBJECT):
                raise
            logger.warning("Print job %d ended before it was cancelled: %s", delivery.print_job_id, str(refusal))
