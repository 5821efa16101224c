"""What each copy cost, and the invoices that were paid."""

from sqlalchemy import select

from ...models import tables as db
from ...models.acquisitions import AcquisitionKind
from ..places.opening_hours import today_of
from ..stock.accessions import type_of
from ..writing.editing import Given, rule, write
from ..writing.refusals import ErrorCode, Field
from ..writing.removal import before_removing
from ..writing.transaction import Desk
from .funds import settle_currency

_PURPOSES = (db.Order, db.JournalSubscription, db.Acquisition)


@rule(db.Acquisition)
async def _acquisition(desk: Desk, acquisition: db.Acquisition, values: Given, at: Field) -> None:
    if acquisition.item_id and not acquisition.library_id:
        desk.refuse(ErrorCode.INVALID, "This copy belongs to no library.", (*at, "item_id"))
    acquisition.type_id = acquisition.type_id or await type_of(desk, AcquisitionKind.PURCHASE)
    await settle_currency(desk, acquisition, at)


@before_removing(db.Acquisition)
async def _keep_delivered(desk: Desk, acquisition: db.Acquisition) -> None:
    if acquisition.delivery_line_id:
        desk.refuse(ErrorCode.IN_USE, "This belongs to a delivery. Correct it, or delete the delivery.", ("id",))


@rule(db.Payment)
async def _payment(desk: Desk, payment: db.Payment, values: Given, at: Field) -> None:
    """What is not said is taken from what is paid for."""
    found = [await desk.session.get(it, getattr(payment, f"{it.__tablename__}_id") or 0) for it in _PURPOSES]
    purposes: list[db.Entity] = [it for it in found if it]
    if len(purposes) > 1 or (desk.is_sound and not payment.library_id):
        desk.stop(ErrorCode.INVALID, "Name one order, subscription or acquisition, or else a fund or a library.", at)
    if purposes and payment.id is None:
        for name in ("vendor_id", "fund_id", "currency", "budget_year"):
            setattr(payment, name, getattr(payment, name) or getattr(purposes[0], name, None))
    if order := await desk.session.get(db.Order, payment.order_id or 0):
        payment.vendor_id = (await desk.session.get_one(db.Contract, order.contract_id)).vendor_id
        if payment.currency.upper() != order.currency:
            desk.refuse(ErrorCode.INVALID, f"This order is in {order.currency}.", (*at, "currency"))
    payment.paid_on = payment.paid_on or await today_of(desk.session, payment.library_id)
    payment.budget_year = payment.budget_year or payment.paid_on.year
    if payment.journal_subscription_id:
        payment.subscription_year = payment.subscription_year or payment.paid_on.year
    await settle_currency(desk, payment, at)


async def pay(desk: Desk, values: Given) -> db.Payment:
    """Sent again with the same key, it gives the first payment back."""
    wanted = db.Payment()
    await desk.fill(wanted, values)
    desk.check()
    same_key = select(db.Payment).filter_by(library_id=wanted.library_id, idempotency_key=wanted.idempotency_key)
    if (first := await desk.session.scalar(same_key)) is None:
        return await write(desk, db.Payment(), values)
    await desk.authorise(first)
    compared = ("amount", "invoice_number", *(f"{it.__tablename__}_id" for it in _PURPOSES))
    if any(getattr(first, name) != getattr(wanted, name) for name in compared):
        desk.refuse(ErrorCode.DUPLICATE, "This key was used for another payment.", ("input", "idempotency_key"))
    return first
