"""What members owe. Entries are only ever added, and sums never mix currencies."""

from datetime import datetime
from decimal import Decimal

from sqlalchemy import ColumnElement, func, select

from ...models import tables as db
from ...models.circulation.loans import EntryKind
from ...models.core import clock
from ...models.core.viewer import Permission
from ..writing.contacts import check_currency
from ..writing.editing import Given
from ..writing.refusals import ErrorCode, Field
from ..writing.transaction import Desk
from ..writing.values import clean
from .due_dates import fine_for
from .scanning import desk_library, for_card, scan_card

_CREDITS = (EntryKind.PAYMENT, EntryKind.WAIVER)


def checked(desk: Desk, amount: Decimal, field: Field) -> Decimal:
    try:
        return Decimal(clean(db.LedgerEntry.__table__.c.amount, amount))
    except ValueError as fault:
        desk.stop(ErrorCode.INVALID, f"The amount {fault}.", field)


def _entry(desk: Desk, kind: EntryKind, amount: Decimal, **columns: object) -> db.LedgerEntry:
    signed = -amount if kind in _CREDITS else amount
    return db.LedgerEntry(kind=kind, amount=signed, at=clock.now(), entered_by_id=desk.viewer.actor_id, **columns)


async def charge(
    desk: Desk, cause: db.Loan | db.PrintJob, kind: EntryKind, amount: Decimal, currency: str | None = None
) -> None:
    if amount:
        currency = currency or (await desk.session.get_one(db.Library, cause.library_id)).currency
        shared = {
            name: getattr(cause, name) for name in ("membership_id", "person_id", "library_id", "card_library_id")
        }
        await desk.save(
            _entry(
                desk,
                kind,
                amount,
                currency=currency,
                loan_id=cause.id if isinstance(cause, db.Loan) else None,
                **shared,
            )
        )


async def charge_fine(desk: Desk, loan: db.Loan, at: datetime) -> None:
    if loan.fine_per_day:
        await charge(
            desk, loan, EntryKind.FINE, fine_for(await desk.session.get_one(db.Library, loan.library_id), loan, at)
        )


async def _total(desk: Desk, *conditions: ColumnElement[bool]) -> Decimal:
    return await desk.session.scalar(select(func.sum(db.LedgerEntry.amount)).where(*conditions)) or Decimal(0)


async def owed_by(desk: Desk, person_id: int | None, currency: str) -> Decimal:
    """On all their cards."""
    return await _total(desk, db.LedgerEntry.person_id == person_id, db.LedgerEntry.currency == currency)


async def undo_replacement(desk: Desk, loan: db.Loan) -> None:
    """If the charge was paid, this leaves a credit to refund. Waivers made since count against other fees first."""
    entry = db.LedgerEntry
    charged = await desk.session.scalar(select(entry).filter_by(loan_id=loan.id, kind=EntryKind.REPLACEMENT))
    if charged and charged.membership_id:
        await desk.lock_row(db.Person, charged.person_id)
        own, since = (
            (entry.membership_id == charged.membership_id) & (entry.currency == charged.currency),
            entry.id > charged.id,
        )
        waived = -await _total(desk, own, since, entry.kind == EntryKind.WAIVER, entry.loan_id.is_(None))
        other_fees = await _total(desk, own, (entry.id < charged.id) | since & (entry.amount > 0))
        left = charged.amount - max(waived - max(other_fees, Decimal(0)), Decimal(0))
        await charge(desk, loan, EntryKind.WAIVER, max(left, Decimal(0)), charged.currency)


async def enter(desk: Desk, kind: EntryKind, values: Given) -> db.LedgerEntry:
    """An entry that staff make. Sent again with the same key, it gives the first one back."""
    card = await scan_card(desk, values["card_number"])
    library = await desk_library(desk, values.get("library_id"), card.library_id if card else None)
    amount = checked(desk, values["amount"], ("input", "amount"))
    entry = _entry(desk, kind, amount, library_id=library.id, currency=library.currency)
    await desk.fill(
        entry, {name: values[name] for name in ("note", "idempotency_key", "currency") if values.get(name) is not None}
    )
    await check_currency(desk, entry, values, ("input",))
    if not amount or not entry.idempotency_key:
        desk.refuse(ErrorCode.INVALID, "An entry needs an amount above zero, and an idempotency key.", ("input",))
    desk.check()
    assert card
    same_key = select(db.LedgerEntry).filter_by(membership_id=card.id, idempotency_key=entry.idempotency_key)
    if first := await desk.session.scalar(same_key):
        if (first.kind, first.amount, first.currency) != (kind, entry.amount, entry.currency):
            desk.refuse(ErrorCode.DUPLICATE, "This key was used for another entry.", ("input", "idempotency_key"))
        return first
    # Staff of another library than the card's deal only with their own library's entries.
    reach = [db.LedgerEntry.membership_id == card.id, db.LedgerEntry.currency == entry.currency]
    if not desk.viewer.may(Permission.CIRCULATE, card.library_id):
        reach.append(db.LedgerEntry.library_id == library.id)
    if kind is EntryKind.WAIVER:
        # A charge that was paid can still be waived, which leaves a credit to refund.
        reach.append(db.LedgerEntry.kind.not_in([EntryKind.PAYMENT, EntryKind.REFUND]))
    owed = await _total(desk, *reach)
    if kind in _CREDITS and amount > owed:
        desk.refuse(
            ErrorCode.INVALID, f"A {kind} can be at most {max(owed, Decimal(0))} {entry.currency}.", ("input", "amount")
        )
    if kind is EntryKind.REFUND and amount > -owed:
        desk.refuse(
            ErrorCode.INVALID,
            f"This member's credit is only {max(-owed, Decimal(0))} {entry.currency}.",
            ("input", "amount"),
        )
    for name, key in for_card(card).items():
        setattr(entry, name, key)
    await desk.save(entry)
    return entry
