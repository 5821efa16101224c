"""Walking along a shelf."""

from typing import Annotated

import strawberry
from sqlalchemy import select, tuple_
from strawberry import ID

from ...loaders.batching import by_id
from ...loaders.links import listing
from ...loaders.reader import Window
from ...models import tables as db
from ...schema import graph
from ...schema.core.connections import page_size
from ...schema.execution.context import Info, place_of
from ...services.shelving.locations import HAS_A_PLACE
from ...services.storage import lookup_key
from ..core.roots import query

_ORDER = (db.Item.shelf_key, db.Item.id)


@strawberry.type(description="Both lists are in shelf order. Browse from the copy at either end to go further.")
class ShelfView:
    before: list[graph.Item]
    item: graph.Item
    after: list[graph.Item]


@query
async def shelf_browse(
    info: Info,
    item_id: ID,
    first: Annotated[int | None, strawberry.argument(description="How many on each side.")] = 5,
    same_shelf: bool = False,
) -> ShelfView | None:
    """A copy's neighbours by call number in its library, those on loan included. Null if it has no call number."""
    loaders, size = info.context.loaders, page_size(first, 5)
    item = await loaders.one(place_of(info), by_id(db.Item), lookup_key(db.Item, item_id))
    if item is None or item.shelf_key is None:
        return None
    near = select(db.Item.id).filter_by(library_id=item.library_id).where(HAS_A_PLACE).limit(size).correlate(None)
    near = near.where(db.Item.shelf_key.is_not(None), *([db.Item.shelf_id == item.shelf_id] if same_shelf else []))
    place, here = tuple_(*_ORDER), (item.shelf_key, item.id)
    sides = near.where(place < here).order_by(*(it.desc() for it in _ORDER)), near.where(place > here).order_by(*_ORDER)
    links = [listing(db.Item, db.Item.id.in_(side), order=_ORDER) for side in sides]
    before, after = [(await loaders.rows(place_of(info), link, 0, Window())).rows for link in links]
    return ShelfView(before=before, item=item, after=after)
