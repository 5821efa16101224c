"""What members owe. Entries are only ever added, and sums never mix currencies."""

from datetime import datetime
from decimal import Decimal
from typing import Literal

from sqlalchemy import ColumnElement, func, select

from ...models import tables as db
from ...models.circulation.loans import EntryKind
from ...models.core import clock
from ...models.core.viewer import Permission
from ..writing import ErrorCode, Field, Given, Transaction, only, without_nulls
from ..writing.contacts import check_currency
from ..writing.values import clean
from .due_dates import fine_for
from .scanning import desk_library, member_columns, scan_card

_CREDITS = (EntryKind.PAYMENT, EntryKind.WAIVER)


def checked_amount(transaction: Transaction, amount: Decimal, field: Field) -> Decimal:
    """Return an amount of money that the ledger can store, or refuse it."""
    try:
        return Decimal(clean(db.LedgerEntry.__table__.c.amount, amount))
    except ValueError as fault:
        transaction.stop(ErrorCode.INVALID, f"The amount {fault}.", field)


def _entry(transaction: Transaction, kind: EntryKind, amount: Decimal, **columns: object) -> db.LedgerEntry:
    signed = -amount if kind in _CREDITS else amount
    actor_id = transaction.viewer.actor_id
    return db.LedgerEntry(kind=kind, amount=signed, at=clock.now(), entered_by_id=actor_id, **columns)


async def charge(
    transaction: Transaction,
    cause: db.Loan | db.PrintJob,
    kind: EntryKind,
    amount: Decimal,
    currency: str | None = None,
) -> None:
    """Add an entry for a loan or print job to its member's ledger, unless the amount is zero."""
    if amount:
        currency = currency or (await transaction.session.get_one(db.Library, cause.library_id)).currency
        copied = ("membership_id", "person_id", "library_id", "card_library_id")
        entry = _entry(transaction, kind, amount, currency=currency, **{name: getattr(cause, name) for name in copied})
        entry.loan_id = cause.id if isinstance(cause, db.Loan) else None
        await transaction.save(entry)


async def charge_fine(transaction: Transaction, loan: db.Loan, at: datetime) -> None:
    if loan.fine_per_day:
        library = await transaction.session.get_one(db.Library, loan.library_id)
        await charge(transaction, loan, EntryKind.FINE, fine_for(library, loan, at))


async def _total(transaction: Transaction, *conditions: ColumnElement[bool]) -> Decimal:
    return await transaction.session.scalar(select(func.sum(db.LedgerEntry.amount)).where(*conditions)) or Decimal(0)


async def owed_by(transaction: Transaction, person_id: int | None, currency: str) -> Decimal:
    """Return what a person owes in one currency, on all of their cards together."""
    return await _total(transaction, db.LedgerEntry.person_id == person_id, db.LedgerEntry.currency == currency)


async def undo_replacement(transaction: Transaction, loan: db.Loan) -> None:
    """Waive what is left of the replacement charge for a lost copy that has come back.

    If the charge was paid, this leaves a credit to refund. Waivers made since the charge count against other fees
    first.
    """
    entry = db.LedgerEntry
    charged = await transaction.session.scalar(select(entry).filter_by(loan_id=loan.id, kind=EntryKind.REPLACEMENT))
    if charged and charged.membership_id:
        await transaction.lock_row(db.Person, charged.person_id)
        own = (entry.membership_id == charged.membership_id) & (entry.currency == charged.currency)
        since = entry.id > charged.id
        waived = -await _total(transaction, own, since, entry.kind == EntryKind.WAIVER, entry.loan_id.is_(None))
        other_fees = await _total(transaction, own, (entry.id < charged.id) | since & (entry.amount > 0))
        left = charged.amount - max(waived - max(other_fees, Decimal(0)), Decimal(0))
        await charge(transaction, loan, EntryKind.WAIVER, max(left, Decimal(0)), charged.currency)


async def enter(
    transaction: Transaction, kind: EntryKind, values: Given[db.LedgerEntry | Literal["card_number"]]
) -> db.LedgerEntry:
    """Make an entry on behalf of staff. If the idempotency key was used before, return the first entry instead."""
    card = await scan_card(transaction, values["card_number"])
    library = await desk_library(transaction, values.get("library_id"), card.library_id if card else None)
    amount = checked_amount(transaction, values["amount"], ("input", "amount"))
    entry = _entry(transaction, kind, amount, library_id=library.id, currency=library.currency)
    await transaction.fill(entry, without_nulls(only(values, "note", "idempotency_key", "currency")))
    await check_currency(transaction, entry, only(values, "currency"), ("input",))
    if not amount or not entry.idempotency_key:
        message = "An entry needs an amount above zero, and an idempotency key."
        transaction.refuse(ErrorCode.INVALID, message, ("input",))
    transaction.check()
    assert card
    same_key = select(db.LedgerEntry).filter_by(membership_id=card.id, idempotency_key=entry.idempotency_key)
    if first := await transaction.session.scalar(same_key):
        if (first.kind, first.amount, first.currency) != (kind, entry.amount, entry.currency):
            message = "This key was used for another entry."
            transaction.refuse(ErrorCode.DUPLICATE, message, ("input", "idempotency_key"))
        return first
    # Staff of another library than the card's deal only with their own library's entries.
    counted = [db.LedgerEntry.membership_id == card.id, db.LedgerEntry.currency == entry.currency]
    if not transaction.viewer.may(Permission.CIRCULATE, card.library_id):
        counted.append(db.LedgerEntry.library_id == library.id)
    if kind is EntryKind.WAIVER:
        # A charge that was paid can still be waived, which leaves a credit to refund.
        counted.append(db.LedgerEntry.kind.not_in([EntryKind.PAYMENT, EntryKind.REFUND]))
    owed = await _total(transaction, *counted)
    if kind in _CREDITS and amount > owed:
        message = f"A {kind} can be at most {max(owed, Decimal(0))} {entry.currency}."
        transaction.refuse(ErrorCode.INVALID, message, ("input", "amount"))
    if kind is EntryKind.REFUND and amount > -owed:
        message = f"This member's credit is only {max(-owed, Decimal(0))} {entry.currency}."
        transaction.refuse(ErrorCode.INVALID, message, ("input", "amount"))
    for name, key in member_columns(card).items():
        setattr(entry, name, key)
    await transaction.save(entry)
    return entry
