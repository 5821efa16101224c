"""Where a subject's copies stand, and where a new copy might."""

from typing import Any

from sqlalchemy import ColumnElement, Select, Subquery, case, func, literal_column, select
from sqlalchemy.orm import InstrumentedAttribute

from ...models import tables as db
from ...models.catalogue.classes import FILINGS
from ...models.catalogue.hierarchies import SUBJECTS
from ...models.catalogue.kinds import DIGITAL, ItemStatus

_AWAY = (ItemStatus.ON_LOAN, ItemStatus.IN_TRANSIT, ItemStatus.ON_HOLD_SHELF, ItemStatus.DAMAGED)
HAS_A_PLACE = db.Item.status.in_([ItemStatus.AVAILABLE, *_AWAY]) & db.Item.kind.not_in(DIGITAL)
"""The condition that a copy is on the shelves, or will come back to them."""
_SHELVED = select(db.Item.shelf_id).join(db.Instance).join(db.Shelf, db.Shelf.id == db.Item.shelf_id)


def _filed_under(subjects: Select[Any]) -> ColumnElement[bool]:
    return db.Instance.work_id.in_(select(FILINGS.c.work_id).where(FILINGS.c.subject_id.in_(subjects)))


def copies_by(place: InstrumentedAttribute[Any], subject: ColumnElement[int]) -> Subquery:
    """Count, for each shelf, room or floor, the copies that it holds of a subject and its sub-topics."""
    copies = _SHELVED.join(db.Room, db.Room.id == db.Shelf.room_id).where(_filed_under(SUBJECTS.below(subject)))
    return copies.with_only_columns(place.label("id"), func.count().label("score")).group_by(place).subquery()


def fitness_for(work_id: int) -> ColumnElement[int]:
    """Return, as SQL, how well a shelf suits a new copy of a work.

    Other copies of the work count most, then the narrowest subject area that covers it, then copies on the same
    subjects.
    """
    subjects = select(FILINGS.c.subject_id).where(FILINGS.c.work_id == work_id).correlate(None)
    on_shelf = select(func.count()).select_from(db.Item).join(db.Instance).where(db.Item.shelf_id == db.Shelf.id)
    has_work = func.least(on_shelf.where(db.Instance.work_id == work_id).scalar_subquery(), 1)
    depth = select(func.count()).select_from(SUBJECTS.above(literal_column("shelf.subject_id")).subquery())
    area = case((db.Shelf.subject_id.in_(SUBJECTS.above(subjects)), depth.scalar_subquery()), else_=0)
    alike = func.least(on_shelf.where(_filed_under(subjects)).scalar_subquery(), 999)
    return has_work * 1_000_000 + area * 1_000 + alike
