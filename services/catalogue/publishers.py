"""Finding a publisher by any of its spellings.

Each spelling has two headings. One is the spelling itself, and says which publisher it means. The other is filed under
the core of the name, so that a new spelling can be compared with all that resemble it.
"""

from collections.abc import Collection, Sequence

from sqlalchemy import func, inspect, select, update

from ...formats.publishers import group_spellings
from ...formats.text import fold
from ...models import tables as db
from ...models.core.keys import among
from ..storage import ChangeSet, ConnectionOrSession, Values, global_id, insert_rows
from ..writing import Field, Given, Transaction
from .headings import Matches, ensure_entities
from .names import heading_row, publisher_headings


async def similar_spellings(connection: ConnectionOrSession, names: Collection[str]) -> dict[str, int]:
    """Return each stored spelling that shares its core with one of these names, folded, with its publisher's id."""
    cores = {it.key for name in names for it in publisher_headings(name)[1:]}
    query = select(db.Heading.qualifier, db.Heading.entity_id).filter_by(entity=db.Publisher.__tablename__)
    return {it.qualifier: it.entity_id for it in await connection.execute(query.where(among(db.Heading.key, cores)))}


async def ensure_publishers(connection: ConnectionOrSession, changes: ChangeSet, rows: Sequence[Values]) -> Matches:
    """Return the id of the publisher that each row names, creating those that are missing under every spelling.

    The caller must have the catalogue lock.
    """
    names = {fold(row["name"]): row["name"] for row in rows}
    stored = await similar_spellings(connection, names.values())
    # A new spelling is looked up as a stored one of its group, or else as the first of the new ones.
    looked_up_as: dict[str, str] = {}
    for group in group_spellings({*names, *stored} - {""}) if names.keys() - stored.keys() else ():
        first = min(group, key=lambda name: name not in stored)
        looked_up_as |= {name: names.get(first, first) for name in group if name not in stored and name != first}
    # A library of the first release has spellings that are not yet filed under their cores.
    known = select(db.Heading.key).filter_by(entity=db.Publisher.__tablename__)
    for name in await connection.scalars(known.where(among(db.Heading.key, {*looked_up_as}))) if looked_up_as else ():
        del looked_up_as[name]
    asked = [row | {"name": looked_up_as.get(fold(row["name"]), row["name"])} for row in rows]
    matches = await ensure_entities(connection, changes, db.Publisher, asked)
    new = {fold(row["name"]): (row["name"], id) for row, id in zip(rows, matches.ids, strict=True)}
    headings = [
        heading_row(db.Publisher, heading, id)
        for folded, (name, id) in new.items()
        if folded not in stored
        for heading in publisher_headings(name)[0 if folded in looked_up_as else 1 :]
    ]
    await insert_rows(connection, db.Heading, headings, if_new=True)
    return matches


async def keep_imprint_names(
    transaction: Transaction, instance: db.Instance, values: Given[db.Instance], at: Field
) -> None:
    """Keep the transcribed name of an imprint that is given again by its publisher's id alone."""
    unnamed = [it for it in values.get("imprints") or () if it.get("publisher_id") and "name" not in it]
    if instance.id is None or not unnamed:
        return
    query = select(db.Imprint.publisher_id, db.Imprint.name).filter_by(instance_id=instance.id)
    with transaction.session.no_autoflush:
        names = {global_id(db.Publisher, id): name for id, name in await transaction.session.execute(query)}
    for entry in unnamed:
        entry["name"] = names.get(entry["publisher_id"])


async def correct_imprints(
    transaction: Transaction, publisher: db.Publisher, values: Given[db.Publisher], at: Field
) -> None:
    """When a publisher is renamed, rename its imprints too if every one of them has the old name.

    The cataloguer is then correcting that one spelling. Among several spellings, they are only choosing a heading.
    """
    old_names = inspect(publisher).attrs.name.history.deleted
    if publisher.id is None or not old_names or not publisher.name:
        return
    own = db.Imprint.publisher_id == publisher.id
    with transaction.session.no_autoflush:
        if not await transaction.session.scalar(select(func.count()).where(own, db.Imprint.name != old_names[0])):
            await transaction.session.execute(update(db.Imprint).where(own).values(name=None))
