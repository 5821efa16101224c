"""What each copy cost, and the invoices that were paid."""

from sqlalchemy import select

from ...models import tables as db
from ...models.acquisitions import AcquisitionKind
from ..places.opening_hours import today_of
from ..stock.accessions import acquisition_type_id
from ..writing import ErrorCode, Field, Given, Transaction, write
from .funds import set_or_check_currency

_PURPOSES = (db.Order, db.JournalSubscription, db.Acquisition)


async def check_acquisition(
    transaction: Transaction, acquisition: db.Acquisition, values: Given[db.Acquisition], at: Field
) -> None:
    if acquisition.item_id and not acquisition.library_id:
        transaction.refuse(ErrorCode.INVALID, "This copy belongs to no library.", (*at, "item_id"))
    acquisition.type_id = acquisition.type_id or await acquisition_type_id(transaction, AcquisitionKind.PURCHASE)
    await set_or_check_currency(transaction, acquisition, at)


async def refuse_if_delivered(transaction: Transaction, acquisition: db.Acquisition) -> None:
    if acquisition.delivery_line_id:
        transaction.refuse(ErrorCode.IN_USE, "This belongs to a delivery. Correct it, or delete the delivery.", ("id",))


async def check_payment(transaction: Transaction, payment: db.Payment, values: Given[db.Payment], at: Field) -> None:
    """Check a payment, and take the values that were left out from what it pays for."""
    found = [await transaction.session.get(it, getattr(payment, f"{it.__tablename__}_id") or 0) for it in _PURPOSES]
    purposes: list[db.Entity] = [it for it in found if it]
    if len(purposes) > 1 or (transaction.is_sound and not payment.library_id):
        message = "Name one order, subscription or acquisition, or else a fund or a library."
        transaction.stop(ErrorCode.INVALID, message, at)
    if purposes and payment.id is None:
        for name in ("vendor_id", "fund_id", "currency", "budget_year"):
            setattr(payment, name, getattr(payment, name) or getattr(purposes[0], name, None))
    if order := await transaction.session.get(db.Order, payment.order_id or 0):
        payment.vendor_id = (await transaction.session.get_one(db.Contract, order.contract_id)).vendor_id
        if payment.currency.upper() != order.currency:
            transaction.refuse(ErrorCode.INVALID, f"This order is in {order.currency}.", (*at, "currency"))
    payment.paid_on = payment.paid_on or await today_of(transaction.session, payment.library_id)
    payment.budget_year = payment.budget_year or payment.paid_on.year
    if payment.journal_subscription_id:
        payment.subscription_year = payment.subscription_year or payment.paid_on.year
    await set_or_check_currency(transaction, payment, at)


async def pay(transaction: Transaction, values: Given[db.Payment]) -> db.Payment:
    """Record a payment. If the idempotency key was used before, return the first payment instead."""
    wanted = db.Payment()
    await transaction.fill(wanted, values)
    transaction.check()
    same_key = select(db.Payment).filter_by(library_id=wanted.library_id, idempotency_key=wanted.idempotency_key)
    if (first := await transaction.session.scalar(same_key)) is None:
        return await write(transaction, db.Payment(), values)
    await transaction.authorise(first)
    compared = ("amount", "invoice_number", *(f"{it.__tablename__}_id" for it in _PURPOSES))
    if any(getattr(first, name) != getattr(wanted, name) for name in compared):
        transaction.refuse(ErrorCode.DUPLICATE, "This key was used for another payment.", ("input", "idempotency_key"))
    return first
