"""The life of a print job. A change locks the job's row, and before that its member's if it may move money."""

from datetime import timedelta
from decimal import Decimal
from typing import Any, Literal
from urllib.parse import urlsplit

from sqlalchemy import ColumnElement, delete, select, update

from ...models import tables as db
from ...models.bookings import PrinterType
from ...models.catalogue.kinds import FileKind
from ...models.core import clock
from ...models.files import Purpose
from ...models.notifications import NotificationKind
from ...models.printing import PrintStatus as Status
from ..access.passwords import require_pin
from ..circulation.scanning import member_columns, refuse_if_expired, scan_card
from ..files import uploads
from ..notifications.notices import notify
from ..places.opening_hours import today_at
from ..storage import id_of, lookup_key
from ..writing import ErrorCode, Field, Given, Transaction, for_update, link, only, without_nulls
from ..writing.values import storable
from .paying import pay, refund

MAY_BECOME: dict[Status, set[Status]] = {
    # On paper
    Status.HELD:      {Status.RELEASED, Status.CANCELLED, Status.EXPIRED},
    Status.RELEASED:  {Status.PRINTING, Status.PRINTED, Status.FAILED},
    Status.PRINTING:  {Status.PRINTED, Status.FAILED, Status.UNCERTAIN},
    Status.UNCERTAIN: {Status.PRINTED, Status.FAILED},
    Status.FAILED:    {Status.RELEASED, Status.CANCELLED, Status.EXPIRED},
    # In three dimensions
    Status.SUBMITTED: {Status.ACCEPTED, Status.REJECTED, Status.CANCELLED, Status.EXPIRED},
    Status.ACCEPTED:  {Status.ACCEPTED, Status.READY, Status.REJECTED, Status.CANCELLED, Status.EXPIRED},
    Status.READY:     {Status.COLLECTED, Status.EXPIRED},
}  # fmt: skip
_NOTICES = {
    Status.ACCEPTED: NotificationKind.PRINT_ACCEPTED,
    Status.READY: NotificationKind.PRINT_READY,
    Status.REJECTED: NotificationKind.PRINT_FAILED,
    Status.FAILED: NotificationKind.PRINT_FAILED,
}
_BATCH = 50
_JobFields = Literal["printer_id", "card_number", "upload_id", "copies"]


async def _lock_member(transaction: Transaction, person_id: int | ColumnElement[int | None]) -> None:
    await transaction.session.execute(for_update(select(db.Person.id).where(db.Person.id == person_id)))


async def lock_member_of(transaction: Transaction, job_id: int) -> None:
    """Lock the member whose job it is, so that their balance and credit stay as they are read."""
    await _lock_member(transaction, select(db.PrintJob.person_id).filter_by(id=job_id).scalar_subquery())


async def lock_job(transaction: Transaction, id: str) -> db.PrintJob:
    """Lock a job for a mutation. Its member is locked first, as everywhere, so that two writers cannot deadlock."""
    await lock_member_of(transaction, lookup_key(db.PrintJob, id))
    return await transaction.lock(db.PrintJob, id)


async def advance(transaction: Transaction, job: db.PrintJob, status: Status, reason: str | None = None) -> db.PrintJob:
    """Move a locked job to a new status, with the payment, refund, notice and clearing up that go with it."""
    if status not in MAY_BECOME.get(job.status, ()):
        transaction.stop(ErrorCode.INVALID, f"This job is {job.status}, so it cannot become {status}.", ("id",))
    await transaction.fill(job, Given(reason=reason), ())
    job.status, job.changed_at = status, clock.now()
    current_delivery = {"print_job_id": job.id, "is_withdrawn": False}
    if status in (Status.RELEASED, Status.COLLECTED):
        await pay(transaction, job)
    elif status is Status.FAILED:
        await refund(transaction, job)
        withdrawal = update(db.PrintDelivery).filter_by(**current_delivery).values(is_withdrawn=True)
        await transaction.session.execute(withdrawal)
    elif status is Status.PRINTED:
        await transaction.session.execute(delete(db.PrintDelivery).filter_by(**current_delivery))
    if status in _NOTICES:
        await notify(transaction, _NOTICES[status], job, even_again=True)
    if status not in MAY_BECOME:
        await uploads.discard(transaction, job.upload_id)
        job.closed_at, job.upload_id = job.changed_at, None
    return job


async def submit(transaction: Transaction, values: Given[_JobFields]) -> db.PrintJob:
    """Make a job from an upload. Sending the same request again returns the job that it made before."""
    card, job = await scan_card(transaction, values["card_number"]), db.PrintJob(copies=1, changed_at=clock.now())
    await transaction.fill(job, without_nulls(only(values, "printer_id", "copies")))
    upload = await uploads.claim(transaction, values["upload_id"], Purpose.PRINT, ("input", "upload_id"))
    transaction.check()
    assert card
    assert upload
    await _lock_member(transaction, card.person_id)
    if existing := await transaction.session.scalar(select(db.PrintJob).filter_by(upload_id=upload.id)):
        if (existing.printer_id, existing.membership_id, existing.copies) != (job.printer_id, card.id, job.copies):
            transaction.refuse(ErrorCode.DUPLICATE, "This upload belongs to another job.", ("input", "upload_id"))
        return existing
    printer = await transaction.session.get_one(db.Equipment, job.printer_id)
    library = await transaction.session.get_one(db.Library, printer.library_id)
    for name, value in {**member_columns(card), "library_id": library.id, "currency": library.currency}.items():
        setattr(job, name, value)
    await transaction.authorise(job)
    is_3d = upload.kind is not FileKind.PDF
    suits_file = printer.printer_type and is_3d == (printer.printer_type is PrinterType.THREE_D)
    if not suits_file or not printer.is_in_service:
        message = "This is not a working printer for that kind of file."
        transaction.refuse(ErrorCode.INVALID, message, ("input", "printer_id"))
    refuse_if_expired(transaction, card, today_at(library))
    job.upload_id, job.name, job.pages = upload.id, upload.name, upload.pages
    job.status = Status.SUBMITTED if is_3d else Status.HELD
    job.price = printer.price_per_page * upload.pages * job.copies if upload.pages else None
    await transaction.save(job)
    return job


