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
from ..storage import ConnectionOrSession, Database, insert_rows
from ..writing import ErrorCode, Transaction
from .cutter_headings import SOURCES, headings_of

MARKED = (*SOURCES, Collection, db.Journal)
FIRST_LIBRARY = select(func.min(db.Library.id)).correlate(None).scalar_subquery()


def _given_by(library_id: int | None) -> ColumnElement[bool]:
    return func.coalesce(CutterMark.library_id, FIRST_LIBRARY).is_not_distinct_from(library_id)


async def _bearers(
    connection: ConnectionOrSession, model: type[db.Entity], keys: Sequence[int]
) -> dict[int, tuple[Any, int]]:
    """A journal has the mark of its record, and a collection of one that of its member."""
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
    bearers = await _bearers(connection, model, keys)
    found: dict[tuple[Any, int], str] = {}
    for kind in SOURCES:
        if own := {key for it, key in bearers.values() if it is kind}:
            found |= {(kind, key): it for key, it in (await _stored_or_new(connection, kind, own, library_id)).items()}
    return [found.get(bearers[key]) if key in bearers else None for key in keys]


async def marks_of(
    database: Database, model: type[db.Entity], library_id: int | None, keys: Sequence[int]
) -> list[str | None]:
    """With no library, the first one's."""
    async with database.writes.begin() as connection:
        return await _marks(connection, model, library_id, keys)


async def set_mark(transaction: Transaction, row: db.Entity, library_id: int | None, mark: str | None) -> str | None:
    """By hand, or with None anew from the table."""
    model, key = (await _bearers(transaction.session, type(row), [row.id]))[row.id]
    given = CutterMark(entity=model.__tablename__, entity_id=key, library_id=library_id, is_by_hand=True)
    await transaction.authorise(given)
    await transaction.session.execute(
        delete(CutterMark).filter_by(entity=given.entity, entity_id=key).where(_given_by(library_id))
    )
    transaction.changes.note(model, [key])
    if mark is None:
        return (await _marks(transaction.session, model, library_id, [key]))[0]
    await transaction.fill(given, {"mark": mark}, ())
    await transaction.save(given)
    return given.mark


async def reset_marks(transaction: Transaction, library: db.Library) -> None:
    await transaction.session.execute(delete(CutterMark).filter_by(is_by_hand=False).where(_given_by(library.id)))
    transaction.changes.note(db.Library, [library.id])


async def load_table(transaction: Transaction, library: db.Library, table: dict[str, str]) -> None:
    """An empty one brings the Library of Congress's back."""
    await transaction.session.execute(delete(CutterEntry).filter_by(library_id=library.id))
    rows = [{"prefix": prefix, "mark": mark} for prefix, mark in table.items()]
    await insert_rows(transaction.session, CutterEntry, rows, library_id=library.id)
    transaction.changes.note(db.Library, [library.id])


async def library_named(transaction: Transaction, name: str | None) -> db.Library:
    """By its code or name. The only one needs neither."""
    libraries = (await transaction.session.scalars(select(db.Library).order_by(db.Library.id))).all()
    found = [it for it in libraries if name in (None, it.code, it.name)]
    if len(found) != 1:
        known = ", ".join(it.code or it.name for it in libraries[:20]) or "none yet"
        transaction.stop(ErrorCode.NOT_FOUND, f"Name one library with --library. There are: {known}.")
    return found[0]


async def drop_marks(transaction: Transaction, row: Any) -> None:
    await transaction.session.execute(delete(CutterMark).filter_by(entity=row.__tablename__, entity_id=row.id))
