"""Replacing and writing off copies, and counting them."""

from datetime import date

import strawberry
from strawberry import ID

from ..loaders.links import listing
from ..loaders.reader import Window
from ..models import tables as db
from ..models.core.viewer import Permission
from ..schema import graph
from ..schema.core.connections import After, Connection, First, connect
from ..schema.core.describing import described
from ..schema.core.nodes import load_node
from ..schema.core.payloads import DeletePayload, Payload, shown_as
from ..schema.execution.context import Info
from ..schema.execution.limits import DEFAULT_PAGE
from ..services.stock import counting
from ..services.stock.replacing import replace
from ..services.stock.writing_off import write_off
from ..services.writing import Transaction
from .catalogue.items import ItemPayload
from .core.filters import matching_id, within
from .core.mutations import delete, given, mutation, optional, update
from .core.roots import query

MOST_SCANNED = counting.MOST_SCANNED
keeping_stock = mutation(Permission.ACQUISITIONS)


@query
async def stock(info: Info, library_id: ID | None = None, instance_id: ID | None = None) -> graph.Stock:
    """Counts of the copies of one edition or all, at one library or all."""
    counts = counting.STOCK_COUNTS.where(
        matching_id(db.Item.library_id, library_id), matching_id(db.Item.instance_id, instance_id)
    )
    return graph.Stock(**(await info.context.loaders.reader.summary(db.Item, counts))[0]._asdict())


@query
def write_offs(
    info: Info,
    library_id: ID | None = None,
    from_day: date | None = None,
    to_day: date | None = None,
    first: First = DEFAULT_PAGE,
    after: After = None,
) -> Connection[graph.WriteOff]:
    """Write-offs, in order of their day."""
    day = db.WriteOff.written_off_on
    conditions = matching_id(db.WriteOff.library_id, library_id), within(day, from_day, to_day)
    return connect(info, listing(db.WriteOff, *conditions, order=(day, db.WriteOff.id)), None, first, after)


@strawberry.type(description="A copy can be both `misplaced` and `unexpected`.")
class Stocktake:
    in_place: int
    missing: list[graph.Item] = described("They should be on this shelf, and were not scanned.")
    misplaced: list[graph.Item] = described("They were scanned, and belong elsewhere.")
    unexpected: list[graph.Item] = described("They were scanned, and are recorded as not available: check them in.")
    unknown_barcodes: list[str]


@query
async def stocktake(info: Info, shelf_id: ID, barcodes: list[str]) -> Stocktake | None:
    """Compare up to 5,000 scans of a shelf with the records. It writes nothing; `itemMarkMislaid` records a loss."""
    scanned = counting.distinct_barcodes(barcodes)
    shelf = await load_node(info, shelf_id)
    if shelf is None or shelf.model is not db.Shelf:
        return None
    counting.require_stock_staff(info.context.viewer, shelf.library_id)
    link = listing(db.Item, counting.expected_or_scanned(shelf.id, scanned))
    ((items, _),) = await info.context.loaders.reader.rows(link, [0], Window())
    return Stocktake(**counting.compare(shelf.id, scanned, items))


@strawberry.input
class ItemEventUpdateInput:
    happened_on: date | None = optional()
    reason: str | None = optional()
    responsible: str | None = optional("Who was responsible for a replacement.")


@strawberry.input
class ItemReplaceInput(ItemEventUpdateInput):
    replacement_id: ID = described("The copy that takes its place.")


@keeping_stock
async def item_replace(transaction: Transaction, id: ID, input: ItemReplaceInput) -> ItemPayload:
    """Record that a lost, mislaid, damaged or written-off copy has been replaced. Holds on it pass to the other."""
    item = await transaction.lock(db.Item, id)
    replacement = await transaction.lock(db.Item, input.replacement_id, ("input", "replacement_id"))
    await replace(transaction, item, replacement, given(input))
    return ItemPayload(item=item)


@strawberry.type
class ItemEventPayload(Payload):
    item_event: db.ItemEvent | None = shown_as(graph.ItemEvent)


@keeping_stock
async def item_event_update(transaction: Transaction, id: ID, input: ItemEventUpdateInput) -> ItemEventPayload:
    return ItemEventPayload(item_event=await update(transaction, db.ItemEvent, id, input))


@strawberry.type
class WriteOffPayload(Payload):
    write_off: db.WriteOff | None = shown_as(graph.WriteOff)


@strawberry.input
class WriteOffUpdateInput:
    reason: str | None = optional()
    written_off_on: date | None = optional("By default, today.")
    number: str | None = optional("Of the act that records it.")


@strawberry.input
class WriteOffCreateInput(WriteOffUpdateInput):
    item_ids: list[ID] = described("Copies of one edition at one library.")
    reason: str


@keeping_stock
async def write_off_create(transaction: Transaction, input: WriteOffCreateInput) -> WriteOffPayload:
    """Refused for a copy on loan. Holds move to other copies; where none is left, their members are told."""
    return WriteOffPayload(write_off=await write_off(transaction, given(input)))


@keeping_stock
async def write_off_update(transaction: Transaction, id: ID, input: WriteOffUpdateInput) -> WriteOffPayload:
    return WriteOffPayload(write_off=await update(transaction, db.WriteOff, id, input))


@keeping_stock
async def write_off_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Undo a write-off. Its copies return to the stock."""
    return await delete(transaction, db.WriteOff, id)
