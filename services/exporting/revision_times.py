"""When each instance's description was last edited, for field 005 of its MARC record."""

from collections.abc import Collection
from datetime import datetime

from sqlalchemy import select

from ...models import tables as db
from ...models.core.change_log import Edit
from ...models.core.keys import among
from .rows import Rows


async def revision_times(rows: Rows, ids: Collection[int]) -> dict[int, datetime]:
    """Return the time of the last edit to each instance, its work or their headings, or else when it was added."""
    parts = {id: _parts(rows, id) for id in ids}
    keys = {key for own in parts.values() for _, key in own}
    names = {name for own in parts.values() for name, _ in own}
    query = select(Edit.entity, Edit.entity_id, Edit.at).where(Edit.entity.in_(names), among(Edit.entity_id, keys))
    times = {(name, key): at for name, key, at in await rows.read(query) if at}
    return {id: max([rows.instances[id].catalogued_at, *filter(None, map(times.get, parts[id]))]) for id in ids}


def _parts(rows: Rows, id: int) -> list[tuple[str, int]]:
    """Return the table and the id of each row that helps to describe an instance."""
    work_id = rows.instances[id].work_id
    linked = (
        (db.Publisher, rows.publishers[id]),
        (db.CollectionRecord, rows.collections[id]),
        (db.Agent, rows.credits[work_id]),
        (db.Subject, rows.subjects[work_id]),
        (db.Event, rows.events[work_id]),
    )
    own = [(db.Instance.__tablename__, id), *([(db.Work.__tablename__, work_id)] if work_id else [])]
    return own + [(model.__tablename__, it.id) for model, found in linked for it in found]
