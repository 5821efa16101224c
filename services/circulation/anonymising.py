"""Taking the member out of closed loans, holds and other activities. What statistics need stays."""

from collections.abc import Callable
from typing import Any

from sqlalchemy import ColumnElement, delete, exists, func, or_, select, text, update
from sqlalchemy.orm import aliased

from ...models import tables as db
from ...models.circulation.loans import LoanOutcome
from ...models.core import clock
from ...models.core.change_log import IS_MEMBER_ACTIVITY
from ...models.core.keys import among
from ..writing import Transaction, for_update

MEMBER_ACTIVITIES: tuple[Any, ...] = (
    db.Loan,
    db.Hold,
    db.Reservation,
    db.Booking,
    db.DigitalLoan,
    db.PrintJob,
    db.PurchaseRequest,
)
_IDENTIFYING: dict[str, Any] = {"overrides": [], "purpose": None, "name": None, "reason": None, "series_key": None}
"""The columns that could identify the member, each with its empty value."""


def is_unsettled() -> ColumnElement[bool]:
    """Return the condition that a loan has a fee and its card owes money, or that its return is disputed."""
    fee, any_entry = aliased(db.LedgerEntry), aliased(db.LedgerEntry)
    is_same_account = (any_entry.membership_id == fee.membership_id) & (any_entry.currency == fee.currency)
    owed = select(func.sum(any_entry.amount)).where(is_same_account)
    has_open_fee = exists().where(fee.loan_id == db.Loan.id, owed.scalar_subquery() > 0)
    return has_open_fee | (db.Loan.outcome == LoanOutcome.CLAIMED_RETURNED)


async def anonymise_closed(
    transaction: Transaction, which: Callable[[Any], ColumnElement[bool]], limit: int | None = None
) -> int:
    """Anonymise the closed rows that meet the condition, and say how many there were."""
    lapsed = update(db.DigitalLoan).where(db.DigitalLoan.closed_at.is_(None), db.DigitalLoan.due_at <= clock.now())
    await transaction.session.execute(lapsed.values(closed_at=db.DigitalLoan.due_at))
    count = 0
    for model in MEMBER_ACTIVITIES:
        rows = select(model.id, model.person_id).where(model.closed_at.is_not(None), model.person_id.is_not(None))
        rows = rows.where(which(model))
        if model is db.Loan:
            rows = rows.where(~is_unsettled())
        elif model is db.Hold:
            # A hold leads to its loan, so the two lose their member together.
            rows = rows.where(~exists().where(db.Loan.id == db.Hold.loan_id, db.Loan.person_id.is_not(None)))
        found: dict[int, int] = dict((await transaction.session.execute(for_update(rows).limit(limit))).all())
        if found:
            await _anonymise(transaction, model, found)
            count += len(found)
    return count


async def _anonymise(transaction: Transaction, model: Any, persons: dict[int, int]) -> None:
    """Remove the member from rows, and from the log entries, fees and notices that lead to them.

    `persons` maps each row's id to its member's id.
    """
    log = db.Change
    logged = select(log.transaction_id).where(text(IS_MEMBER_ACTIVITY), log.entity == model.__tablename__)
    together = among(log.transaction_id, await transaction.session.scalars(logged.where(among(log.entity_id, persons))))
    guardians = select(db.Guardianship.guardian_id).where(among(db.Guardianship.ward_id, persons.values()))
    by_member = or_(among(log.actor_id, persons.values()), log.actor_id.in_(guardians))
    await transaction.session.execute(update(log).where(together, by_member).values(actor_id=None, token_id=None))
    of_fees_and_notices = update(log).where(together, log.entity.in_(["ledger_entry", "notification"]))
    await transaction.session.execute(of_fees_and_notices.values(entity_id=0))
    cleared: dict[str, Any] = {"membership_id": None, "person_id": None}
    cleared |= {name: empty for name, empty in _IDENTIFYING.items() if name in model.__table__.c}
    if model is db.Loan:
        fees = update(db.LedgerEntry).where(among(db.LedgerEntry.loan_id, persons))
        await transaction.session.execute(fees.values(loan_id=None))
    if (link := db.Notification.__table__.c.get(f"{model.__tablename__}_id")) is not None:
        await transaction.session.execute(delete(db.Notification).where(among(link, persons)))
    # Not logged: a row that named both the member and the loan would be the link that is being removed.
    await transaction.session.execute(update(model).where(among(model.id, persons)).values(cleared))
