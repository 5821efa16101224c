"""Print jobs, from upload to pickup."""

from decimal import Decimal

import strawberry
from sqlalchemy import select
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
from ..services.printing import jobs
from ..services.printing.paying import credit_after, credit_balance
from ..services.storage import lookup_key
from ..services.writing import Transaction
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
    """Print jobs, oldest first and by default only the open ones: the staff's queue, a station's list, or a member's
    own.
    """
    job = db.PrintJob
    conditions = [job.status.in_(statuses) if statuses else job.closed_at.is_(None)]
    if library_id is not None:
        conditions.append(job.library_id.in_([lookup_key(db.Library, library_id)]))
    if card_number is not None:
        card = select(db.Membership.id).filter_by(card_number=storable(card_number).strip())
        conditions.append(job.membership_id.in_(card))
    return connect(info, listing(job, *conditions), None, first, after)


@query
async def print_credit(info: Info, library_id: ID) -> Money | None:
    """What the viewer may still print for free this month at a library."""
    key, context = lookup_key(db.Library, library_id), info.context
    credit = await credit_balance(context.database, context.viewer.person_id, key)
    return Money(amount=credit[0], currency=credit[1]) if credit else None


@strawberry.type
class PrintJobPayload(Payload):
    print_job: db.PrintJob | None = shown_as(graph.PrintJob)
    credit_left: Money | None = strawberry.field(default=None, description="The member's free credit for this month.")


async def _payload(transaction: Transaction, job: db.PrintJob) -> PrintJobPayload:
    amount, currency = await credit_after(transaction, job)
    return PrintJobPayload(print_job=job, credit_left=Money(amount=amount, currency=currency))


@strawberry.input
class PrintJobCreateInput:
    printer_id: ID
    card_number: str
    upload_id: ID = described("From `POST /uploads`. It serves one job, so sending this again makes no second.")
    copies: int | None = optional()


@mutation(Permission.PRINTING, or_owner=True)
async def print_job_create(transaction: Transaction, input: PrintJobCreateInput) -> PrintJobPayload:
    """Submit a file, with no charge yet. A PDF waits to be released, and a 3D model waits for a librarian."""
    return await _payload(transaction, await jobs.submit(transaction, given(input)))


@mutation(Permission.PRINTING, or_owner=True)
async def print_job_release(
    transaction: Transaction, id: ID, idempotency_key: str, card_number: str | None = None, pin: str | None = None
) -> PrintJobPayload:
    """Pay and print. A station sends the card and PIN; a signed-in member need not. After a failure, use a new key."""
    return await _payload(transaction, await jobs.release(transaction, id, idempotency_key, card_number, pin))


@mutation(Permission.PRINTING, or_owner=True)
async def print_job_cancel(transaction: Transaction, id: ID) -> PrintJobPayload:
    job = await jobs.lock_job(transaction, id)
    return await _payload(transaction, await jobs.advance(transaction, job, PrintStatus.CANCELLED))


@mutation(Permission.PRINTING)
async def print_job_accept(transaction: Transaction, id: ID, price: Decimal) -> PrintJobPayload:
    """Price a 3D job, or correct its price until it is ready. It is paid for at pickup."""
    return await _payload(transaction, await jobs.accept(transaction, await jobs.lock_job(transaction, id), price))


@mutation(Permission.PRINTING)
async def print_job_finish(transaction: Transaction, id: ID) -> PrintJobPayload:
    """Finish a job. A 3D job becomes ready, and its member is told. A job on paper that staff printed by hand, or whose
    outcome is uncertain, counts as printed.
    """
    return await _payload(transaction, await jobs.finish(transaction, await jobs.lock_job(transaction, id)))


@mutation(Permission.PRINTING)
async def print_job_reject(transaction: Transaction, id: ID, reason: str) -> PrintJobPayload:
    """Turn a job down. A 3D job is rejected. A job on paper counts as failed, and is refunded."""
    return await _payload(transaction, await jobs.reject(transaction, await jobs.lock_job(transaction, id), reason))


@mutation(Permission.PRINTING)
async def print_job_collect(
    transaction: Transaction, id: ID, card_number: str, idempotency_key: str
) -> PrintJobPayload:
    """Hand a 3D print over against the member's card, and charge for it."""
    job = await jobs.lock_job(transaction, id)
    return await _payload(transaction, await jobs.collect(transaction, job, card_number, idempotency_key))


@mutation(Permission.ADMINISTER, everywhere=True)
async def printer_address_set(transaction: Transaction, equipment_id: ID, address: str | None) -> EquipmentPayload:
    """Set a printer's IPP address. The server connects to it, so only an administrator of all libraries may. With null,
    staff print by hand.
    """
    printer = await transaction.lock(db.Equipment, equipment_id, ("equipment_id",))
    await jobs.set_printer_address(transaction, printer, address)
    return EquipmentPayload(equipment=printer)
