"""Libraries."""

from __future__ import annotations

import strawberry

from ..loaders.links import foreign_key, reverse_key
from ..models import tables as db
from . import graph
from .connections import Connection
from .describing import described
from .fields import one, paged
from .nodes import Node


@strawberry.type(description="One branch or institution. All of them share the catalogue.")
class Library(Node):
    name: str
    code: str | None = described("How imported records name it.")
    time_zone: str = described("An IANA name, such as `Europe/Berlin`.")
    region: graph.Region | None = one(foreign_key(db.Library.region_id))
    items: Connection[graph.Item] = paged(reverse_key(db.Item.library_id))
