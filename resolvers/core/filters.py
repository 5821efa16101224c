"""Conditions from a query's optional arguments."""

from datetime import date

from sqlalchemy import ColumnElement, and_, true

from ...loaders.links import Attribute
from ...models.core.keys import target_of
from ...services.storage import lookup_key
from ...services.writing.values import require_date


def matching_id(column: Attribute, id: str | None) -> ColumnElement[bool]:
    """Return the condition that a foreign key has this id, if one is given.

    A malformed or foreign id matches no row.
    """
    return true() if id is None else column.in_([lookup_key(target_of(column.expression), id)])


def within(column: Attribute, from_day: date | None, to_day: date | None) -> ColumnElement[bool]:
    """Return the condition that a date lies in the period. Both days are included, and either may be left out."""
    return and_(
        column >= require_date(from_day, "fromDay") if from_day else true(),
        column <= require_date(to_day, "toDay") if to_day else true(),
    )
