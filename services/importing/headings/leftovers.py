"""Removing the headings that no record calls for any longer."""

from collections.abc import Collection, Iterable

from sqlalchemy import exists, select

from ....models import tables as db
from ....models.keys import among, keys_to, owner_keys
from ...changes import ChangeSet
from ...database import Executor
from ...removal import erase
from .keepers import edited
from .tallies import Tally


async def drop_leftovers(executor: Executor, changes: ChangeSet, tallies: Iterable[Tally]) -> None:
    """A heading stays if anything refers to it, or if anything but an import has written it."""
    left = {}
    for tally in tallies:
        if unused := tally.unused():
            left[tally.model] = {*unused} - await edited(executor, tally.model, unused)
    # One of them may be the last to need another, as a publisher its region.
    while free := [(model, id) for model, ids in left.items() for id in await _unneeded(executor, model, ids)]:
        for model, id in free:
            await erase(executor, changes, model, id)
            left[model].remove(id)


async def _unneeded(executor: Executor, model: type[db.Entity], ids: Collection[int]) -> list[int]:
    if not ids:
        return []
    own, entity = model.__table__.alias(), model.__tablename__
    keys = {*keys_to(model)} - {*owner_keys(db.BroaderSubject.__table__)}
    merged = exists().where(db.Redirect.entity == entity, db.Redirect.entity_id == own.c.id)
    query = select(own.c.id).where(among(own.c.id, ids), ~merged, *(~exists().where(key == own.c.id) for key in keys))
    return sorted(await executor.scalars(query))
