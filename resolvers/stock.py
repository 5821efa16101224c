"""Replacing and writing off copies, and counting them."""

from datetime import date

import strawberry
from sqlalchemy import func, select
from strawberry import ID

from ..loaders.links import listing
from ..loaders.reader import Window
from ..models import tables as db
from ..models.catalogue.kinds import MISSING, ItemStatus
from ..models.core.keys import among
from ..models.core.viewer import Permission
from ..models.stock import OF_STOCK
from ..schema import graph
from ..schema.core.connections import After, Connection, First, connect
from ..schema.core.describing import described
from ..schema.core.nodes import load_node
from ..schema.core.payloads import DeletePayload, Payload, shown_as
from ..schema.execution.context import Info
from ..schema.execution.limits import DEFAULT_PAGE
from ..services.errors import Forbidden, LimitExceeded
from ..services.stock.replacing import replace
from ..services.stock.writing_off import write_off
from ..services.writing import Transaction
from ..services.writing.values import storable
from .catalogue.items import ItemPayload
from .core.filters import keyed, within
from .core.mutations import delete, given, mutation, optional, update
from .core.roots import query

MOST_SCANNED = 5_000
keeping_stock = mutation(Permission.ACQUISITIONS)


@query
async def stock(info: Info, library_id: ID | None = None, instance_id: ID | None = None) -> graph.Stock:
    """Of one edition or all, at one library or all."""
    status, count = db.Item.status, func.count
    counts = select(
        count().label("received"),
        count().filter(status == ItemStatus.WRITTEN_OFF).label("written_off"),
        count().filter(status != ItemStatus.WRITTEN_OFF).label("in_stock"),
        count().filter(status.in_(MISSING)).label("missing"),
    ).where(keyed(db.Item.library_id, library_id), keyed(db.Item.instance_id, instance_id))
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
    """By day."""
    it = db.WriteOff
    conditions = keyed(it.library_id, library_id), within(it.written_off_on, from_day, to_day)
    return connect(info, listing(it, *conditions, order=(it.written_off_on, it.id)), None, first, after)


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
    if len(barcodes) > MOST_SCANNED:
        raise LimitExceeded(f"A stocktake has at most {MOST_SCANNED:,} barcodes.")
    shelf = await load_node(info, shelf_id)
    if shelf is None or shelf.model is not db.Shelf:
        return None
    if not any(info.context.viewer.may(it, shelf.library_id) for it in (*OF_STOCK, Permission.CATALOGUE)):
        raise Forbidden("`stocktake` is for the staff of the shelf's library.")
    scanned = dict.fromkeys(filter(None, (storable(it).strip() for it in barcodes)))
    belongs = (db.Item.shelf_id == shelf.id) & (db.Item.status == ItemStatus.AVAILABLE)
    link = listing(db.Item, belongs | among(db.Item.barcode, scanned))
    ((items, _),) = await info.context.loaders.reader.rows(link, [0], Window())
    seen = {it.barcode: it for it in items if it.barcode in scanned}
    return Stocktake(
        in_place=sum(it.shelf_id == shelf.id and it.status is ItemStatus.AVAILABLE for it in seen.values()),
        missing=[it for it in items if it.barcode not in scanned],
        misplaced=[it for it in seen.values() if it.shelf_id != shelf.id],
        unexpected=[it for it in seen.values() if it.status is not ItemStatus.AVAILABLE],
        unknown_barcodes=[it for it in scanned if it not in seen],
    )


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
    await replace(
        transaction,
        item,
        await transaction.lock(db.Item, input.replacement_id, ("input", "replacement_id")),
        given(input),
    )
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
    """Its copies return to the stock."""
    return await delete(transaction, db.WriteOff, id)
