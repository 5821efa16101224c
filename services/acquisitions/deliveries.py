"""Signing off a delivery, and taking that back."""

from typing import Any, Literal

from sqlalchemy import Select, select

from ...models import tables as db
from ...models.acquisitions import MOST_COPIES, AcquisitionKind, RequestStatus
from ...models.catalogue.kinds import ItemStatus
from ..catalogue.names import title_keys
from ..circulation.returning import tell_of_delay, withdraw
from ..circulation.states import in_words
from ..places.opening_hours import today_of
from ..stock.accessions import acquisition_type_id, make_copies
from ..writing import ErrorCode, Field, Given, Transaction, for_update, only, remove, without, without_nulls, write
from ..writing.values import storable
from . import funds, requests
from .editions import EditionFields, edition_for
from .vendors import refuse_unless_in_force

_AcquisitionFields = Literal["type_id", "commitment_number", "process_number"]
_LineFields = Literal["order_line_id", "quantity", "barcodes", "unit_price"]
_Line = Given[db.Item | EditionFields | _LineFields]
_ASKED = (RequestStatus.ORDERED, RequestStatus.ARRIVED)
_UNUSED = (ItemStatus.AVAILABLE, ItemStatus.IN_TRANSIT, ItemStatus.ON_HOLD_SHELF)


async def check_delivery(
    transaction: Transaction, delivery: db.Delivery, values: Given[db.Delivery], at: Field
) -> None:
    today = await today_of(transaction.session, delivery.library_id)
    delivery.delivered_on = delivery.delivered_on or today
    if delivery.delivered_on > today:
        transaction.refuse(ErrorCode.INVALID, "That day is still to come.", (*at, "delivered_on"))
    if not delivery.contract_id and transaction.is_sound:
        transaction.refuse(ErrorCode.INVALID, "Name an order or a contract.", (*at, "contract_id"))
    if order := await transaction.session.get(db.Order, delivery.order_id or 0):
        delivery.currency = order.currency
    await funds.set_or_check_currency(transaction, delivery, at)
    await refuse_unless_in_force(transaction, delivery, delivery.delivered_on, at)


async def redate_copies(transaction: Transaction, delivery: db.Delivery, values: Given[db.Delivery], at: Field) -> None:
    """Carry a delivery's corrected day to its copies."""
    if "delivered_on" in values:
        for item, _ in await _copies(transaction, delivery):
            item.acquired_on = delivery.delivered_on


async def _copies(transaction: Transaction, delivery: db.Delivery) -> list[tuple[db.Item, db.Acquisition]]:
    made = select(db.Item, db.Acquisition).join_from(db.Item, db.Acquisition).join(db.DeliveryLine)
    rows = await transaction.session.execute(for_update(made).where(db.DeliveryLine.delivery_id == delivery.id))
    return [(item, acquisition) for item, acquisition in rows]


async def sign_off(
    transaction: Transaction, values: Given[db.Delivery | _AcquisitionFields | Literal["lines"]]
) -> db.Delivery:
    """Record a delivery, make its copies, and give them to the members who asked or are waiting for them."""
    if not values["lines"] or sum(max(_quantity(line), 1) for line in values["lines"]) > MOST_COPIES:
        transaction.refuse(ErrorCode.INVALID, f"A delivery has from 1 to {MOST_COPIES:,} copies.", ("input", "lines"))
    own = without(values, "lines", "type_id", "commitment_number", "process_number")
    delivery = await write(transaction, db.Delivery(signed_by_id=transaction.viewer.actor_id), own)
    shared = without_nulls(only(values, "type_id", "commitment_number", "process_number"))
    received = [
        await _receive(transaction, delivery, line, shared, ("input", "lines", str(index)))
        for index, line in enumerate(values["lines"])
    ]
    # Holds come last, since a desk that needs one of them waits from then on.
    for items, ordered in received:
        answered = await requests.answered_by(transaction, ordered.id, *_ASKED) if ordered else ()
        await requests.shelve(transaction, items, answered)
    return delivery


def _quantity(line: _Line) -> int:
    return int(line["quantity"] if line.get("quantity") is not None else len(line.get("barcodes") or ()) or 1)


async def _order_line(transaction: Transaction, delivery: db.Delivery, values: _Line, at: Field) -> db.OrderLine | None:
    """Lock and return the order line that a delivery's line names, if it names one."""
    if values.get("order_line_id") is None:
        return None
    ordered = await transaction.lock(db.OrderLine, values["order_line_id"], (*at, "order_line_id"))
    order = await transaction.session.get_one(db.Order, ordered.order_id)
    if order.contract_id != delivery.contract_id or delivery.order_id not in (None, order.id):
        transaction.stop(ErrorCode.INVALID, "This line belongs to another order.", (*at, "order_line_id"))
    return ordered


def _lines_of(delivery: db.Delivery) -> Select[db.OrderLine]:
    return select(db.OrderLine).filter_by(order_id=delivery.order_id or 0).order_by(db.OrderLine.id)


