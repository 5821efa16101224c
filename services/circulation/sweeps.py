"""What falls due with time. Each sweep does one batch and returns its size; repeating it does no harm."""

from datetime import timedelta
from typing import TypeVarTuple

from sqlalchemy import Select, or_, select

from ...models import tables as db
from ...models.circulation.loans import HoldStatus, ReservationStatus
from ...models.circulation.policies import AccessKind
from ...models.core import clock
from ...models.notifications import NotificationKind
from ..notifications.notices import notify
from ..places.opening_hours import local_day
from ..writing import Transaction, for_update
from .anonymising import anonymise_closed
from .due_dates import DUNNING_DAYS, SOON, dunning_level
from .holds import end_reservation
from .routing import release

Row = TypeVarTuple("Row")
BATCH = 50
"""Small, as a scan waits for the batch that has its loan or hold."""


def _batch(query: Select[*Row]) -> Select[*Row]:
    """Limit a query to one batch, and lock its rows.

    Rows that a scan or another sweep is changing are left for next time.
    """
    return for_update(query, skip_locked=True).limit(BATCH)


async def remind(transaction: Transaction) -> int:
    """Tell members of the loans that are due soon."""
    now = clock.now()
    due = select(db.Loan).filter_by(closed_at=None, was_reminded=False, access=AccessKind.TAKE_HOME)
    loans = (await transaction.session.scalars(_batch(due.where(db.Loan.due_at.between(now, now + SOON))))).all()
    for loan in loans:
        loan.was_reminded = True
        await notify(transaction, NotificationKind.DUE_SOON, loan)
    return len(loans)


async def dun(transaction: Transaction) -> int:
    """Send overdue notices.

    A loan that has passed several dunning levels since the last sweep gets only the highest one's.
    """
    now = clock.now()
    late = local_day(now) - local_day(db.Loan.due_at)
    is_due = or_(*((db.Loan.dunning_level == level) & (late >= days) for level, days in enumerate(DUNNING_DAYS)))
    overdue = select(db.Loan, db.Library).join(db.Library, db.Library.id == db.Loan.library_id)
    overdue = overdue.where(db.Loan.closed_at.is_(None), db.Loan.due_at < now, is_due)
    found = (await transaction.session.execute(_batch(overdue))).all()
    for loan, library in found:
        loan.dunning_level = max(loan.dunning_level + 1, dunning_level(library, loan.due_at, now))
        await notify(transaction, NotificationKind.OVERDUE, loan)
    return len(found)


async def expire_holds(transaction: Transaction) -> int:
    """Expire the holds that were not picked up in time, or are past their last useful date.

    A hold that is ready keeps its pickup period, whatever its last useful date.
    """
    now = clock.now()
    is_too_late = (db.Hold.status != HoldStatus.READY) & (db.Hold.needed_until < local_day(now))
    lapsed = select(db.Hold).join(db.Library, db.Library.id == db.Hold.library_id).where(db.Hold.closed_at.is_(None))
    lapsed = lapsed.where(is_too_late | (db.Hold.pick_up_by < now)).order_by(db.Hold.item_id.nulls_first(), db.Hold.id)
    holds = (await transaction.session.scalars(_batch(lapsed))).all()
    for hold in holds:
        await release(transaction, hold, HoldStatus.EXPIRED)
        await notify(transaction, NotificationKind.HOLD_EXPIRED, hold)
    return len(holds)


async def expire_reservations(transaction: Transaction) -> int:
    lapsed = select(db.Reservation).filter_by(closed_at=None).where(db.Reservation.ends_at <= clock.now())
    reservations = await transaction.session.scalars(_batch(lapsed))
    return len([end_reservation(transaction, reservation, ReservationStatus.EXPIRED) for reservation in reservations])


async def anonymise(transaction: Transaction) -> int:
    """Anonymise what was closed longer ago than the installation keeps history, unless the member chose to keep it."""
    before = clock.now() - timedelta((await transaction.session.scalars(select(db.Installation.history_days))).one())
    keeping_history = select(db.Person.id).where(db.Person.keeps_history)
    return await anonymise_closed(
        transaction, lambda model: (model.closed_at < before) & model.person_id.not_in(keeping_history), 10 * BATCH
    )


SWEEPS = (remind, dun, expire_holds, expire_reservations, anonymise)
