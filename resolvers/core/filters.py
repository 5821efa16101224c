"""Conditions from a query's optional arguments."""

from datetime import date

from sqlalchemy import ColumnElement, and_, true

from ...loaders.links import Attribute
from ...models.core.keys import target_of
from ...services.storage import lookup_key
from ...services.writing.values import require_date


def keyed(column: Attribute, id: str | None) -> ColumnElement[bool]:
    """An id of nothing, or of another type, matches no row."""
    return true() if id is None else column.in_([lookup_key(target_of(column.expression), id)])


def within(column: Attribute, from_day: date | None, to_day: date | None) -> ColumnElement[bool]:
    """Both days are included."""
    return and_(
        column >= require_date(from_day, "fromDay") if from_day else true(),
        column <= require_date(to_day, "toDay") if to_day else true(),
    )
