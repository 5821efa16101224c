"""Members' requests for titles."""

from collections.abc import Sequence
from typing import Any, Literal

from sqlalchemy import func, select

from ...models import tables as db
from ...models.acquisitions import RequestStatus as Status
from ...models.circulation.loans import HoldStatus
from ...models.core import clock
from ...models.notifications import NotificationKind
from ..circulation.holds import cancel
from ..circulation.queue import can_be_lent, fillable_by
from ..circulation.routing import route
from ..circulation.scanning import member_columns, refuse_if_expired, scan_card
from ..notifications.notices import notify
from ..places.opening_hours import today_of
from ..writing import ErrorCode, Field, Given, Transaction, for_update, without, write

MOST_OPEN = 20
_NOTICES = {
    Status.ORDERED: NotificationKind.REQUEST_ORDERED,
    Status.DECLINED: NotificationKind.REQUEST_DECLINED,
    Status.ARRIVED: NotificationKind.REQUEST_ARRIVED,
}


async def _advance(transaction: Transaction, request: db.PurchaseRequest, status: Status) -> db.PurchaseRequest:
    """Give a request a new status, and tell its member if there is a notice for that status."""
    request.status = status
    request.closed_at = None if status in (Status.PENDING, Status.ORDERED) else clock.now()
    if status in _NOTICES:
        await notify(transaction, _NOTICES[status], request, even_again=status is Status.ARRIVED)
    return request


async def ask(
    transaction: Transaction, values: Given[db.PurchaseRequest | Literal["card_number"]]
) -> db.PurchaseRequest:
    """Record a member's request that their library buy a title."""
    card = await scan_card(transaction, values["card_number"])
    transaction.check()
    assert card
    refuse_if_expired(transaction, card, await today_of(transaction.session, card.library_id))
    request = db.PurchaseRequest(**member_columns(card), library_id=card.library_id, requested_at=clock.now())
    await transaction.fill(request, without(values, "card_number"))
    work = await transaction.session.get(db.Work, request.work_id or 0)
    request.title = request.title or (work.title if work else "")
    if not request.title and transaction.is_sound:
        transaction.refuse(ErrorCode.INVALID, "Give a title, or name a work.", ("input", "title"))
    own = select(func.lower(db.PurchaseRequest.title)).filter_by(person_id=card.person_id, closed_at=None)
    titles = (await transaction.session.scalars(own)).all()
    if request.title.lower() in titles:
        transaction.refuse(ErrorCode.DUPLICATE, "This member has asked for this title already.", ("input", "title"))
    if len(titles) >= MOST_OPEN:
        transaction.refuse(ErrorCode.LOAN_LIMIT, f"A member can have {MOST_OPEN} open requests at most.", ("input",))
    return await write(transaction, request, Given())


def require_open(transaction: Transaction, request: db.PurchaseRequest, field: Field = ("id",)) -> db.PurchaseRequest:
    if request.closed_at:
        transaction.stop(ErrorCode.INVALID, f"This request is {request.status}.", field)
    return request


async def close(
    transaction: Transaction, request: db.PurchaseRequest, status: Status, reason: str | None = None
) -> db.PurchaseRequest:
    await transaction.fill(require_open(transaction, request), Given(reason=reason), ())
    return await _advance(transaction, request, status)


async def mark_ordered(transaction: Transaction, request: db.PurchaseRequest, line: db.OrderLine, field: Field) -> None:
    require_open(transaction, request, field).order_line_id = line.id
    await _advance(transaction, request, Status.ORDERED)


async def answered_by(transaction: Transaction, line_id: int, *statuses: Status) -> Sequence[db.PurchaseRequest]:
    """Lock and return the requests that an order line answers and that have one of these statuses, the oldest first."""
    ordered = for_update(select(db.PurchaseRequest)).filter_by(order_line_id=line_id)
    ordered = ordered.where(db.PurchaseRequest.status.in_(statuses), db.PurchaseRequest.membership_id.is_not(None))
    return (await transaction.session.scalars(ordered.order_by(db.PurchaseRequest.id))).all()


async def reopen(transaction: Transaction, line: db.OrderLine) -> None:
    """Make the requests that an order line answered wait for staff to decide again."""
    for request in await answered_by(transaction, line.id, Status.ORDERED):
        request.order_line_id = None
        await _advance(transaction, request, Status.PENDING)


async def await_again(transaction: Transaction, line: db.OrderLine) -> None:
    """Put a line's arrived requests back on order after its delivery is undone, and cancel the holds that it placed."""
    for request in await answered_by(transaction, line.id, Status.ARRIVED):
        assert request.closed_at
        delivered = select(db.DeliveryLine.instance_id).filter_by(order_line_id=line.id)
        placed = for_update(select(db.Hold)).filter_by(person_id=request.person_id, status=HoldStatus.WAITING)
        placed = placed.where(db.Hold.instance_id.in_(delivered), db.Hold.placed_at >= request.closed_at)
        for hold in (await transaction.session.scalars(placed)).all():
            await cancel(transaction, hold)
        await _advance(transaction, request, Status.ORDERED)
    await transaction.save()
    if line.is_cancelled:
        await reopen(transaction, line)


async def shelve(transaction: Transaction, items: Sequence[db.Item], requests: Sequence[db.PurchaseRequest]) -> None:
    """Give new copies of one edition to those who asked for it, and then to the queue."""
    holds = [await _hold_for(transaction, it, items[0]) for it in requests]
    waiting = (hold for hold in holds if hold and hold.status is HoldStatus.WAITING and not hold.is_paused)
    first = [*dict.fromkeys(waiting)]
    for item in items:
        # The copies are alike, so once nobody wants one, nobody wants the rest.
        if item.kind.is_digital or not await route(transaction, item, item.library_id, first.pop(0) if first else None):
            break


async def _hold_for(transaction: Transaction, request: db.PurchaseRequest, item: db.Item) -> db.Hold | None:
    """Mark a request as arrived, and return its member's hold on the new copy, placing one if needed.

    A request that an earlier delivery answered keeps its turn, but gets no second hold.
    """
    if is_first := request.status is Status.ORDERED:
        await _advance(transaction, request, Status.ARRIVED)
    if not await transaction.session.scalar(select(can_be_lent(db.Item)).where(db.Item.id == item.id)):
        return None
    await transaction.lock_row(db.Person, request.person_id)
    own_holds = fillable_by(item.id).filter_by(person_id=request.person_id, closed_at=None)
    hold = await transaction.session.scalar(for_update(own_holds))
    if hold is None and is_first:
        own = {name: getattr(request, name) for name in ("membership_id", "person_id", "card_library_id", "library_id")}
        hold = db.Hold(**own, instance_id=item.instance_id, placed_at=clock.now())
        await transaction.save(hold)
    return hold


async def cancel_members_requests(transaction: Transaction, row: Any) -> None:
    own = for_update(select(db.PurchaseRequest)).filter_by(closed_at=None, **{f"{row.__tablename__}_id": row.id})
    for request in (await transaction.session.scalars(own)).all():
        await _advance(transaction, request, Status.CANCELLED)
