"""Giving the authorities that an earlier release stored their identifiers."""

from collections.abc import Sequence
from typing import Any

import msgspec
from msgspec.structs import replace
from sqlalchemy import select

from ....formats.heading_identifiers import is_uri, normalise_all
from ....formats.marc.authorities import describe_authority
from ....formats.marc.source import record_from_source
from ....formats.records import Authority, AuthorityEntry
from ....models import tables as db
from ...storage import ChangeSet, ConnectionOrSession, update_rows
from ..headings.identifiers import join_identified
from ..headings.tallies import Tally
from .entities import write_entities
from .values import AUTHORITY_TABLES, AuthorityTable, identifiers_of
from .versions import AUTHORITIES, AuthorityVersion, digest_of

_BATCH = 1_000


async def identify_authorities(connection: ConnectionOrSession, changes: ChangeSet) -> bool:
    """Read the identifiers of the stored authorities that have none, and join headings by them.

    It changes a batch at most, and returns whether more may remain.
    """
    record = db.AuthorityRecord.__table__
    for home in AUTHORITY_TABLES:
        entity_id, last = record.c[home.column], 0
        query = select(record, entity_id.label("entity_id")).where(entity_id.is_not(None))
        query = query.where(~record.c.description.contains('"identifiers":')).order_by(record.c.id).limit(_BATCH)
        while rows := (await connection.execute(query.where(record.c.id > last))).all():
            if versions := [version for row in rows if (version := _identified(row))]:
                await _write(connection, changes, home, versions)
                return True
            last = rows[-1].id
    return False


def _identified(row: Any) -> AuthorityVersion | None:
    """Return a stored authority with its identifiers, or None if it has none. A concept has no source, only its URI."""
    old: Authority = AUTHORITIES.decode(row.description)
    if row.source:
        found = tuple(sorted(identifiers_of(describe_authority(record_from_source(row.source)))))
    else:
        found = tuple(filter(is_uri, normalise_all([old.key])))
    if not found:
        return None
    name, heading = (
        old.name and replace(old.name, identifiers=found),
        old.heading and replace(old.heading, identifiers=found),
    )
    new = replace(old, name=name, heading=heading)
    digest = digest_of(AuthorityEntry(row.position, new, row.syntax, row.source))
    return AuthorityVersion(row.id, row.key, old, new, digest, row.run, entity_id=row.entity_id)


async def _write(
    connection: ConnectionOrSession, changes: ChangeSet, home: AuthorityTable, versions: Sequence[AuthorityVersion]
) -> None:
    await write_entities(connection, changes, home, versions)
    rows = [{"id": it.id, "description": msgspec.json.encode(it.new).decode(), "digest": it.digest} for it in versions]
    await update_rows(connection, db.AuthorityRecord, rows)
    tally = Tally(home.model)
    await join_identified(connection, changes, tally, {one for it in versions for one in identifiers_of(it.new)})
    await tally.save(connection)