async def _line_titled(
    transaction: Transaction, delivery: db.Delivery, edition: Given[db.Instance] | None
) -> db.OrderLine | None:
    """Return the outstanding order line with a new edition's title.

    The line knows the work and author of an edition that is described by its title alone.
    """
    if not edition:
        return None
    keys = title_keys(storable(edition["title"]).strip())
    found = await transaction.session.scalars(_lines_of(delivery).where(funds.OUTSTANDING > 0))
    return next((it for it in found if title_keys(it.title) & keys), None)


async def _line_for(transaction: Transaction, delivery: db.Delivery, instance_id: int) -> db.OrderLine | None:
    """Return the order's line for this edition, its work or its title, or else for another edition of the work."""
    instance, lines = await transaction.session.get_one(db.Instance, instance_id), _lines_of(delivery)
    found = (await transaction.session.scalars(lines.where(funds.OUTSTANDING > 0))).all()
    vague = [it for it in found if it.instance_id is None]
    fitting = [it for it in found if it.instance_id == instance.id]
    fitting += [it for it in vague if it.work_id and it.work_id == instance.work_id]
    fitting += [it for it in vague if title_keys(it.title) & title_keys(instance.title)]
    if not fitting:
        fitting += await transaction.session.scalars(lines.filter_by(instance_id=instance.id))
        editions = select(db.Instance.id).filter_by(work_id=instance.work_id or 0)
        of_same_work = lines.where(funds.OUTSTANDING > 0, db.OrderLine.instance_id.in_(editions))
        fitting += await transaction.session.scalars(of_same_work)
    return next(iter(fitting), None)


async def _receive(
    transaction: Transaction, delivery: db.Delivery, values: _Line, acquired: Given[_AcquisitionFields], at: Field
) -> tuple[list[db.Item], db.OrderLine | None]:
    """Make the copies of one line. Returns them, and the order's line that they answer."""
    ordered = await _order_line(transaction, delivery, values, at)
    line = db.DeliveryLine(delivery_id=delivery.id, library_id=delivery.library_id)
    described = ordered or await _line_titled(transaction, delivery, values.get("new_instance"))
    edition = only(values, "instance_id", "new_instance", "new_work", "is_distinct")
    line.instance_id = await edition_for(transaction, edition, described, at)
    ordered = ordered or await _line_for(transaction, delivery, line.instance_id)
    await transaction.fill(line, Given(quantity=_quantity(values), unit_price=values.get("unit_price")), at)
    transaction.check()
    order = await transaction.session.get(db.Order, ordered.order_id if ordered else delivery.order_id or 0)
    if ordered:
        to_come = ordered.quantity - (await transaction.session.scalars(select(funds.delivered(ordered.id)))).one()
        if line.quantity > to_come:
            message = f"Only {to_come} of “{ordered.title}” are still on order. Raise the order first."
            transaction.stop(ErrorCode.INVALID, message, (*at, "quantity"))
        line.order_line_id, ordered.instance_id = ordered.id, ordered.instance_id or line.instance_id
        line.unit_price = ordered.unit_price if line.unit_price is None else line.unit_price
    await transaction.save(line)
    of_copies = only(values, "kind", "shelf_id", "call_number", "access_mode_id", "may_leave_building", "url")
    details: dict[str, Any] = dict([*of_copies.items(), ("acquired_on", delivery.delivered_on)])
    barcodes = values.get("barcodes") or ()
    items = await make_copies(transaction, line.instance_id, line.library_id, line.quantity, barcodes, at, **details)
    columns = {
        "library_id": line.library_id,
        "delivery_line_id": line.id,
        "price": line.unit_price,
        "currency": (order or delivery).currency,
        "fund_id": order.fund_id if order else None,
        "vendor_id": (await transaction.session.get_one(db.Contract, delivery.contract_id)).vendor_id,
        "type_id": await acquisition_type_id(transaction, AcquisitionKind.PURCHASE),
    }
    for item in items:
        await write(transaction, db.Acquisition(item_id=item.id, **columns), acquired)
    return items, ordered


async def remove_copies(transaction: Transaction, delivery: db.Delivery) -> None:
    """Delete a delivery's copies, unless one is in use, and make the requests that they answered wait again."""
    for item, acquisition in await _copies(transaction, delivery):
        if item.library_id != delivery.library_id:
            transaction.stop(ErrorCode.IN_USE, f"Copy {item.barcode} now belongs to another library.", ("id",))
        if item.status not in _UNUSED:
            transaction.stop(ErrorCode.IN_USE, f"Copy {item.barcode} is {in_words(item.status)}.", ("id",))
        await tell_of_delay(transaction, await withdraw(transaction, item, ItemStatus.AVAILABLE))
        acquisition.delivery_line_id = None
        await transaction.save()
        await remove(transaction, acquisition)
        await remove(transaction, item)
    served = select(db.DeliveryLine).where(db.DeliveryLine.order_line_id == db.OrderLine.id)
    is_own = db.DeliveryLine.delivery_id == delivery.id
    emptied = select(db.OrderLine).where(served.where(is_own).exists(), ~served.where(~is_own).exists())
    for ordered in (await transaction.session.scalars(emptied)).all():
        await requests.await_again(transaction, ordered)