async def pay_and_advance(transaction: Transaction, job: db.PrintJob, status: Status, key: str) -> db.PrintJob:
    """Move a job to a status that is paid for. A repeat with the same key does nothing, whatever the job's status."""
    if not (key := storable(key).strip()[:200]):
        transaction.stop(ErrorCode.INVALID, "The idempotency key must not be empty.", ("idempotency_key",))
    if key == job.idempotency_key:
        return job
    printer = await transaction.session.get_one(db.Equipment, job.printer_id)
    if status is Status.RELEASED and not printer.is_in_service:
        transaction.refuse(ErrorCode.INVALID, "The printer is out of service.", ("id",))
    job.idempotency_key, job.ipp_job_id = key, None
    return await advance(transaction, job, status)


async def release(transaction: Transaction, id: str, key: str, card_number: str | None, pin: str | None) -> db.PrintJob:
    """Pay for a job and queue it for its printer. The holder proves who they are by card and PIN, or by signing in."""
    holder_ids = transaction.viewer.own_ids
    # Checking a PIN is slow, so it comes before the job is locked.
    if card_number is not None and pin is not None:
        holder_ids = frozenset([await require_pin(transaction, card_number, pin)])
    job = await lock_job(transaction, id)
    if job.person_id not in holder_ids:
        transaction.stop(ErrorCode.INVALID, "This needs the card and PIN of the job's holder.", ("pin",))
    return await pay_and_advance(transaction, job, Status.RELEASED, key)


async def finish(transaction: Transaction, job: db.PrintJob) -> db.PrintJob:
    """Mark a job on paper as printed, or a 3D job as ready for pickup."""
    return await advance(transaction, job, Status.PRINTED if job.pages else Status.READY)


async def reject(transaction: Transaction, job: db.PrintJob, reason: str) -> db.PrintJob:
    """Mark a job on paper as failed, which refunds it, or a 3D job as rejected."""
    return await advance(transaction, job, Status.FAILED if job.pages else Status.REJECTED, reason)


async def collect(transaction: Transaction, job: db.PrintJob, card_number: str, key: str) -> db.PrintJob:
    """Hand a 3D print to the holder of the card, and charge for it."""
    card = await scan_card(transaction, card_number)
    if card and card.person_id != job.person_id:
        transaction.refuse(ErrorCode.INVALID, "This job is another member's.", ("card_number",))
    transaction.check()
    return await pay_and_advance(transaction, job, Status.COLLECTED, key)


async def accept(transaction: Transaction, job: db.PrintJob, price: Decimal) -> db.PrintJob:
    """Accept a 3D job at a price, or correct its price."""
    await transaction.fill(job, Given(price=price), ())
    transaction.check()
    return await advance(transaction, job, Status.ACCEPTED)


async def set_printer_address(transaction: Transaction, printer: db.Equipment, address: str | None) -> None:
    """Set the address to which a printer's jobs are sent, or with None remove it."""
    if address is not None:
        await link(transaction, db.PrinterAddress, equipment_id=id_of(printer), address=address)
    elif current := await transaction.session.get(db.PrinterAddress, printer.id):
        await transaction.session.delete(current)


async def check_printer_address(
    transaction: Transaction, row: db.PrinterAddress, values: Given[db.PrinterAddress], at: Field
) -> None:
    try:
        parts = urlsplit(row.address or "")
        is_sound = parts.scheme in ("ipp", "ipps") and parts.hostname and parts.port != 0 and not parts.username
    except ValueError:
        is_sound = False
    if not is_sound:
        transaction.refuse(ErrorCode.INVALID, "The address must look like ipp://host:631/ipp/print.", (*at, "address"))


async def cancel_members_print_jobs(transaction: Transaction, row: Any) -> None:
    """Cancel the open jobs of a person or a card that is being removed, or refuse if one is under way."""
    await _lock_member(transaction, row.id if isinstance(row, db.Person) else row.person_id)
    own = select(db.PrintJob).filter_by(closed_at=None, **{f"{row.__tablename__}_id": row.id})
    for job in (await transaction.session.scalars(own.order_by(db.PrintJob.id).with_for_update(key_share=True))).all():
        if Status.CANCELLED not in MAY_BECOME[job.status]:
            transaction.stop(ErrorCode.IN_USE, "A print job is under way.", ("id",))
        await advance(transaction, job, Status.CANCELLED)


async def expire_print_jobs(transaction: Transaction) -> int:
    """Expire a batch of jobs that have waited too long, and return how many. A paid job waits for staff instead."""
    before = clock.now() - timedelta((await transaction.session.scalars(select(db.Installation.print_file_days))).one())
    lapsing = [status for status, after in MAY_BECOME.items() if Status.EXPIRED in after]
    stale = select(db.PrintJob).filter_by(closed_at=None)
    stale = stale.where(db.PrintJob.status.in_(lapsing), db.PrintJob.changed_at < before)
    jobs = (await transaction.session.scalars(stale.with_for_update(skip_locked=True).limit(_BATCH))).all()
    for job in jobs:
        await advance(transaction, job, Status.EXPIRED)
    return len(jobs)
