"""What the rows of every kind share: their library, and writing only what differs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import select

from ....models import tables as db
from ...catalogue.entity_lookup import row_of
from ...catalogue.headings import ensure_entities, find_entities
from ...errors import Forbidden
from ...storage import Lock, take_lock
from ...writing import ErrorCode, Given, Transaction, only, without, write
from ...writing.values import clean
from ..records.matching import Verdict

Cells = Mapping[str, str]


class Entered(NamedTuple):
    verdict: Verdict
    ids: tuple[int, ...] = ()
    """The ids of the stored rows that the sheet's row matched or made. No later row of the sheet can match them."""


@dataclass
class SheetState:
    """What the rows of one sheet share while they are entered."""

    library: str | None
    """The code or name of the library of the rows that name none."""
    taken: set[int] = field(default_factory=set)


async def named_library(transaction: Transaction, cells: Cells, sheet_state: SheetState) -> int | None:
    """Return the id of the library that the row or the option names, and make the library if it is missing."""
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
    """Return the id of the one library at which the viewer may do this, or refuse the row.

    With `or_none`, there may be no library at all.
    """
    assert transaction.access
    permitted = select(db.Library.id).where(transaction.viewer.works_at(db.Library.id, transaction.access.permission))
    ids = (await transaction.session.scalars(permitted.limit(2))).all()
    if len(ids) > 1 or not (ids or or_none):
        transaction.stop(ErrorCode.INVALID, "The row names no library: add a column for it, or give --library.")
    return ids[0] if ids else None


def texts(cells: Cells, *names: str) -> dict[str, Any]:
    """Return those of the named cells that the row has."""
    return {name: cells[name] for name in names if name in cells}


def days(cells: Cells, *names: str) -> dict[str, Any]:
    """Return those of the named cells that the row has, as dates."""
    return {name: date.fromisoformat(cells[name][:10]) for name in names if name in cells}


def with_days(cells: Cells, *day_names: str) -> Given[str]:
    """Return all the cells, with the named ones read as dates, so that `only` can pick a model's fields from them."""
    return Given({**cells, **days(cells, *day_names)})


async def enter(transaction: Transaction, row: db.Entity, values: Given[str]) -> Verdict:
    """Write a new row, or what differs of a stored one."""
    if row.id is None:
        await write(transaction, row, values)
        return Verdict.CREATED
    await transaction.authorise(row)
    before = {name: getattr(row, name) for name in values if name in row.__table__.c}
    await transaction.fill(row, only(values, *before))
    changed = without(values, *(name for name in before if getattr(row, name) == before[name]))
    transaction.check()
    if not changed:
        return Verdict.UNCHANGED
    await write(transaction, row, changed)
    return Verdict.UPDATED


def overall(first: Verdict, *others: Verdict) -> Verdict:
    """Combine the verdicts of one row's writes: the first, unless it is unchanged and another is not."""
    is_changed = any(it is not Verdict.UNCHANGED for it in others)
    return Verdict.UPDATED if first is Verdict.UNCHANGED and is_changed else first
