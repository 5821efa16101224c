"""Print jobs, from upload to pickup."""

from decimal import Decimal

import strawberry
from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncSession
from strawberry import ID

from ..loaders.links import listing
from ..models import tables as db
from ..models.core.viewer import Permission
from ..models.printing import PrintStatus
from ..schema import graph
from ..schema.core.connections import After, Connection, First, connect
from ..schema.core.describing import described
from ..schema.core.money import Money
from ..schema.core.payloads import Payload, shown_as
from ..schema.execution.context import Info
from ..schema.execution.limits import DEFAULT_PAGE
from ..services.access.passwords import require_pin
from ..services.printing import jobs
from ..services.printing.paying import credit_left
from ..services.storage import lookup_key
from ..services.writing import ErrorCode, Transaction, link
from ..services.writing.values import storable
from .bookings.resources import EquipmentPayload
from .core.mutations import given, mutation, optional
from .core.roots import query


@query
def print_jobs(
    info: Info,
    library_id: ID | None = None,
    card_number: str | None = None,
    statuses: list[PrintStatus] | None = None,
    first: First = DEFAULT_PAGE,
    after: After = None,
) -> Connection[graph.PrintJob]:
    """Oldest first; by default the open ones. It is the staff's queue, a station's list, or a member's own."""
    job = db.PrintJob
    conditions = [job.status.in_(statuses) if statuses else job.closed_at.is_(None)]
    if library_id is not None:
        conditions.append(job.library_id.in_([lookup_key(db.Library, library_id)]))
    if card_number is not None:
        conditions.append(
            job.membership_id.in_(select(db.Membership.id).filter_by(card_number=storable(card_number).strip()))
        )
    return connect(info, listing(job, *conditions), None, first, after)


@query
async def print_credit(info: Info, library_id: ID) -> Money | None:
    """What the viewer may still print for free this month at a library."""
    async with info.context.database.session() as session:
        library = await session.get(db.Library, lookup_key(db.Library, library_id))
        return await _credit(session, info.context.viewer.person_id, library) if library else None


async def _credit(session: AsyncSession, person_id: int | None, library: db.Library) -> Money:
    return Money(amount=await credit_left(session, person_id, library), currency=library.currency)


@strawberry.type
class PrintJobPayload(Payload):
    print_job: db.PrintJob | None = shown_as(graph.PrintJob)
    credit_left: Money | None = strawberry.field(default=None, description="The member's free credit for this month.")


async def _payload(transaction: Transaction, job: db.PrintJob) -> PrintJobPayload:
    library = await transaction.session.get_one(db.Library, job.library_id)
    return PrintJobPayload(print_job=job, credit_left=await _credit(transaction.session, job.person_id, library))


@strawberry.input
class PrintJobCreateInput:
    printer_id: ID
    card_number: str
    upload_id: ID = described("From `POST /uploads`. It serves one job, so sending this again makes no second.")
    copies: int | None = optional()


@mutation(Permission.PRINTING, or_owner=True)
async def print_job_create(transaction: Transaction, input: PrintJobCreateInput) -> PrintJobPayload:
    """Nothing is charged yet. A PDF waits to be released, and a 3D model for a librarian."""
    return await _payload(transaction, await jobs.submit(transaction, given(input)))


@mutation(Permission.PRINTING, or_owner=True)
async def print_job_release(
    transaction: Transaction, id: ID, idempotency_key: str, card_number: str | None = None, pin: str | None = None
) -> PrintJobPayload:
    """Pay and print. A station sends the card and PIN; a signed-in member need not. After a failure, use a new key."""
    holders = (
        {await require_pin(transaction, card_number, pin)}
        if card_number is not None and pin is not None
        else transaction.viewer.own_ids
    )
    job = await jobs.lock_job(transaction, id)
    if job.person_id not in holders:
        transaction.stop(ErrorCode.INVALID, "This needs the card and PIN of the job's holder.", ("pin",))
    return await _payload(
        transaction, await jobs.pay_and_advance(transaction, job, PrintStatus.RELEASED, idempotency_key)
    )


@mutation(Permission.PRINTING, or_owner=True)
async def print_job_cancel(transaction: Transaction, id: ID) -> PrintJobPayload:
    return await _payload(
        transaction, await jobs.advance(transaction, await jobs.lock_job(transaction, id), PrintStatus.CANCELLED)
    )


@mutation(Permission.PRINTING)
async def print_job_accept(transaction: Transaction, id: ID, price: Decimal) -> PrintJobPayload:
    """Price a 3D job, or correct its price until it is ready. It is paid for at pickup."""
    return await _payload(transaction, await jobs.accept(transaction, await jobs.lock_job(transaction, id), price))


@mutation(Permission.PRINTING)
async def print_job_finish(transaction: Transaction, id: ID) -> PrintJobPayload:
    """A 3D job becomes ready, and its member is told. One on paper, done by hand or in doubt, counts as printed."""
    job = await jobs.lock_job(transaction, id)
    return await _payload(
        transaction, await jobs.advance(transaction, job, PrintStatus.PRINTED if job.pages else PrintStatus.READY)
    )


@mutation(Permission.PRINTING)
async def print_job_reject(transaction: Transaction, id: ID, reason: str) -> PrintJobPayload:
    """A 3D job is rejected. One on paper has failed, and is refunded."""
    job = await jobs.lock_job(transaction, id)
    return await _payload(
        transaction,
        await jobs.advance(transaction, job, PrintStatus.FAILED if job.pages else PrintStatus.REJECTED, reason),
    )


@mutation(Permission.PRINTING)
async def print_job_collect(
    transaction: Transaction, id: ID, card_number: str, idempotency_key: str
) -> PrintJobPayload:
    """Hand a 3D print over against the member's card, and charge for it."""
    return await _payload(
        transaction, await jobs.collect(transaction, await jobs.lock_job(transaction, id), card_number, idempotency_key)
    )


@mutation(Permission.ADMINISTER, everywhere=True)
async def printer_address_set(transaction: Transaction, equipment_id: ID, address: str | None) -> EquipmentPayload:
    """The server connects to it, so only an administrator of all libraries sets it. With null, staff print by hand."""
    printer = await transaction.lock(db.Equipment, equipment_id, ("equipment_id",))
    if address is not None:
        await link(transaction, db.PrinterAddress, equipment_id=equipment_id, address=address)
    elif known := await transaction.session.get(db.PrinterAddress, printer.id):
        await transaction.session.delete(known)
    return EquipmentPayload(equipment=printer)
