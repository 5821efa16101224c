"""Cutter marks and tables."""

import asyncio

import strawberry
from strawberry import ID

from ...formats.records import UnreadableFile
from ...formats.shelving.cutter_tables import read_table
from ...models import tables as db
from ...models.places import CutterBasis
from ...schema.core.nodes import load_node
from ...schema.core.payloads import Payload
from ...schema.execution.context import Info
from ...schema.shelving.cutter_marks import mark_of
from ...services.shelving import cutter_marks
from ...services.writing import ErrorCode, Transaction
from ...services.writing.values import storable
from ..core.mutations import cataloguing
from ..core.roots import query
from ..places.libraries import LibraryPayload


@query
async def cutter_mark(info: Info, id: ID, library_id: ID | None = None) -> str | None:
    """The Cutter mark of a collection, instance, journal, event or series of events.

    By default it is the mark at the row's own library, or else at the first library.
    """
    row = await load_node(info, id)
    return await mark_of(row, info, library_id) if row and row.model in cutter_marks.MARKED else None


@strawberry.type
class CutterMarkPayload(Payload):
    cutter_mark: str | None = None


@cataloguing
async def cutter_mark_set(
    transaction: Transaction, id: ID, mark: str | None, library_id: ID | None = None
) -> CutterMarkPayload:
    """Set a mark by hand. With null, it is given anew from the present title or author and the present table."""
    return CutterMarkPayload(cutter_mark=await cutter_marks.set_mark_by_id(transaction, id, library_id, mark))


@cataloguing
async def cutter_marks_reset(transaction: Transaction, library_id: ID) -> LibraryPayload:
    """Have all of a library's marks given anew, but for those set by hand. Its labels may then be out of date."""
    library = await transaction.lock(db.Library, library_id, ("library_id",))
    await cutter_marks.reset_marks(transaction, library)
    return LibraryPayload(library=library)


@cataloguing
async def cutter_table_set(transaction: Transaction, library_id: ID, table: str | None) -> LibraryPayload:
    """Load the text of a CSV file, or with null go back to the Library of Congress table. Given marks stay."""
    library = await transaction.lock(db.Library, library_id, ("library_id",))
    try:
        entries = {} if table is None else await asyncio.to_thread(read_table, storable(table))
    except UnreadableFile as fault:
        transaction.stop(ErrorCode.INVALID, f"The table cannot be read: {fault}.", ("table",))
    await cutter_marks.load_table(transaction, library, entries)
    return LibraryPayload(library=library)


@cataloguing
async def cutter_basis_set(transaction: Transaction, library_id: ID, basis: CutterBasis) -> LibraryPayload:
    """Choose what a library's marks are taken from. Given marks stay."""
    library = await transaction.lock(db.Library, library_id, ("library_id",))
    library.cutter_basis = basis
    return LibraryPayload(library=library)
