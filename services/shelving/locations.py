"""Where a subject's copies stand, and where a new copy might."""

from typing import Any

from sqlalchemy import ColumnElement, Select, Subquery, case, func, literal_column, select
from sqlalchemy.orm import InstrumentedAttribute

from ...models import tables as db
from ...models.catalogue.hierarchies import SUBJECTS

_SHELVED = select(db.Item.shelf_id).join(db.Instance).join(db.Shelf, db.Shelf.id == db.Item.shelf_id)


def _filed_under(subjects: Select[Any]) -> ColumnElement[bool]:
    return db.Instance.work_id.in_(select(db.WorkSubject.work_id).where(db.WorkSubject.subject_id.in_(subjects)))


def copies_by(place: InstrumentedAttribute[Any], subject: ColumnElement[int]) -> Subquery:
    """For each shelf, room or floor, how many copies it holds of the subject and its sub-topics."""
    copies = _SHELVED.join(db.Room, db.Room.id == db.Shelf.room_id).where(_filed_under(SUBJECTS.below(subject)))
    return copies.with_only_columns(place.label("id"), func.count().label("score")).group_by(place).subquery()


def fitness_for(work_id: int) -> ColumnElement[int]:
    """A shelf's claim to a new copy: the work's other copies, then the narrowest subject area, then like copies."""
    subjects = select(db.WorkSubject.subject_id).filter_by(work_id=work_id)
    on_shelf = select(func.count()).select_from(db.Item).join(db.Instance).where(db.Item.shelf_id == db.Shelf.id)
    has_work = func.least(on_shelf.where(db.Instance.work_id == work_id).scalar_subquery(), 1)
    depth = select(func.count()).select_from(SUBJECTS.above(literal_column("shelf.subject_id")).subquery())
    area = case((db.Shelf.subject_id.in_(SUBJECTS.above(subjects)), depth.scalar_subquery()), else_=0)
    alike = func.least(on_shelf.where(_filed_under(subjects)).scalar_subquery(), 999)
    return has_work * 1_000_000 + area * 1_000 + alike
