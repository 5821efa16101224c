"""Whether a viewer may load a catalogue record."""

from collections.abc import Collection, Sequence

from ...formats.records import Copy
from ...models.core.viewer import Permission, Viewer
from ...models.tables import Library
from ..catalogue.entity_lookup import row_of
from ..catalogue.headings import find_entities
from ..storage import Database


async def libraries_barred(database: Database, viewer: Viewer, copies: Sequence[Copy]) -> set[str]:
    """Return the names of the copies' libraries at which the viewer may not catalogue.

    A new library needs the permission at all libraries.
    """
    names = [*{copy.library for copy in copies if copy.library}]
    if not names or viewer.may(Permission.CATALOGUE, None):
        return set()
    async with database.session() as session:
        ids = await find_entities(session, Library, [row_of((Library, name)) for name in names])
    return {name for name, id in zip(names, ids, strict=True) if not viewer.may(Permission.CATALOGUE, id)}


def catalogue_refusal(viewer: Viewer, copies: Sequence[Copy] = (), barred: Collection[str] = ()) -> str | None:
    """Return why the viewer may not load a record with these copies, or None if they may."""
    if not viewer.may_somewhere(Permission.CATALOGUE):
        return "this needs the catalogue permission"
    library = next((copy.library for copy in copies if copy.library in barred), None)
    return library and f"its copy needs the catalogue permission at the library “{library}”"
