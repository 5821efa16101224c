"""Cutter marks and tables."""

import asyncio

import strawberry
from sqlalchemy import select
from strawberry import ID

from ...formats.cutter_tables import read_table
from ...formats.records import UnreadableFile
from ...models import tables as db
from ...models.places import CutterBasis
from ...schema.context import Info
from ...schema.marks import mark_of
from ...schema.nodes import load_node
from ...schema.payloads import Payload
from ...services.desk import Desk
from ...services.ids import parse_id
from ...services.marks import giving
from ...services.refusals import ErrorCode
from ...services.values import storable
from ..mutations import cataloguing
from ..roots import query
from .libraries import LibraryPayload


@query
async def cutter_mark(info: Info, id: ID, library_id: ID | None = None) -> str | None:
    """Of a collection, instance, journal, event or series of events. By default at its own library, or the first."""
    row = await load_node(info, id)
    return await mark_of(row, info, library_id) if row and row.model in giving.MARKED else None


@strawberry.type
class CutterMarkPayload(Payload):
    cutter_mark: str | None = None


@cataloguing
async def cutter_mark_set(desk: Desk, id: ID, mark: str | None, library_id: ID | None = None) -> CutterMarkPayload:
    """Set a mark by hand. With null, it is given anew from the present title or author and the present table."""
    model, key = parse_id(id) or (db.Library, 0)
    row = await desk.session.get(model, key) if model in giving.MARKED else None
    if row is None:
        desk.stop(ErrorCode.NOT_FOUND, "There is no such collection, instance, journal, event or series.", ("id",))
    if library_id is None:
        at = getattr(row, "library_id", None) or await desk.session.scalar(select(giving.FIRST_LIBRARY))
    else:
        at = (await desk.lock(db.Library, library_id, ("library_id",))).id
    return CutterMarkPayload(cutter_mark=await giving.set_mark(desk, row, at, mark))


@cataloguing
async def cutter_marks_reset(desk: Desk, library_id: ID) -> LibraryPayload:
    """Have all of a library's marks given anew, but for those set by hand. Its labels may then be out of date."""
    library = await desk.lock(db.Library, library_id, ("library_id",))
    await giving.reset_marks(desk, library)
    return LibraryPayload(library=library)


@cataloguing
async def cutter_table_set(desk: Desk, library_id: ID, table: str | None) -> LibraryPayload:
    """Load the text of a CSV file, or with null go back to the Library of Congress table. Given marks stay."""
    library = await desk.lock(db.Library, library_id, ("library_id",))
    try:
        entries = {} if table is None else await asyncio.to_thread(read_table, storable(table))
    except UnreadableFile as fault:
        desk.stop(ErrorCode.INVALID, f"The table cannot be read: {fault}.", ("table",))
    await giving.load_table(desk, library, entries)
    return LibraryPayload(library=library)


@cataloguing
async def cutter_basis_set(desk: Desk, library_id: ID, basis: CutterBasis) -> LibraryPayload:
    """Choose what a library's marks are taken from. Given marks stay."""
    library = await desk.lock(db.Library, library_id, ("library_id",))
    library.cutter_basis = basis
    return LibraryPayload(library=library)
