"""Deciding where a free copy goes: to the first hold that it can fill, or home."""

from datetime import timedelta

from sqlalchemy import select

from ...models import tables as db
from ...models.catalogue.kinds import ItemStatus
from ...models.circulation.loans import HoldStatus
from ...models.notifications import NotificationKind
from ..notifications.notices import notify
from ..places.opening_hours import calendar_of, today_at
from ..storage.locks import LibraryLock, take_lock_at
from ..writing import Transaction, for_update
from .queue import fillable_by, is_in_line, is_reserved_now
from .states import set_copy_status, set_hold_status


async def hold_on(transaction: Transaction, item: db.Item) -> db.Hold | None:
    """Lock and return the hold that the copy has been given to, if there is one."""
    if item.status not in (ItemStatus.IN_TRANSIT, ItemStatus.ON_HOLD_SHELF):
        return None
    return await transaction.session.scalar(for_update(select(db.Hold)).filter_by(item_id=item.id, closed_at=None))


def library_holding(item: db.Item) -> int | None:
    """Return the id of the library on whose hold shelf the copy is. A travelling copy is at none."""
    return item.destination_id if item.status is ItemStatus.ON_HOLD_SHELF else None


async def route(
    transaction: Transaction, item: db.Item, here_id: int | None, first: db.Hold | None = None
) -> db.Hold | None:
    """Send a free copy to the hold that it should fill, or home, and return that hold.

    `here_id` is the library where the copy is, or None while it travels. A hold that was given the copy keeps it.
    Otherwise `first`, if given, goes before the queue.
    """
    await transaction.save()
    hold = await hold_on(transaction, item)
    if hold and not await transaction.session.scalar(fillable_by(item.id).where(db.Hold.id == hold.id)):
        await take_back_copy(transaction, hold)
        hold = None
    first_in_line = fillable_by(item.id).where(is_in_line(db.Hold), ~is_reserved_now(item.id)).limit(1)
    hold = hold or first or await transaction.session.scalar(for_update(first_in_line))
    if hold is None and item.library_id in (here_id, None):
        set_copy_status(item, ItemStatus.AVAILABLE)
    elif hold is None:
        set_copy_status(item, ItemStatus.IN_TRANSIT, item.library_id)
    elif hold.library_id != here_id:
        set_copy_status(item, ItemStatus.IN_TRANSIT, hold.library_id)
        set_hold_status(hold, HoldStatus.IN_TRANSIT, item.id)
    elif hold.status is not HoldStatus.READY:
        await _make_ready(transaction, item, hold)
    await transaction.save()
    return hold


async def _make_ready(transaction: Transaction, item: db.Item, hold: db.Hold) -> None:
    library = await transaction.session.get_one(db.Library, hold.library_id)
    await take_lock_at(transaction.session, LibraryLock.CALENDAR, library.id, shared=True)
    calendar = await calendar_of(transaction.session, library)
    set_copy_status(item, ItemStatus.ON_HOLD_SHELF, library.id)
    set_hold_status(hold, HoldStatus.READY, item.id)
    hold.pick_up_by = calendar.end_of(calendar.open_day_from(today_at(library) + timedelta(library.hold_shelf_days)))
    await notify(transaction, NotificationKind.HOLD_READY, hold)


async def take_back_copy(transaction: Transaction, hold: db.Hold) -> None:
    """Take a hold's copy from it, so that the hold waits again in its old place."""
    set_hold_status(hold, HoldStatus.WAITING)
    await transaction.save()


async def release(transaction: Transaction, hold: db.Hold, status: HoldStatus, item_id: int | None = None) -> None:
    """Give a hold a status in which it no longer needs the copy that it was given, and pass that copy on."""
    given = await transaction.lock_row(db.Item, hold.item_id) if hold.item_id not in (None, item_id) else None
    set_hold_status(hold, status, item_id)
    if given:
        await route(transaction, given, library_holding(given))
    await transaction.save()
