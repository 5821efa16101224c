"""Sending released jobs to their printers over IPP, each printer at its own pace."""

import asyncio
import logging
from typing import Any

from sqlalchemy.exc import SQLAlchemyError

from ...models.core import clock
from ...models.printing import DeliveryStage as Stage
from ...models.printing import PrintDelivery as Delivery
from ...models.printing import PrintStatus as Status
from ..files.uploads import contents
from ..storage import Database
from . import deliveries
from .following import COMPLETED, PATIENCE, act_on, follow, withdraw
from .ipp import Answer, CutShort, NotTaken, PrinterError, Refused, request

logger = logging.getLogger(__name__)
TURN_SECONDS = 1.0


async def run_printers(database: Database) -> int:
    """Give each printer that has work a turn, and return how many jobs needed one at the start.

    It returns when no turn is under way. While a slow printer keeps it from returning, the others get a new turn every
    second, just as if it had been called again.
    """
    turns: dict[int, asyncio.Task[None]] = {}
    waiting = await deliveries.printers_with_work(database)
    count = len(waiting)
    try:
        while True:
            turns |= {id: asyncio.create_task(_take_turn(database, id)) for id in {*waiting} - {*turns}}
            if turns:
                await asyncio.wait(turns.values(), timeout=TURN_SECONDS)
            if not (turns := {id: turn for id, turn in turns.items() if not turn.done()}):
                return count
            try:
                waiting = await deliveries.printers_with_work(database)
            except SQLAlchemyError:
                # An outage of the database must not cut off a document that is on its way.
                waiting = []
    finally:
        for turn in turns.values():
            turn.cancel()
        await asyncio.gather(*turns.values(), return_exceptions=True)


async def _take_turn(database: Database, printer_id: int) -> None:
    """Attend to what the printer already has, and then send it the next job if it is free."""
    try:
        await _attend(database, printer_id)
        if name := await deliveries.start_next(database, printer_id):
            await _attend(database, printer_id, name)
    except Exception:
        logger.exception("Printer %d could not be served", printer_id)


async def _attend(database: Database, printer_id: int, name: str | None = None) -> None:
    for delivery in await deliveries.due_at_printer(database, printer_id, name):
        if delivery.stage is not Stage.WAITING:
            await (withdraw if delivery.is_withdrawn else follow)(database, delivery)
        elif delivery.is_withdrawn:
            await deliveries.drop(database, delivery)
        elif await _send(database, delivery):
            await _attend(database, printer_id, delivery.name)


async def _send(database: Database, delivery: Any) -> bool:
    """Offer the job to the printer, and return whether the printer may now have it."""
    # The file is read before the claim, which then proves that the job had not ended and lost its file meanwhile.
    document = [chunk async for chunk in contents(database, delivery.upload_id)]
    if not document or delivery.current_address is None:
        if await deliveries.claim(database, delivery, delivery.address):
            await deliveries.conclude(database, delivery, Status.FAILED, "The file or the printer's address is gone.")
        return False
    if not await deliveries.claim(database, delivery, delivery.current_address):
        return False
    try:
        answer = await _print(database, delivery, document)
    except PrinterError as error:
        logger.warning("Print job %d was not confirmed by its printer: %s", delivery.print_job_id, str(error))
        return await _recover(database, delivery, error)
    # Without a number there is nothing to follow, and the printer's acceptance has to do.
    job = answer.job if answer.job.get("job-id") else {"job-state": COMPLETED}
    if answer.status:
        logger.warning("Print job %d was taken with IPP status %#06x", delivery.print_job_id, answer.status)
    if "copies" in answer.unsupported or (answer.status in (0x0001, 0x0002) and not answer.unsupported):
        job = job | {"copies": 1}
    await act_on(database, delivery, job)
    return True


async def _print(database: Database, delivery: Any, document: list[bytes]) -> Answer:
    """Send Print-Job, and renew the delivery's lease for as long as that takes."""
    attributes = {"job-name": delivery.name, "ipp-attribute-fidelity": True, "document-format": "application/pdf"}
    # With fidelity, a printer that knows nothing of copies would refuse even a request for one.
    copies = {"copies": delivery.copies} if delivery.copies > 1 else None
    sending = asyncio.create_task(request(delivery.current_address, "PRINT_JOB", attributes, copies, document))
    try:
        while not (await asyncio.wait([sending], timeout=deliveries.LEASE.total_seconds() / 3))[0]:
            try:
                is_sending = Delivery.stage == Stage.SENDING
                await deliveries.note(database, delivery, is_sending, due_at=clock.now() + deliveries.LEASE)
            except SQLAlchemyError as error:
                logger.warning("Print job %d could not renew its lease: %s", delivery.print_job_id, error)
        return sending.result()
    finally:
        sending.cancel()
        await asyncio.gather(sending, return_exceptions=True)


async def _recover(database: Database, delivery: Any, error: PrinterError) -> bool:
    """Retry, fail or look for a job that was not confirmed, and return whether the printer may have it."""
    ipp_job_id = error.job.get("job-id") if isinstance(error, Refused) else None
    is_temporary = isinstance(error, Refused) and error.is_temporary
    if isinstance(error, NotTaken) and not ipp_job_id:
        if is_temporary and delivery.started_at > clock.now() - PATIENCE:
            await deliveries.postpone(database, delivery, stage=Stage.WAITING)
        else:
            await deliveries.conclude(database, delivery, Status.FAILED, f"The printer did not take the job ({error}).")
            # If staff have rejected the job meanwhile, there is nothing to cancel.
            await deliveries.drop(database, delivery)
        return False
    # A printer that has numbered the job may print it once a jam is cleared, so it is followed and not sent again.
    if isinstance(error, CutShort | Refused) and not is_temporary:
        reason = f"The printer did not take the whole job ({error})."
        await deliveries.conclude(database, delivery, Status.FAILED, reason, may_be_at_printer=True)
    await deliveries.note(database, delivery, stage=Stage.SENT, ipp_job_id=ipp_job_id, attempts=0, due_at=clock.now())
    return True
