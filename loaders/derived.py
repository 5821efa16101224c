"""Answers that a service works out from many rows: free slots, citations and linked data.

A MARC record is read as its viewer, and the others hold no private row.
Citations and linked data come from the public catalogue alone, and a slot shows
nothing of other people's bookings but the times that they leave free.
"""

from collections.abc import Awaitable, Callable, Sequence

from ..formats.bibframe.writing import Syntax
from ..formats.writing.editions import Edition
from ..models.core.viewer import Viewer
from ..models.tables import Entity
from ..services.bookings import slots
from ..services.exporting.marc_records import marc_records
from ..services.exporting.rows import Read
from ..services.linked_data.documents import Document, document
from ..services.storage import Database
from .reader import Row

ReadEditions = Callable[[Read, Sequence[int]], Awaitable[list[Edition | None]]]


async def alternative_slots(database: Database, booking: Row) -> list[slots.Slot]:
    """Find the slots that the holder of a displaced booking could book in its place."""
    async with database.session() as session:
        return await slots.alternatives(session, booking)


async def cited_editions(database: Database, read: ReadEditions, keys: Sequence[int]) -> list[Edition | None]:
    """Read the edition to cite for each work or instance."""
    return await read(database.rows, keys)


async def marc_sources(database: Database, viewer: Viewer, keys: Sequence[int]) -> list[bytes | None]:
    """Read each instance's MARC record for a cataloguer. It comes from the primary, as they may edit what they read."""
    async with database.writes.connect() as connection:
        return await marc_records(connection, viewer, keys)


async def linked_data_document(
    database: Database, model: type[Entity], key: int, syntax: Syntax, base: str, after: int
) -> Document:
    """Describe an entity in BIBFRAME, with a page of what belongs to it."""
    async with database.reads.connect() as connection:
        return await document(connection, model, key, syntax, base, after)
