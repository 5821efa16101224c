"""How much of a subject each floor, room and shelf holds."""

from __future__ import annotations

from typing import Any

import strawberry

from ...loaders.links import PARENT_KEY, Attribute, by_score
from ...models import tables as db
from ...models.core.keys import target_of
from ...services.shelving.locations import copies_by
from .. import graph
from ..core.fields import ranked


@strawberry.type
class FloorShare:
    floor: graph.Floor
    copies: int


@strawberry.type
class RoomShare:
    room: graph.Room
    copies: int


@strawberry.type
class ShelfShare:
    shelf: graph.Shelf
    copies: int


_SHARES: dict[type[db.Entity], Any] = {db.Floor: FloorShare, db.Room: RoomShare, db.Shelf: ShelfShare}


def copies_by_place(column: Attribute) -> Any:
    place = target_of(column.expression)
    return ranked(
        by_score(place, copies_by(column, PARENT_KEY)),
        lambda row, copies: _SHARES[place](**{place.__tablename__: row}, copies=copies),
        "Those that hold most copies on this subject and its sub-topics.",
    )
