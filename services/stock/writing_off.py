"""Writing copies off, and what that means for those who wait for them."""

from collections.abc import Sequence
from typing import Literal

from sqlalchemy import select

from ...models import tables as db
from ...models.catalogue.kinds import ItemStatus
from ...models.circulation.loans import ReservationStatus
from ...models.digital import DigitalLoan
from ...models.notifications import NotificationKind
from ...models.stock import ItemEventKind
from ..circulation.copy_history import record
from ..circulation.holds import cancel, end_reservation
from ..circulation.queue import asks_for, can_be_filled
from ..circulation.returning import tell_of_delay, withdraw
from ..circulation.states import COPY_MAY_BECOME, in_words, set_copy_status
from ..notifications.notices import notify
from ..places.opening_hours import today_of
from ..writing import ErrorCode, Field, Given, Transaction, for_update, only, without, without_nulls, write
from ..writing.values import LIST_LENGTH

_STATUS_AFTER = {ItemEventKind[it.name]: it for it in (ItemStatus.MISLAID, ItemStatus.LOST, ItemStatus.DAMAGED)}


async def check_write_off(transaction: Transaction, act: db.WriteOff, values: Given[db.WriteOff], at: Field) -> None:
    if act.written_off_on > await today_of(transaction.session, act.library_id):
        transaction.refuse(ErrorCode.INVALID, "That day is still to come.", (*at, "written_off_on"))


async def correct_history(transaction: Transaction, act: db.WriteOff, values: Given[db.WriteOff], at: Field) -> None:
    """Carry a write-off's corrected day or reason into its copies' histories."""
    if only(values, "written_off_on", "reason"):
        for event in await transaction.session.scalars(select(db.ItemEvent).filter_by(write_off_id=act.id)):
            event.happened_on, event.reason = act.written_off_on, act.reason


async def write_off(transaction: Transaction, values: Given[db.WriteOff | Literal["item_ids"]]) -> db.WriteOff:
    """Write off one library's copies of one edition, and tell the members who were waiting for them."""
    if not 0 < len(values["item_ids"]) <= LIST_LENGTH:
        transaction.stop(ErrorCode.INVALID, f"Name from 1 to {LIST_LENGTH:,} copies.", ("input", "item_ids"))
    items: list[db.Item] = []
    for index, id in enumerate(values["item_ids"]):
        field = ("input", "item_ids", str(index))
        if (item := await transaction.find(db.Item, id, field, to_change=True)) is None or item in items:
            continue
        await transaction.authorise(item)
        items.append(item)
        if ItemStatus.WRITTEN_OFF not in COPY_MAY_BECOME[item.status]:
            transaction.refuse(ErrorCode.ITEM_UNAVAILABLE, f"This copy is {in_words(item.status)}.", field)
        readers = select(DigitalLoan.id).filter_by(item_id=item.id).where(DigitalLoan.is_running())
        if item.kind.is_digital and await transaction.session.scalar(readers.limit(1)):
            transaction.refuse(ErrorCode.ITEM_UNAVAILABLE, "This copy is on loan.", field)
        if not item.library_id or (item.library_id, item.instance_id) != (items[0].library_id, items[0].instance_id):
            transaction.refuse(ErrorCode.INVALID, "A write-off is of one library's copies of one edition.", field)
    transaction.check()
    act = db.WriteOff(library_id=items[0].library_id, instance_id=items[0].instance_id, quantity=len(items))
    act.signed_by_id = transaction.viewer.actor_id
    act.written_off_on = await today_of(transaction.session, act.library_id)
    await write(transaction, act, without_nulls(without(values, "item_ids")))
    delayed = [await withdraw(transaction, item, ItemStatus.WRITTEN_OFF) for item in items]
    day, reason = act.written_off_on, act.reason
    for item in items:
        event = await record(transaction, item, ItemEventKind.DISCARDED, happened_on=day, reason=reason)
        event.write_off_id = act.id
    await release_holds_and_reservations(transaction, items)
    for hold in delayed:
        await tell_of_delay(transaction, hold)
    return act


async def release_holds_and_reservations(transaction: Transaction, items: Sequence[db.Item]) -> None:
    """Cancel the reservations of retired copies, and move holds on them to their editions.

    A hold that no copy can fill any longer is cancelled.
    """
    await transaction.save()
    for item in items:
        holds = select(db.Hold).filter_by(closed_at=None).where(asks_for(item.id)).order_by(db.Hold.id)
        for hold in (await transaction.session.scalars(for_update(holds))).all():
            if hold.wanted_item_id == item.id:
                hold.wanted_item_id, hold.instance_id = None, item.instance_id
                await transaction.save()
            if not await transaction.session.scalar(select(can_be_filled(hold.id))):
                await notify(transaction, NotificationKind.HOLD_CANCELLED, await cancel(transaction, hold))
        booked = for_update(select(db.Reservation)).filter_by(item_id=item.id, closed_at=None)
        for reservation in (await transaction.session.scalars(booked)).all():
            end_reservation(transaction, reservation, ReservationStatus.CANCELLED)
            await notify(transaction, NotificationKind.RESERVATION_CANCELLED, reservation)


async def reinstate_copies(transaction: Transaction, act: db.WriteOff) -> None:
    """Return a write-off's copies to the stock.

    A copy that was missing or damaged is so again, until it is checked in.
    """
    discarded = select(db.ItemEvent.item_id).filter_by(write_off_id=act.id)
    for item in (await transaction.session.scalars(for_update(select(db.Item)).where(db.Item.id.in_(discarded)))).all():
        before = select(db.ItemEvent.kind).filter_by(item_id=item.id).order_by(db.ItemEvent.id.desc())
        before = before.where(db.ItemEvent.kind.in_([*_STATUS_AFTER, ItemEventKind.FOUND, ItemEventKind.REPAIRED]))
        last = await transaction.session.scalar(before)
        set_copy_status(item, _STATUS_AFTER.get(last or ItemEventKind.FOUND, ItemStatus.AVAILABLE))
        await record(transaction, item, ItemEventKind.REINSTATED)
