"""The field that shows a Cutter mark."""

from functools import partial
from typing import Any

from strawberry import ID

from ...loaders.batching import by_id
from ...loaders.reader import Row
from ...models import tables as db
from ...services.shelving.cutter_marks import marks_of
from ...services.storage import lookup_key
from ..core.fields import resolved
from ..execution.context import Info, place_of


async def mark_of(root: Row, info: Info, library_id: ID | None = None) -> str | None:
    """Return a row's Cutter mark at a library: by default the row's own library, or else the first."""
    loaders, place, key = info.context.loaders, place_of(info), getattr(root, "library_id", None)
    if library_id is not None:
        if not (library := await loaders.one(place, by_id(db.Library), lookup_key(db.Library, library_id))):
            return None
        key = library.id
    read = partial(marks_of, info.context.database, root.model, key)
    mark: str | None = await loaders.load((place, marks_of, root.model, key), root.id, read)
    return mark


def cutter_mark() -> Any:
    async def resolve(root: Row, info: Info, library_id: ID | None = None) -> Any:
        return await mark_of(root, info, library_id)

    return resolved(resolve, "At a library: by default its own, or else the first. Once given, it stays.")
