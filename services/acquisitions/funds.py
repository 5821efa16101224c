"""What is committed, spent and left. Nothing here is stored: it is summed from orders, deliveries and payments."""

from decimal import Decimal
from typing import Any

from sqlalchemy import ColumnElement, Select, case, exists, func, select

from ...models import tables as db
from ..writing import ErrorCode, Field, Transaction


def _sum(value: Any, *conditions: Any) -> ColumnElement[Any]:
    """Return, as SQL, the sum of a value over the table on the left side of the first condition."""
    total: Select[Any] = select(func.coalesce(func.sum(value), 0)).where(*conditions)
    return total.correlate_except(conditions[0].left.table).scalar_subquery()


DELIVERED_PRICE = db.DeliveryLine.quantity * db.DeliveryLine.unit_price
_IS_UNORDERED = db.DeliveryLine.order_line_id.is_(None)


def of_delivery(value: Any, delivery_id: Any) -> ColumnElement[Any]:
    return _sum(value, db.DeliveryLine.delivery_id == delivery_id)


def delivered(line_id: Any) -> ColumnElement[int]:
    return _sum(db.DeliveryLine.quantity, db.DeliveryLine.order_line_id == line_id)


OUTSTANDING = case(
    (db.OrderLine.is_cancelled, 0), else_=func.greatest(db.OrderLine.quantity - delivered(db.OrderLine.id), 0)
)
"""How many copies of an order line are still to come."""


def outstanding(order_id: Any) -> ColumnElement[int]:
    return _sum(OUTSTANDING, db.OrderLine.order_id == order_id)


def total(order_id: Any) -> ColumnElement[Decimal]:
    """Return, as SQL, an order's cost: delivered copies at the price delivered, and the rest at the price ordered."""
    came = _sum(DELIVERED_PRICE, db.DeliveryLine.order_line_id == db.OrderLine.id)
    unordered = _sum(DELIVERED_PRICE, db.DeliveryLine.delivery_id == db.Delivery.id, _IS_UNORDERED)
    ordered = _sum(came + OUTSTANDING * db.OrderLine.unit_price, db.OrderLine.order_id == order_id)
    return ordered + _sum(unordered, db.Delivery.order_id == order_id)


def paid(order_id: Any, *conditions: Any) -> ColumnElement[Decimal]:
    """Return, as SQL, what has been paid for an order, or for single copies that came of it."""
    for_copy = _sum(db.Payment.amount, db.Payment.acquisition_id == db.Acquisition.id, *conditions)
    for_copies = _sum(for_copy, db.Acquisition.delivery_line_id == db.DeliveryLine.id)
    for_line = _sum(for_copies, db.DeliveryLine.order_line_id == db.OrderLine.id)
    unordered = _sum(for_copies, db.DeliveryLine.delivery_id == db.Delivery.id, _IS_UNORDERED)
    return (
        _sum(db.Payment.amount, db.Payment.order_id == order_id, *conditions)
        + _sum(for_line, db.OrderLine.order_id == order_id)
        + _sum(unordered, db.Delivery.order_id == order_id)
    )


def committed(budget: Any) -> ColumnElement[Decimal]:
    """Return, as SQL, what a budget's unsettled orders have still to pay.

    A credit note lowers what was spent, and commits nothing anew.
    """
    is_settled = exists().where(db.Payment.order_id == db.Order.id, db.Payment.is_final).correlate_except(db.Payment)
    invoiced = paid(db.Order.id, db.Payment.amount > 0)
    unpaid = func.greatest(total(db.Order.id) - invoiced, 0)
    return _sum(unpaid, db.Order.fund_id == budget.fund_id, db.Order.budget_year == budget.year, ~is_settled)


def spent(budget: Any) -> ColumnElement[Decimal]:
    return _sum(db.Payment.amount, db.Payment.fund_id == budget.fund_id, db.Payment.budget_year == budget.year)


def left(budget: Any) -> ColumnElement[Decimal]:
    return budget.amount - committed(budget) - spent(budget)  # type: ignore[no-any-return]


async def left_for(transaction: Transaction, order: db.Order) -> Decimal | None:
    """Return what is left of an order's budget, or None if it has no fund or the fund has no budget for that year."""
    budget = (db.Budget.fund_id == order.fund_id, db.Budget.year == order.budget_year)
    return await transaction.session.scalar(select(left(db.Budget)).where(*budget))


async def set_or_check_currency(transaction: Transaction, row: Any, at: Field) -> None:
    """Default a row's currency to its fund's, or else its library's.

    A fund's sums are in one currency, so any other is refused.
    """
    fund = await transaction.session.get(db.Fund, getattr(row, "fund_id", None) or 0)
    library = await transaction.session.get(db.Library, row.library_id or 0)
    row.currency = row.currency or (fund.currency if fund else library.currency if library else None)
    if fund and row.currency.upper() != fund.currency:
        transaction.refuse(ErrorCode.INVALID, f"This fund is kept in {fund.currency}.", (*at, "currency"))
