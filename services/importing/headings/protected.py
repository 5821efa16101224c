"""Which headings are not the records' alone to decide."""

from collections.abc import Collection

from sqlalchemy import select

from ....models import tables as db
from ....models.core.change_log import Edit
from ....models.core.keys import among
from ...storage import ConnectionOrSession
from ..authorities.versions import AUTHORITIES

_AUTHORISED = {db.Agent: db.AuthorityRecord.agent_id, db.Subject: db.AuthorityRecord.subject_id}


async def edited(connection: ConnectionOrSession, model: type[db.Entity], ids: Collection[int]) -> set[int]:
    """Return the ids, among these, of the rows that anything but an import has written."""
    query = select(Edit.entity_id).filter_by(entity=model.__tablename__)
    return {*await connection.scalars(query.where(among(Edit.entity_id, ids)))} if ids else set()


async def authorised(connection: ConnectionOrSession, model: type[db.Entity], ids: Collection[int]) -> set[int]:
    """Return the ids, among these, of the entities that have an authority record."""
    if not ids or model not in _AUTHORISED:
        return set()
    return {*filter(None, await connection.scalars(select(_AUTHORISED[model]).where(among(_AUTHORISED[model], ids))))}


async def undated_authorities(connection: ConnectionOrSession, agent_ids: Collection[int]) -> set[int]:
    """Return the ids, among these, of the agents whose authority gives no dates."""
    record = db.AuthorityRecord
    query = select(record.agent_id, record.description).where(among(record.agent_id, agent_ids))
    rows = await connection.execute(query) if agent_ids else ()
    return {id for id, stored in rows if id and (name := AUTHORITIES.decode(stored).name) and not name.dates}
