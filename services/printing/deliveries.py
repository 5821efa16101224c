"""The record of each job's way to its printer. Every function here is one short transaction.

A delivery is marked as being sent before the first byte leaves, and goes back to waiting only when the printer has said
that it did not take the job. So no crash, and no second process, can send a job twice.
"""

import secrets
from collections.abc import Awaitable, Callable
from datetime import timedelta
from typing import Any

from sqlalchemy import delete, exists, select, update

from ...models import tables as db
from ...models.core import clock
from ...models.core.viewer import OPERATOR
from ...models.printing import DeliveryStage as Stage
from ...models.printing import PrintDelivery as Delivery
from ...models.printing import PrintStatus as Status
from ..storage import Database
from ..writing import Transaction, run_transaction
from .jobs import advance, lock_member_of
from .paying import charge_only_for

LEASE = timedelta(seconds=30)
"""A sender that has given no sign of life for this long is taken to have crashed."""
_LONGEST_PAUSE_SECONDS = 30


async def printers_with_work(database: Database) -> list[int]:
    """Return a printer's id for each job that waits for it, and for each delivery to it that is due."""
    released = select(db.PrintJob.printer_id).filter_by(closed_at=None, status=Status.RELEASED)
    released = released.join(db.PrinterAddress, db.PrinterAddress.equipment_id == db.PrintJob.printer_id)
    due = select(db.PrintJob.printer_id).join(Delivery).where(Delivery.due_at <= clock.now())
    return [printer_id for (printer_id,) in await database.rows(released.union_all(due))]


async def due_at_printer(database: Database, printer_id: int, name: str | None = None) -> list[Any]:
    """Return the deliveries that need attention now, each with its job's details. Withdrawals come first."""
    job = db.PrintJob
    query = (
        select(Delivery.__table__, job.status, job.copies, job.upload_id)
        .add_columns(db.PrinterAddress.address.label("current_address"))
        .join_from(Delivery, job)
        .outerjoin(db.PrinterAddress, db.PrinterAddress.equipment_id == job.printer_id)
        .where(job.printer_id == printer_id, Delivery.due_at <= clock.now())
        .order_by(Delivery.is_withdrawn.desc(), Delivery.started_at.desc())
    )
    return await database.rows(query.where(Delivery.name == name) if name else query)


async def start_next(database: Database, printer_id: int) -> str | None:
    """Make a delivery for the printer's oldest released job, and return its name.

    A printer gets one job at a time, because a small one refuses a second. A job that was released again waits until
    its earlier delivery has been cancelled there.
    """

    async def work(transaction: Transaction) -> str | None:
        queue = select(db.PrinterAddress.address).filter_by(equipment_id=printer_id)
        address = await transaction.session.scalar(queue.with_for_update(key_share=True, skip_locked=True))
        jobs = select(db.PrintJob).filter_by(printer_id=printer_id, closed_at=None)
        if address is None or await transaction.session.scalar(jobs.filter_by(status=Status.PRINTING).limit(1)):
            return None
        is_still_there = exists().where(Delivery.print_job_id == db.PrintJob.id, Delivery.address == address)
        released = jobs.filter_by(status=Status.RELEASED).where(~is_still_there)
        oldest = released.order_by(db.PrintJob.changed_at, db.PrintJob.id).limit(1)
        job = await transaction.session.scalar(oldest.with_for_update(key_share=True, skip_locked=True))
        if job is None:
            return None
        await advance(transaction, job, Status.PRINTING)
        name, now = f"Job {job.id} {secrets.token_hex(4)}", clock.now()
        await transaction.save(Delivery(name=name, print_job_id=job.id, address=address, started_at=now, due_at=now))
        return name

    return await run_transaction(database, OPERATOR, "print", work)


async def note(database: Database, delivery: Any, *conditions: Any, **values: Any) -> bool:
    """Change a delivery's columns. Return False if it is gone, or no longer meets the conditions."""
    change = update(Delivery).where(Delivery.name == delivery.name, *conditions).values(values)
    return bool(await database.rows(change.returning(Delivery.name)))


async def claim(database: Database, delivery: Any, address: str) -> bool:
    """Take the sole right to send a waiting delivery."""
    is_unchanged = (Delivery.stage == Stage.WAITING, Delivery.attempts == delivery.attempts, ~Delivery.is_withdrawn)
    lease_end = clock.now() + LEASE
    return await note(database, delivery, *is_unchanged, stage=Stage.SENDING, due_at=lease_end, address=address)


async def postpone(database: Database, delivery: Any, **values: Any) -> None:
    """Put off a delivery's next attempt: at first until the next turn, and then by pauses that double."""
    pause = timedelta(seconds=min(2 ** min(delivery.attempts, 10) - 1, _LONGEST_PAUSE_SECONDS))
    await note(database, delivery, attempts=delivery.attempts + 1, due_at=clock.now() + pause, **values)


async def drop(database: Database, delivery: Any) -> None:
    await database.rows(delete(Delivery).filter_by(name=delivery.name).returning(Delivery.name))


async def _with_job(
    database: Database, delivery: Any, change: Callable[[Transaction, db.PrintJob], Awaitable[None]]
) -> None:
    """Change the delivery's job, unless staff or another process have settled it meanwhile."""

    async def work(transaction: Transaction) -> None:
        await lock_member_of(transaction, delivery.print_job_id)
        job = await transaction.session.get(db.PrintJob, delivery.print_job_id, with_for_update={"key_share": True})
        is_current = select(Delivery.name).filter_by(name=delivery.name, is_withdrawn=False)
        if job and await transaction.session.scalar(is_current):
            await change(transaction, job)

    await run_transaction(database, OPERATOR, "print", work)


async def conclude(
    database: Database, delivery: Any, status: Status, reason: str | None = None, *, may_be_at_printer: bool = False
) -> None:
    """Give the job its outcome. The delivery is kept only if the printer may still print it."""

    async def change(transaction: Transaction, job: db.PrintJob) -> None:
        if not may_be_at_printer:
            await transaction.session.execute(delete(Delivery).filter_by(name=delivery.name))
        if job.status is not status:
            await advance(transaction, job, status, reason)

    await _with_job(database, delivery, change)


async def note_taken(database: Database, delivery: Any, ipp_job_id: int | None, copies: int) -> None:
    """Record that the printer has the job, and refund the copies that it will not make."""

    async def change(transaction: Transaction, job: db.PrintJob) -> None:
        job.ipp_job_id = ipp_job_id
        if copies < job.copies:
            await charge_only_for(transaction, job, copies)

    await _with_job(database, delivery, change)
    await note(database, delivery, stage=Stage.SENT, ipp_job_id=ipp_job_id, attempts=0, due_at=clock.now())
