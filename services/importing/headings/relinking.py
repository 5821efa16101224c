"""Moving the links that records made, when a form of a name comes to mean another entity."""

from collections.abc import Awaitable, Callable
from typing import Any

from sqlalchemy import select

from ....models import tables as db
from ....models.core.keys import among
from ...catalogue.entity_lookup import EntityLookup
from ...storage import ChangeSet, ConnectionOrSession, update_rows
from ..reading.batches import unpack_description
from ..records.publications import relink_series_entries
from ..records.revisions import LinkChanges, StatedLink, StatedValues, link_rows
from ..works.describing import EDITION_CREDITS
from ..works.writing import stored_values, write_work_links

Moves = dict[Any, tuple[int, int]]
"""The entity that each form of the name has meant, and the one that it now means."""


def _old_ids(moves: Moves) -> set[int]:
    """Return the entities that a form of the name has moved away from."""
    return {old for old, new in moves.values() if old != new}


async def _relink_agents(connection: ConnectionOrSession, changes: ChangeSet, moves: Moves) -> None:
    link = db.Contribution
    parts = select(link.work_id, link.agent_id, link.role).where(among(link.agent_id, _old_ids(moves)))
    stored = {(work, agent, role) for work, agent, role in await connection.execute(parts)}

    credit = db.EditionCredit
    parts = select(credit.instance_id, credit.agent_id, credit.role).where(among(credit.agent_id, _old_ids(moves)))
    credited = {(instance, agent, role) for instance, agent, role in await connection.execute(parts)}

    def is_kept(work_id: int, stated_link: StatedLink) -> bool:
        """Say whether to keep a link. One that a cataloguer has taken away is not brought back."""
        old, new = moves[stated_link.term]
        if stated_link.kind is EDITION_CREDITS:
            return old == new or (stated_link.values["instance_id"], old, stated_link.values["role"]) in credited
        return old == new or (work_id, old, stated_link.values["role"]) in stored

    before, after, links = EntityLookup(), EntityLookup(), LinkChanges()
    for form, (old, new) in moves.items():
        before.ids[db.Agent, form], after.ids[db.Agent, form] = old, new
    for id, values in (await stored_values(connection, {work for work, _, _ in stored})).items():
        stated = [it for it in values.ties if it.kind.target is db.Agent and it.term in moves and is_kept(id, it)]
        old_rows, new_rows = (link_rows(lookup, id, StatedValues({}, stated)) for lookup in (before, after))
        if old_rows != new_rows:
            links.compare_rows(old_rows, new_rows)
            changes.note(db.Work, [id])
    await write_work_links(connection, links)


async def _relink_collections(connection: ConnectionOrSession, changes: ChangeSet, moves: Moves) -> None:
    column = db.Instance.collection_record_id
    query = select(db.Instance.id, column, db.SourceRecord.description).join(db.SourceRecord)
    rows = []
    for id, stored, packed in await connection.execute(query.where(among(column, _old_ids(moves)))):
        old, new = moves.get(unpack_description(packed).collection, (None, None))
        if stored == old != new:
            rows.append({"id": id, column.key: new})
            changes.note(db.Instance, [id])
            changes.note(db.CollectionRecord, (old, new))
    await update_rows(connection, db.Instance, rows)
    await relink_series_entries(connection, changes, moves)


RELINK: dict[type[db.Entity], Callable[[ConnectionOrSession, ChangeSet, Moves], Awaitable[None]]] = {
    db.Agent: _relink_agents,
    db.CollectionRecord: _relink_collections,
}
