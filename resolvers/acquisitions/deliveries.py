"""Deliveries."""

from datetime import date
from decimal import Decimal

import strawberry
from strawberry import ID

from ...loaders.links import listing
from ...models import tables as db
from ...models.catalogue.kinds import ItemKind
from ...schema import graph
from ...schema.core.connections import After, Connection, First, connect
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...schema.execution.context import Info
from ...schema.execution.limits import DEFAULT_PAGE
from ...services.acquisitions.deliveries import sign_off
from ...services.writing import Transaction
from ..catalogue.instances import InstanceCreateInput
from ..catalogue.works import WorkCreateInput
from ..core.filters import matching_id, within
from ..core.mutations import acquiring, delete, given, optional, update
from ..core.roots import query


@query
def deliveries(
    info: Info,
    library_id: ID | None = None,
    from_day: date | None = None,
    to_day: date | None = None,
    first: First = DEFAULT_PAGE,
    after: After = None,
) -> Connection[graph.Delivery]:
    """Deliveries, in order of their day."""
    day = db.Delivery.delivered_on
    conditions = matching_id(db.Delivery.library_id, library_id), within(day, from_day, to_day)
    return connect(info, listing(db.Delivery, *conditions, order=(day, db.Delivery.id)), None, first, after)


@strawberry.type
class DeliveryPayload(Payload):
    delivery: db.Delivery | None = shown_as(graph.Delivery)


@strawberry.input(description="With only `orderLineId`, the edition is what that line describes.")
class DeliveryLineInput:
    order_line_id: ID | None = optional("By default, the order's open line for this edition, work or title.")
    instance_id: ID | None = optional("An edition that we hold.")
    new_instance: InstanceCreateInput | None = optional("A new edition; with its `workId`, of a work that we hold.")
    new_work: WorkCreateInput | None = optional()
    is_distinct: bool | None = optional(
        "Make new records even if we hold that ISBN and title, or that title and author."
    )
    quantity: int | None = optional("By default, as many as there are barcodes, or one.")
    barcodes: list[str] | None = optional("As scanned. Any further copies get generated ones.")
    unit_price: Decimal | None = optional("By default, the order's.")
    kind: ItemKind | None = optional()
    shelf_id: ID | None = optional()
    call_number: str | None = optional()
    access_mode_id: ID | None = optional()
    may_leave_building: bool | None = optional()


@strawberry.input
class DeliveryUpdateInput:
    number: str | None = optional(
        "Of the delivery note. A contract takes each once, so a retry makes no second delivery."
    )
    delivered_on: date | None = optional("By default, today.")
    notes: str | None = optional()


@strawberry.input
class DeliverySignOffInput(DeliveryUpdateInput):
    lines: list[DeliveryLineInput]
    order_id: ID | None = optional()
    contract_id: ID | None = optional("For a delivery with no order, or of several.")
    type_id: ID | None = optional("The acquisition type; by default, purchase.")
    commitment_number: str | None = optional()
    process_number: str | None = optional()


@acquiring
async def delivery_sign_off(transaction: Transaction, input: DeliverySignOffInput) -> DeliveryPayload:
    """Catalogue what came, make its copies, and give them to those who asked or wait. All of it, or nothing."""
    return DeliveryPayload(delivery=await sign_off(transaction, given(input)))


@acquiring
async def delivery_update(transaction: Transaction, id: ID, input: DeliveryUpdateInput) -> DeliveryPayload:
    return DeliveryPayload(delivery=await update(transaction, db.Delivery, id, input))


@acquiring
async def delivery_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Undo a sign-off, unless a copy has been lent. Its copies go; its records and accession numbers stay."""
    return await delete(transaction, db.Delivery, id)
