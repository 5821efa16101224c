"""Removing the headings that only a replaced version of a record called for."""

from collections.abc import Collection, Iterable
from typing import Any

from sqlalchemy import Column, exists, func, select

from ...models import tables as db
from ...models.keys import among, keys_to, owner_keys, target_of
from ..changes import ChangeSet
from ..database import Executor
from ..removal import erase
from .revisions import LinkChanges, Revision

# In this order, as an event or a publisher may be the last to need its region.
_MODELS: tuple[type[db.Entity], ...] = (
    db.Subject, db.Event, db.Publisher, db.CollectionRecord, db.Descriptor, db.Region
)  # fmt: skip


async def drop_leftovers(
    executor: Executor, changes: ChangeSet, links: LinkChanges, instances: Iterable[Revision]
) -> None:
    """A heading stays if anything refers to it, or if anything but an import has written it."""
    left: dict[type[db.Entity], set[int]] = {model: set() for model in _MODELS}
    columns = [
        {name: value for name, value in old.columns.items() if value != new.columns[name]}
        for _, old, new in instances
        if old
    ]
    for table, rows in (links.removed | {db.Instance: columns}).items():
        for model in _MODELS:
            for key in keys_to(model):
                if key.table is table.__table__:
                    left[model].update(filter(None, (row.get(key.name) for row in rows)))
    for model in _MODELS:
        while ids := await _unwanted(executor, model, left[model]):
            left[model] = set()
            for owner, key in _keys_from(model):
                above = await executor.scalars(select(key).where(among(owner, ids)))
                left[target_of(key)].update(filter(None, above))
            for id in ids:
                await erase(executor, changes, model, id)


def _keys_from(model: type[db.Entity]) -> list[tuple[Column[Any], Column[Any]]]:
    """The columns of its own id and of the broader subject or the region that it stands under."""
    if model is db.Subject:
        links = db.BroaderSubject.__table__.c
        return [(links.subject_id, links.broader_id)]
    return [(model.__table__.c.id, key) for key in keys_to(db.Region) if key.table is model.__table__]


async def _unwanted(executor: Executor, model: type[db.Entity], ids: Collection[int]) -> list[int]:
    if not ids:
        return []
    own, entity = model.__table__.alias(), model.__tablename__
    keys = {*keys_to(model)} - {*owner_keys(db.BroaderSubject.__table__)}
    merged = exists().where(db.Redirect.entity == entity, db.Redirect.entity_id == own.c.id)
    query = select(own.c.id).where(among(own.c.id, ids), ~merged, *(~exists().where(key == own.c.id) for key in keys))
    if not (unused := (await executor.scalars(query)).all()):
        return []
    logged = select(db.Change.entity_id).filter_by(entity=entity).where(among(db.Change.entity_id, unused))
    imported = logged.group_by(db.Change.entity_id).having(func.bool_and(db.Change.action == "import"))
    return sorted(await executor.scalars(imported))
