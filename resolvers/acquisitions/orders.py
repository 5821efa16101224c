"""Orders and their lines."""

from datetime import date
from decimal import Decimal

import strawberry
from sqlalchemy import select
from strawberry import ID

from ...loaders.links import listing
from ...models import tables as db
from ...models.core import clock
from ...schema import graph
from ...schema.core.connections import After, Connection, First, connect
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...schema.execution.context import Info
from ...schema.execution.limits import DEFAULT_PAGE
from ...services.acquisitions import orders as ordering
from ...services.acquisitions.funds import outstanding
from ...services.places.opening_hours import local_day
from ...services.writing import Transaction, write
from ..core.filters import matching_id
from ..core.mutations import acquiring, delete, given, optional
from ..core.roots import query


@query
def orders(
    info: Info,
    library_id: ID | None = None,
    is_open: bool | None = None,
    is_late: bool | None = None,
    first: First = DEFAULT_PAGE,
    after: After = None,
) -> Connection[graph.Order]:
    """Newest first. An order is open while copies are still to come, and late if that is past its expected day."""
    today = select(local_day(clock.bound())).where(db.Library.id == db.Order.library_id).scalar_subquery()
    awaits = outstanding(db.Order.id) > 0
    tests = ((awaits, is_open), (awaits & (db.Order.expected_on < today), is_late))
    conditions = [test if wanted else ~test for test, wanted in tests if wanted is not None]
    link = listing(db.Order, matching_id(db.Order.library_id, library_id), *conditions, order=(-db.Order.id,))
    return connect(info, link, None, first, after)


@strawberry.type
class OrderPayload(Payload):
    order: db.Order | None = shown_as(graph.Order)


@strawberry.type
class OrderLinePayload(Payload):
    order_line: db.OrderLine | None = shown_as(graph.OrderLine)


@strawberry.input(description="It names an edition, a work, a member's request or a title.")
class OrderLineInput:
    instance_id: ID | None = optional()
    work_id: ID | None = optional("For a new edition of a work that we hold.")
    title: str | None = optional()
    author: str | None = optional()
    isbn: str | None = optional()
    quantity: int | None = optional("By default, one.")
    unit_price: Decimal | None = optional()
    request_ids: list[ID] | None = optional("The requests that it answers. Their members are told.")


@strawberry.input
class OrderUpdateInput:
    number: str | None = optional()
    fund_id: ID | None = optional()
    budget_year: int | None = optional("By default, the year of ordering.")
    ordered_on: date | None = optional("By default, today.")
    expected_on: date | None = optional("By default, 30 days on.")
    notes: str | None = optional()


@strawberry.input
class OrderCreateInput(OrderUpdateInput):
    contract_id: ID
    lines: list[OrderLineInput]
    currency: str | None = optional("By default, the fund's or the library's.")


@acquiring
async def order_create(
    transaction: Transaction, input: OrderCreateInput, override_reason: str | None = None
) -> OrderPayload:
    """Place an order, and commit its price from its fund. Going past the year's budget needs an override."""
    return OrderPayload(order=await ordering.place(transaction, given(input), override_reason))


@acquiring
async def order_update(
    transaction: Transaction, id: ID, input: OrderUpdateInput, override_reason: str | None = None
) -> OrderPayload:
    order = await transaction.lock(db.Order, id)
    async with ordering.within_budget(transaction, order, override_reason):
        return OrderPayload(order=await write(transaction, order, given(input)))


@acquiring
async def order_cancel(transaction: Transaction, id: ID) -> OrderPayload:
    """Stop expecting what has not come. Requests that it answered wait for a decision again."""
    order = await transaction.lock(db.Order, id)
    await ordering.cancel(transaction, await ordering.lines_of(transaction, order))
    return OrderPayload(order=order)


@acquiring
async def order_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Refused once something has been delivered or paid."""
    return await delete(transaction, db.Order, id)


@acquiring
async def order_line_create(
    transaction: Transaction, order_id: ID, input: OrderLineInput, override_reason: str | None = None
) -> OrderLinePayload:
    order = await transaction.lock(db.Order, order_id, ("order_id",))
    async with ordering.within_budget(transaction, order, override_reason):
        return OrderLinePayload(order_line=await ordering.add_line(transaction, order, given(input)))


@acquiring
async def order_line_update(
    transaction: Transaction, id: ID, input: OrderLineInput, override_reason: str | None = None
) -> OrderLinePayload:
    line = await transaction.lock(db.OrderLine, id)
    return OrderLinePayload(order_line=await ordering.change_line(transaction, line, given(input), override_reason))


@acquiring
async def order_line_cancel(transaction: Transaction, id: ID) -> OrderLinePayload:
    """Stop expecting the copies that have not come."""
    line = await transaction.lock(db.OrderLine, id)
    await ordering.cancel(transaction, [line])
    return OrderLinePayload(order_line=line)


@acquiring
async def order_line_delete(transaction: Transaction, id: ID) -> DeletePayload:
    return await delete(transaction, db.OrderLine, id)
