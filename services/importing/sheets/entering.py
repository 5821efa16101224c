"""What the rows of every kind share: their library, and writing only what differs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import select

from ....models import tables as db
from ...catalogue.headings import ensure_entities, find_entities
from ...catalogue.resolving import row_of
from ...errors import Forbidden
from ...storage import Lock, take_lock
from ...writing import ErrorCode, Transaction, write
from ...writing.values import clean
from ..records.matching import Verdict

Cells = Mapping[str, str]


class Entered(NamedTuple):
    verdict: Verdict
    ids: tuple[int, ...] = ()
    """The rows that it stands for, and that no later row of the sheet can."""


@dataclass
class SheetState:
    """What is known while one sheet is entered."""

    library: str | None
    """For rows that name none."""
    taken: set[int] = field(default_factory=set)


async def named_library(transaction: Transaction, cells: Cells, sheet_state: SheetState) -> int | None:
    """The library that the row or the option names. It is made if it is missing."""
    if not (name := cells.get("library") or (sheet_state.library or "").strip()):
        return None
    try:
        wanted = [row_of((db.Library, clean(db.Library.__table__.c.code, name)))]
    except ValueError as fault:
        transaction.stop(ErrorCode.INVALID, f"The library {fault}.")
    (id,) = await find_entities(transaction.session, db.Library, wanted)
    if id is None:
        assert transaction.access
        if not transaction.viewer.may(transaction.access.permission, None):
            raise Forbidden(f"There is no library “{name}”, and making one needs the permission at all libraries.")
        await take_lock(transaction.session, Lock.CATALOGUE)
        (id,) = (await ensure_entities(transaction.session, transaction.changes, db.Library, wanted)).ids
    return id


async def only_library(transaction: Transaction, *, or_none: bool = False) -> int | None:
    """The one library at which the viewer may do this. With `or_none`, an installation may have none at all."""
    assert transaction.access
    permitted = select(db.Library.id).where(transaction.viewer.works_at(db.Library.id, transaction.access.permission))
    ids = (await transaction.session.scalars(permitted.limit(2))).all()
    if len(ids) > 1 or not (ids or or_none):
        transaction.stop(ErrorCode.INVALID, "The row names no library: add a column for it, or give --library.")
    return ids[0] if ids else None


def texts(cells: Cells, *names: str) -> dict[str, Any]:
    return {name: cells[name] for name in names if name in cells}


def days(cells: Cells, *names: str) -> dict[str, Any]:
    return {name: date.fromisoformat(cells[name][:10]) for name in names if name in cells}


async def enter(transaction: Transaction, row: db.Entity, values: Mapping[str, Any]) -> Verdict:
    """Write a new row, or what differs of a stored one."""
    if row.id is None:
        await write(transaction, row, values)
        return Verdict.CREATED
    await transaction.authorise(row)
    before = {name: getattr(row, name) for name in values if name in row.__table__.c}
    await transaction.fill(row, values)
    changed = {
        name: value for name, value in values.items() if name not in before or getattr(row, name) != before[name]
    }
    transaction.check()
    if not changed:
        return Verdict.UNCHANGED
    await write(transaction, row, changed)
    return Verdict.UPDATED


def overall(first: Verdict, *others: Verdict) -> Verdict:
    is_changed = any(it is not Verdict.UNCHANGED for it in others)
    return Verdict.UPDATED if first is Verdict.UNCHANGED and is_changed else first
