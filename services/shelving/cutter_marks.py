"""Giving Cutter marks.

A mark is worked out when it is first asked for, and then stored. So an import pays nothing, and no later change of a
title, an author or a table, by whatever route, can alter a mark that anyone has seen.
"""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import ColumnElement, delete, func, select

from ...formats.shelving.cutter_marks import initials_of, mark_for
from ...models import tables as db
from ...models.catalogue.publications import Collection, CollectionRecord
from ...models.core.keys import among
from ...models.places import CutterBasis
from ...models.shelving import CutterEntry, CutterMark
from ..storage import ConnectionOrSession, Database, insert_rows, parse_id
from ..writing import ErrorCode, Given, Transaction
from .cutter_headings import SOURCES, headings_of

MARKED = (*SOURCES, Collection, db.Journal)
FIRST_LIBRARY = select(func.min(db.Library.id)).correlate(None).scalar_subquery()


def _given_by(library_id: int | None) -> ColumnElement[bool]:
    """Return the condition that a mark is this library's.

    A mark stored with no library belongs to the first library.
    """
    return func.coalesce(CutterMark.library_id, FIRST_LIBRARY).is_not_distinct_from(library_id)


async def _marked_rows(
    connection: ConnectionOrSession, model: type[db.Entity], keys: Sequence[int]
) -> dict[int, tuple[Any, int]]:
    """Return, for each key, the model and key of the row that its mark is stored for.

    A journal has the mark of its record, and a collection of one has that of its member.
    """
    if model is db.Journal:
        records = await connection.execute(select(db.Journal.id, db.Journal.instance_id).where(among(model.id, keys)))
        return {key: (db.Instance, instance_id) for key, instance_id in records}
    if model is Collection:
        named = set(await connection.scalars(select(CollectionRecord.id).where(among(CollectionRecord.id, keys))))
        return {key: (CollectionRecord if key in named else db.Instance, key) for key in keys}
    return {key: (model, key) for key in keys}


async def _stored_or_new(
    connection: ConnectionOrSession, model: type[db.Entity], keys: set[int], library_id: int | None
) -> dict[int, str]:
    """Return a library's marks for these rows, working out and storing those that are missing."""
    entity = model.__tablename__
    stored = select(CutterMark.entity_id, CutterMark.mark).filter_by(entity=entity)
    stored = stored.where(among(CutterMark.entity_id, keys), _given_by(library_id))
    marks: dict[int, str] = dict((await connection.execute(stored)).all())
    if not (missing := keys - marks.keys()):
        return marks
    basis = await connection.scalar(select(db.Library.cutter_basis).filter_by(id=library_id)) or CutterBasis.TITLE
    headings = await headings_of(connection, model, missing, basis)
    initials = {initial for heading in headings.values() for initial in initials_of(heading)}
    entries = select(CutterEntry.prefix, CutterEntry.mark).filter_by(library_id=library_id).order_by(CutterEntry.prefix)
    table = [(a, b) for a, b in await connection.execute(entries.where(func.left(CutterEntry.prefix, 1).in_(initials)))]
    rows = [{"entity_id": key, "mark": mark_for(headings[key], table)} for key in sorted(headings)]
    await insert_rows(connection, CutterMark, rows, if_new=True, entity=entity, library_id=library_id)
    return dict((await connection.execute(stored)).all())


async def _marks(
    connection: ConnectionOrSession, model: type[db.Entity], library_id: int | None, keys: Sequence[int]
) -> list[str | None]:
    library_id = library_id or await connection.scalar(select(FIRST_LIBRARY))
    marked_rows = await _marked_rows(connection, model, keys)
    found: dict[tuple[Any, int], str] = {}
    for kind in SOURCES:
        if own := {key for it, key in marked_rows.values() if it is kind}:
            found |= {(kind, key): it for key, it in (await _stored_or_new(connection, kind, own, library_id)).items()}
    return [found.get(marked_rows[key]) if key in marked_rows else None for key in keys]


async def marks_of(
    database: Database, model: type[db.Entity], library_id: int | None, keys: Sequence[int]
) -> list[str | None]:
    """Return a library's mark for each row. With no library, return the first library's marks."""
    async with database.writes.begin() as connection:
        return await _marks(connection, model, library_id, keys)


async def set_mark(transaction: Transaction, row: db.Entity, library_id: int | None, mark: str | None) -> str | None:
    """Set a row's mark by hand or, with None, work it out anew from the table. Return the mark."""
    model, key = (await _marked_rows(transaction.session, type(row), [row.id]))[row.id]
    given = CutterMark(entity=model.__tablename__, entity_id=key, library_id=library_id, is_by_hand=True)
    await transaction.authorise(given)
    former = delete(CutterMark).filter_by(entity=given.entity, entity_id=key).where(_given_by(library_id))
    await transaction.session.execute(former)
    transaction.changes.note(model, [key])
    if mark is None:
        return (await _marks(transaction.session, model, library_id, [key]))[0]
    await transaction.fill(given, Given(mark=mark), ())
    await transaction.save(given)
    return given.mark


async def reset_marks(transaction: Transaction, library: db.Library) -> None:
    """Delete a library's marks, except those set by hand, so that they are worked out anew."""
    await transaction.session.execute(delete(CutterMark).filter_by(is_by_hand=False).where(_given_by(library.id)))
    transaction.changes.note(db.Library, [library.id])


async def load_table(transaction: Transaction, library: db.Library, table: dict[str, str]) -> None:
    """Replace a library's Cutter table. An empty table brings back the Library of Congress's."""
    await transaction.session.execute(delete(CutterEntry).filter_by(library_id=library.id))
    rows = [{"prefix": prefix, "mark": mark} for prefix, mark in table.items()]
    await insert_rows(transaction.session, CutterEntry, rows, library_id=library.id)
    transaction.changes.note(db.Library, [library.id])


async def library_named(transaction: Transaction, name: str | None) -> db.Library:
    """Return the library with this code or name. If there is only one library, the name may be None."""
    libraries = (await transaction.session.scalars(select(db.Library).order_by(db.Library.id))).all()
    found = [it for it in libraries if name in (None, it.code, it.name)]
    if len(found) != 1:
        choices = ", ".join(it.code or it.name for it in libraries[:20]) or "none yet"
        transaction.stop(ErrorCode.NOT_FOUND, f"Name one library with --library. There are: {choices}.")
    return found[0]


async def drop_marks(transaction: Transaction, row: Any) -> None:
    await transaction.session.execute(delete(CutterMark).filter_by(entity=row.__tablename__, entity_id=row.id))


async def set_mark_by_id(transaction: Transaction, id: str, library_id: str | None, mark: str | None) -> str | None:
    """Do `set_mark` for global ids. The library is by default the row's own, or else the first."""
    model, key = parse_id(id) or (db.Library, 0)
    row = await transaction.session.get(model, key) if model in MARKED else None
    if row is None:
        message = "There is no such collection, instance, journal, event or series."
        transaction.stop(ErrorCode.NOT_FOUND, message, ("id",))
    if library_id is None:
        library_key = getattr(row, "library_id", None) or await transaction.session.scalar(select(FIRST_LIBRARY))
    else:
        library_key = (await transaction.lock(db.Library, library_id, ("library_id",))).id
    return await set_mark(transaction, row, library_key, mark)
