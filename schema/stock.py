"""Copies' histories, write-offs, and the stock."""

from __future__ import annotations

from datetime import date

import strawberry

from ..loaders.links import foreign_key, link_table
from ..models import tables as db
from ..models.stock import ItemEventKind
from . import graph
from .core.actors import Actor, actor
from .core.connections import Connection
from .core.describing import described
from .core.fields import one, paged
from .core.nodes import Node

strawberry.enum(ItemEventKind, description="`DISCARDED` is a write-off; `REINSTATED` undoes that or a binding.")


@strawberry.type(description="One entry in a copy's history.")
class ItemEvent(Node):
    kind: ItemEventKind
    happened_on: date
    reason: str | None
    responsible: str | None = described("Who was responsible for a replacement.")
    recorded_by: Actor | None = actor(db.ItemEvent.recorded_by_id)
    item: graph.Item = one(foreign_key(db.ItemEvent.item_id))
    replacement: graph.Item | None = one(foreign_key(db.ItemEvent.replacement_id))
    write_off: WriteOff | None = one(foreign_key(db.ItemEvent.write_off_id))


@strawberry.type(description="Copies of one edition that have left a library's stock.")
class WriteOff(Node):
    number: str | None = described("The number of the document that records it.")
    quantity: int
    written_off_on: date
    reason: str
    signed_by: Actor | None = actor(db.WriteOff.signed_by_id)
    library: graph.Library = one(foreign_key(db.WriteOff.library_id))
    instance: graph.Instance = one(foreign_key(db.WriteOff.instance_id))
    items: Connection[graph.Item] = paged(link_table(db.ItemEvent.write_off_id, db.ItemEvent.item_id))


@strawberry.type(description="`received` less `writtenOff` is `inStock`.")
class Stock:
    received: int = described("Every copy that has been entered, by whatever way.")
    written_off: int
    in_stock: int
    missing: int = described("Of those in stock, the mislaid and the lost.")
