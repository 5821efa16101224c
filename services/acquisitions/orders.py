"""Placing, correcting and cancelling orders."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from datetime import timedelta
from typing import Literal

from sqlalchemy import inspect, select

from ...models import tables as db
from ..places.opening_hours import today_of
from ..writing import ErrorCode, Field, Given, Transaction, only, without, write
from ..writing.values import LIST_LENGTH
from . import funds, requests
from .vendors import refuse_unless_in_force

_USUAL_WAIT = timedelta(days=30)


async def check_fund(transaction: Transaction, fund: db.Fund, values: Given[db.Fund], at: Field) -> None:
    await funds.set_or_check_currency(transaction, fund, at)


async def check_order(transaction: Transaction, order: db.Order, values: Given[db.Order], at: Field) -> None:
    order.ordered_on = order.ordered_on or await today_of(transaction.session, order.library_id)
    order.expected_on = order.expected_on or order.ordered_on + _USUAL_WAIT
    order.budget_year = order.budget_year or order.ordered_on.year
    if order.expected_on < order.ordered_on:
        transaction.refuse(ErrorCode.INVALID, "It would be expected before it was ordered.", (*at, "expected_on"))
    await funds.set_or_check_currency(transaction, order, at)
    await refuse_unless_in_force(transaction, order, order.ordered_on, at)


async def check_line(transaction: Transaction, line: db.OrderLine, values: Given[db.OrderLine], at: Field) -> None:
    """Complete a line from the request, edition or work that it names.

    Refuse a quantity below what has been delivered.
    """
    if request_ids := values.get("request_ids"):
        request = await transaction.find(db.PurchaseRequest, request_ids[0], (*at, "request_ids", "0"))
        for name in ("title", "author", "isbn", "work_id") if request and not (line.title or line.instance_id) else ():
            setattr(line, name, getattr(line, name) or getattr(request, name))
    instance = await transaction.session.get(db.Instance, line.instance_id or 0)
    work = None if instance else await transaction.session.get(db.Work, line.work_id or 0)
    named = instance or work
    if named and line.id and "title" not in values and only(values, "instance_id", "work_id"):
        line.title = named.title
    line.title = line.title or (named.title if named else "")
    if not line.title and transaction.is_sound:
        transaction.refuse(ErrorCode.INVALID, "Name an edition, a work, a request or a title.", at)
    if inspect(line).has_identity:
        delivered = (await transaction.session.scalars(select(funds.delivered(line.id)))).one()
        if line.quantity < delivered:
            transaction.refuse(ErrorCode.INVALID, f"{delivered} have been delivered already.", (*at, "quantity"))


async def answer_requests(transaction: Transaction, line: db.OrderLine, values: Given[db.OrderLine], at: Field) -> None:
    """Mark as ordered the purchase requests that a line names."""
    to_come = select(funds.OUTSTANDING).where(db.OrderLine.id == line.id)
    if values.get("request_ids") and not await transaction.session.scalar(to_come):
        transaction.stop(ErrorCode.INVALID, "Nothing more is to come of this line.", (*at, "request_ids"))
    for index, id in enumerate(values.get("request_ids") or ()):
        field = (*at, "request_ids", str(index))
        await requests.mark_ordered(transaction, await transaction.lock(db.PurchaseRequest, id, field), line, field)


@asynccontextmanager
async def within_budget(transaction: Transaction, order: db.Order, override_reason: str | None) -> AsyncIterator[None]:
    """Refuse a change that takes the order's fund below zero, or further below."""
    budget, before = (order.fund_id, order.budget_year), await funds.left_for(transaction, order)
    yield
    await transaction.save()
    after = await funds.left_for(transaction, order)
    is_worse = after is not None and (budget != (order.fund_id, order.budget_year) or after < (before or 0))
    if after is not None and after < 0 and is_worse:
        message = f"This is {-after} {order.currency} more than the fund has left for {order.budget_year}."
        transaction.refuse(ErrorCode.OVER_BUDGET, message, ("input",), overridable=True)
        overrides = transaction.override(override_reason, order.library_id)
        order.notes = "\n".join(filter(None, (order.notes, *overrides))) or None


async def add_line(
    transaction: Transaction, order: db.Order, values: Given[db.OrderLine], at: Field = ("input",)
) -> db.OrderLine:
    return await write(transaction, db.OrderLine(order_id=order.id, library_id=order.library_id), values, at)


async def place(
    transaction: Transaction, values: Given[db.Order | Literal["lines"]], override_reason: str | None
) -> db.Order:
    """Create an order with its lines, within its fund's budget unless that is overridden."""
    if not 0 < len(values["lines"]) <= LIST_LENGTH:
        transaction.refuse(ErrorCode.INVALID, f"An order has from 1 to {LIST_LENGTH:,} lines.", ("input", "lines"))
    order = await write(transaction, db.Order(), without(values, "lines"))
    async with within_budget(transaction, order, override_reason):
        for index, line in enumerate(values["lines"]):
            await add_line(transaction, order, line, ("input", "lines", str(index)))
    return order


async def lines_of(transaction: Transaction, order: db.Order) -> Sequence[db.OrderLine]:
    return (await transaction.session.scalars(select(db.OrderLine).filter_by(order_id=order.id))).all()


async def cancel(transaction: Transaction, lines: Sequence[db.OrderLine]) -> None:
    for line in lines:
        line.is_cancelled = True
        await requests.reopen(transaction, line)


async def reopen_requests(transaction: Transaction, row: db.Order | db.OrderLine) -> None:
    await cancel(transaction, await lines_of(transaction, row) if isinstance(row, db.Order) else [row])


async def change_line(
    transaction: Transaction, line: db.OrderLine, values: Given[db.OrderLine], override_reason: str | None
) -> db.OrderLine:
    """Correct an order's line, within the order's budget unless that is overridden."""
    async with within_budget(transaction, await transaction.session.get_one(db.Order, line.order_id), override_reason):
        return await write(transaction, line, values)
