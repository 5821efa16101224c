"""Placing, correcting and cancelling orders."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from datetime import timedelta

from sqlalchemy import inspect, select

from ...models import tables as db
from ..places.opening_hours import today_of
from ..writing.editing import Given, rule, write
from ..writing.refusals import ErrorCode, Field
from ..writing.removal import before_removing
from ..writing.transaction import Desk
from ..writing.values import LIST_LENGTH
from . import funds, requests
from .vendors import refuse_unless_in_force

_USUAL_WAIT = timedelta(days=30)


@rule(db.Fund)
async def _fund(desk: Desk, fund: db.Fund, values: Given, at: Field) -> None:
    await funds.settle_currency(desk, fund, at)


@rule(db.Order)
async def _order(desk: Desk, order: db.Order, values: Given, at: Field) -> None:
    order.ordered_on = order.ordered_on or await today_of(desk.session, order.library_id)
    order.expected_on = order.expected_on or order.ordered_on + _USUAL_WAIT
    order.budget_year = order.budget_year or order.ordered_on.year
    if order.expected_on < order.ordered_on:
        desk.refuse(ErrorCode.INVALID, "It would be expected before it was ordered.", (*at, "expected_on"))
    await funds.settle_currency(desk, order, at)
    await refuse_unless_in_force(desk, order, order.ordered_on, at)


@rule(db.OrderLine)
async def _line(desk: Desk, line: db.OrderLine, values: Given, at: Field) -> None:
    if request_ids := values.get("request_ids"):
        request = await desk.find(db.PurchaseRequest, request_ids[0], (*at, "request_ids", "0"))
        for name in ("title", "author", "isbn", "work_id") if request and not (line.title or line.instance_id) else ():
            setattr(line, name, getattr(line, name) or getattr(request, name))
    named: db.Instance | db.Work | None = await desk.session.get(
        db.Instance, line.instance_id or 0
    ) or await desk.session.get(db.Work, line.work_id or 0)
    if named and line.id and "title" not in values and values.keys() & {"instance_id", "work_id"}:
        line.title = named.title
    line.title = line.title or (named.title if named else "")
    if not line.title and desk.is_sound:
        desk.refuse(ErrorCode.INVALID, "Name an edition, a work, a request or a title.", at)
    if inspect(line).has_identity and line.quantity < (
        came := (await desk.session.scalars(select(funds.delivered(line.id)))).one()
    ):
        desk.refuse(ErrorCode.INVALID, f"{came} have been delivered already.", (*at, "quantity"))


@rule(db.OrderLine, once_saved=True)
async def _answer_requests(desk: Desk, line: db.OrderLine, values: Given, at: Field) -> None:
    to_come = select(funds.OUTSTANDING).where(db.OrderLine.id == line.id)
    if values.get("request_ids") and not await desk.session.scalar(to_come):
        desk.stop(ErrorCode.INVALID, "Nothing more is to come of this line.", (*at, "request_ids"))
    for index, id in enumerate(values.get("request_ids") or ()):
        field = (*at, "request_ids", str(index))
        await requests.mark_ordered(desk, await desk.lock(db.PurchaseRequest, id, field), line, field)


@asynccontextmanager
async def within_budget(desk: Desk, order: db.Order, override_reason: str | None) -> AsyncIterator[None]:
    """Refuse a change that takes the order's fund below zero, or further below."""
    place, before = (order.fund_id, order.budget_year), await funds.left_for(desk, order)
    yield
    await desk.save()
    after = await funds.left_for(desk, order)
    is_worse = after is not None and (place != (order.fund_id, order.budget_year) or after < (before or 0))
    if after is not None and after < 0 and is_worse:
        message = f"This is {-after} {order.currency} more than the fund has left for {order.budget_year}."
        desk.refuse(ErrorCode.OVER_BUDGET, message, ("input",), overridable=True)
        order.notes = "\n".join(filter(None, (order.notes, *desk.override(override_reason, order.library_id)))) or None


async def add_line(desk: Desk, order: db.Order, values: Given, at: Field = ("input",)) -> db.OrderLine:
    return await write(desk, db.OrderLine(order_id=order.id, library_id=order.library_id), values, at)


async def place(desk: Desk, values: Given, override_reason: str | None) -> db.Order:
    if not 0 < len(values["lines"]) <= LIST_LENGTH:
        desk.refuse(ErrorCode.INVALID, f"An order has from 1 to {LIST_LENGTH:,} lines.", ("input", "lines"))
    order = await write(desk, db.Order(), values)
    async with within_budget(desk, order, override_reason):
        for index, line in enumerate(values["lines"]):
            await add_line(desk, order, line, ("input", "lines", str(index)))
    return order


async def lines_of(desk: Desk, order: db.Order) -> Sequence[db.OrderLine]:
    return (await desk.session.scalars(select(db.OrderLine).filter_by(order_id=order.id))).all()


async def cancel(desk: Desk, lines: Sequence[db.OrderLine]) -> None:
    for line in lines:
        line.is_cancelled = True
        await requests.reopen(desk, line)


@before_removing(db.Order, db.OrderLine)
async def _reopen_requests(desk: Desk, row: db.Order | db.OrderLine) -> None:
    await cancel(desk, await lines_of(desk, row) if isinstance(row, db.Order) else [row])
