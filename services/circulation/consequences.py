"""What changes elsewhere mean for circulation: new closed days, shorter cards, and rows that are to go."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import func, select, update

from ...models import tables as db
from ...models.catalogue.kinds import ItemStatus
from ...models.circulation.loans import LoanOutcome, ReservationStatus
from ...models.circulation.policies import AccessKind
from ...models.core.keys import among, model_of
from ..places.opening_hours import calendar_of, today_at
from ..storage.locks import LibraryLock, take_lock_at
from ..writing import ErrorCode, Field, Given, Transaction, for_update, only
from .anonymising import anonymise_closed
from .due_dates import cut_short
from .holds import cancel, end_reservation
from .lending import reschedule
from .routing import library_holding, route


async def move_past_closed_days(
    transaction: Transaction, row: db.Closure | db.Library, values: Given[db.Closure | db.Library], at: Field
) -> None:
    """Move the due dates and pickup deadlines that fall on a newly closed day to the next open day."""
    if isinstance(row, db.Library) and "opening_hours" not in values:
        return
    library = row if isinstance(row, db.Library) else await transaction.session.get_one(db.Library, row.library_id)
    # New weekly hours say nothing of days gone by, but a closure may be recorded afterwards.
    first_day = today_at(library) if row is library else date.min
    await _move_to_open_days(transaction, library, first_day)
    # The desks have gone on lending by the old calendar. They wait only while those few loans are moved.
    await take_lock_at(transaction.session, LibraryLock.CALENDAR, library.id)
    await _move_to_open_days(transaction, library, first_day)


async def _move_to_open_days(transaction: Transaction, library: db.Library, first_day: date) -> None:
    calendar = await calendar_of(transaction.session, library)

    async def falling_on_closed_days(model: Any, column: Any, *more: Any) -> list[Any]:
        open_ones = [model.library_id == library.id, model.closed_at.is_(None), column.is_not(None), *more]
        times = await transaction.session.scalars(select(column).where(*open_ones).distinct())
        closed = [it for it in times if (day := today_at(library, it)) >= first_day and not calendar.hours_on(day)]
        return [*await transaction.session.scalars(for_update(select(model)).where(*open_ones, among(column, closed)))]

    def moved(instant: datetime) -> datetime:
        return calendar.end_of(calendar.open_day_from(today_at(library, instant)))

    loans = await falling_on_closed_days(db.Loan, db.Loan.due_at, db.Loan.access == AccessKind.TAKE_HOME)
    next_use = select(func.min(db.Reservation.starts_at)).filter_by(item_id=db.Loan.item_id, closed_at=None)
    limits = select(db.Loan, db.Membership.expires_on, next_use.scalar_subquery()).join_from(db.Loan, db.Membership)
    limits = limits.where(among(db.Loan.id, [loan.id for loan in loans]))
    for loan, expires_on, reserved_from in await transaction.session.execute(limits):
        due = cut_short(calendar, moved(loan.due_at), expires_on, reserved_from)
        if due > loan.due_at:
            reschedule(loan, due)
    for waiting in await falling_on_closed_days(db.Hold, db.Hold.pick_up_by):
        waiting.pick_up_by = moved(waiting.pick_up_by)
    await transaction.save()


async def shorten_loans_to_expiry(
    transaction: Transaction, card: db.Membership, values: Given[db.Membership], at: Field
) -> None:
    """Bring forward the loans that would be due after a card's new expiry date."""
    if values.get("expires_on"):
        loans = for_update(select(db.Loan)).filter_by(membership_id=card.id, closed_at=None)
        for loan in (await transaction.session.scalars(loans)).all():
            library = await transaction.session.get_one(db.Library, loan.library_id)
            calendar = await calendar_of(transaction.session, library)
            if loan.lent_at < (due := cut_short(calendar, loan.due_at, card.expires_on, None)) < loan.due_at:
                reschedule(loan, due)


async def reroute_copy(transaction: Transaction, item: db.Item, values: Given[db.Item], at: Field) -> None:
    """Route a travelling or held copy again after an edit.

    It may have a new home, or no longer be what its hold asks for.
    """
    is_under_way = item.status in (ItemStatus.IN_TRANSIT, ItemStatus.ON_HOLD_SHELF)
    if is_under_way and only(values, "library_id", "instance_id", "access_mode_id", "kind"):
        await route(transaction, item, library_holding(item))


async def close_circulation_account(transaction: Transaction, row: db.Person | db.Membership) -> None:
    """Cancel a departing member's holds and reservations, and anonymise their history.

    It refuses while a loan is open or a fee is owed. It runs last, so that it also anonymises what the other areas have
    just closed.
    """
    key = f"{row.__tablename__}_id"
    own = {key: row.id}
    is_open = db.Loan.closed_at.is_(None) | (db.Loan.outcome == LoanOutcome.CLAIMED_RETURNED)
    if await transaction.session.scalar(select(db.Loan.id).filter_by(**own).where(is_open).limit(1)):
        transaction.refuse(ErrorCode.IN_USE, "A loan is still open.", ("id",))
    entry = db.LedgerEntry
    debts = select(entry.currency).filter_by(**own).group_by(entry.membership_id, entry.currency)
    if await transaction.session.scalar(debts.having(func.sum(entry.amount) > 0)):
        transaction.refuse(ErrorCode.IN_USE, "A fee is still owed.", ("id",))
    transaction.check()
    # Waiting holds go first, so that none of them is given a copy that another lets go.
    holds = for_update(select(db.Hold)).filter_by(**own, closed_at=None).order_by(db.Hold.item_id.nulls_first())
    for open_hold in (await transaction.session.scalars(holds)).all():
        await cancel(transaction, open_hold)
    reservations = for_update(select(db.Reservation)).filter_by(**own, closed_at=None)
    for reservation in await transaction.session.scalars(reservations):
        end_reservation(transaction, reservation, ReservationStatus.CANCELLED)
    await transaction.save()
    await anonymise_closed(transaction, lambda model: getattr(model, key) == row.id)
    await transaction.session.execute(update(entry).filter_by(**own).values(note=None, idempotency_key=None))


async def refuse_while_wanted(transaction: Transaction, row: db.Work | db.Instance | db.Item) -> None:
    """Refuse to delete a work, instance or copy on which a member has an open hold or reservation."""
    of_copy: list[Any] = [db.Hold.wanted_item_id, db.Hold.item_id, db.Reservation.item_id]
    columns = {db.Work: [db.Hold.work_id], db.Instance: [db.Hold.instance_id]}.get(type(row), of_copy)
    for column in columns:
        model = model_of(column)
        wanting = select(model.id).where(column == row.id, model.closed_at.is_(None))
        if await transaction.session.scalar(wanting.limit(1)):
            transaction.refuse(ErrorCode.IN_USE, f"A member has a {model.noun()} on this {row.noun()}.", ("id",))
