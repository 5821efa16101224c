"""The editions and works of a series, in the order of their numbers."""

from typing import Any

from sqlalchemy import BigInteger, ColumnElement, Text, cast, func, or_, select, union, union_all
from sqlalchemy.dialects.postgresql import ARRAY, array

from ...loaders.links import PARENT_KEY, Link
from ...models import tables as db

_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_ROMAN = [tens + units for tens in ("", "x", "xx", "xxx", "xl", "l", "lx", "lxx", "lxxx", "xc") for units in _UNITS][1:]
_NUMBERS = "([0-9]{1,9})(?:[^0-9]+([0-9]{1,9}))?(?:[^0-9]+([0-9]{1,9}))?"
_UNNUMBERED = 10**9


def _numbers(volume: ColumnElement[Any]) -> list[ColumnElement[int]]:
    """Return the first three numbers of a volume such as "v. 2, no. 10". One with no digits may end in a numeral."""
    found = func.regexp_match(volume, _NUMBERS, type_=ARRAY(Text))
    first, second, third = (cast(found[at], BigInteger) for at in (1, 2, 3))
    roman = func.array_position(cast(array(_ROMAN), ARRAY(Text)), func.substring(func.lower(volume), r"\m(\w+)\W*$"))
    return [func.coalesce(first, roman, _UNNUMBERED), func.coalesce(second, 0), func.coalesce(third, 0)]


def _in_order(target: type[db.Instance | db.Work], column: str) -> Link:
    """Link a collection to its editions, or to their works. Each is listed once, at its lowest number."""
    edition, entry = db.Instance.__table__.alias(), db.SeriesEntry.__table__.alias()
    own = select(edition.c[column].label("id"), edition.c.volume)
    own = own.where(or_(edition.c.collection_record_id == PARENT_KEY, edition.c.id == PARENT_KEY))
    entered = select(edition.c[column], entry.c.volume).join_from(entry, edition)
    places = union_all(own, entered.where(entry.c.collection_record_id == PARENT_KEY)).subquery()
    lowest = func.min(array(_numbers(places.c.volume)), type_=ARRAY(BigInteger))
    ranked = select(places.c.id, lowest.label("numbers")).group_by(places.c.id).subquery()
    return Link(target, lambda _: target.id == ranked.c.id, (*(ranked.c.numbers[at] for at in (1, 2, 3)), ranked.c.id))


def _has_work(key: ColumnElement[int]) -> ColumnElement[bool]:
    edition, entry = db.Instance.__table__.alias(), db.SeriesEntry.__table__.alias()
    own, entered = (
        select(edition.c.collection_record_id),
        select(entry.c.collection_record_id).join_from(entry, edition),
    )
    return db.Collection.id.in_(union(*(query.where(edition.c.work_id == key) for query in (own, entered))))


MEMBERS = _in_order(db.Instance, "id")
WORKS = _in_order(db.Work, "work_id")
SERIES_OF_WORK = Link(db.Collection, _has_work, (db.Collection.id,))
