"""Suppressing the works that only suppressed records describe."""

from sqlalchemy import ColumnElement, CompoundSelect, Select, exists, func, or_, select, union, union_all, update

from ...models import tables as db
from ...models.core.change_log import Operation
from ...models.core.keys import among
from ..storage import ChangeSet, ConnectionOrSession

_TIES = (
    (db.Instance.work_id, db.Instance.id),
    (db.ContainedWork.work_id, db.ContainedWork.instance_id),
    (db.WorkClaim.work_id, db.WorkClaim.instance_id),
    (db.WorkClaim.original_id, db.WorkClaim.instance_id),
)
"""The ways in which an instance's record names a work."""
_ANY_SUPPRESSED = select(or_(*(exists().where(model.is_suppressed) for model in (db.Instance, db.Work))))


def _is_named_only_by_suppressed_records() -> ColumnElement[bool]:
    records = union_all(*(select(instance).where(work == db.Work.id).correlate(db.Work) for work, instance in _TIES))
    named = db.Instance.__table__.alias()
    all_suppressed: Select[bool] = select(func.bool_and(named.c.is_suppressed))
    all_suppressed = all_suppressed.where(named.c.id == func.any(func.array(records.scalar_subquery())))
    # A work that no record names any longer stays as it was, so deleting a suppressed edition reveals nothing.
    return func.coalesce(all_suppressed.scalar_subquery(), db.Work.is_suppressed)


async def update_suppressed_works(connection: ConnectionOrSession, changes: ChangeSet) -> None:
    """Set `is_suppressed` on the works that a transaction has changed, and on those that its instances name."""
    instance_ids, work_ids = changes.keys(db.Instance, *Operation), changes.keys(db.Work, *Operation)
    if not (instance_ids or work_ids) or not await connection.scalar(_ANY_SUPPRESSED):
        return
    named = (select(work).where(among(instance, instance_ids)).correlate(None) for work, instance in _TIES)
    concerned: CompoundSelect[int] = union(
        select(db.Work.id).where(among(db.Work.id, work_ids)).correlate(None), *named
    )
    should_be = _is_named_only_by_suppressed_records()
    flipped = update(db.Work.__table__).where(db.Work.id.in_(concerned), db.Work.is_suppressed != should_be)
    flipped = flipped.values(is_suppressed=~db.Work.is_suppressed)
    changes.note(db.Work, await connection.scalars(flipped.returning(db.Work.id)))
