"""Giving each authority its subject or agent, and bringing that into line with it."""

from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import select

from ....formats.records import Authority
from ....formats.text import fold
from ....models import tables as db
from ....models.core.keys import among
from ...catalogue.headings import StoredHeadings, create_entities
from ...catalogue.names import index_names
from ...storage import ChangeSet, ConnectionOrSession, Values, update_rows
from .values import AuthorityTable, columns_of, identifiers_of, key_of, own_term
from .versions import AUTHORITIES, AuthorityVersion


async def write_entities(
    connection: ConnectionOrSession, changes: ChangeSet, home: AuthorityTable, versions: Sequence[AuthorityVersion]
) -> set[int]:
    """Give each new authority its subject or agent, and update the entities that already existed.

    Return the ids of those that were made.
    """
    if not versions:
        return set()
    with_new_entity = await _assign_entities(connection, changes, home, [it for it in versions if not it.old])
    await _revise(connection, changes, home, [it for it in versions if it.entity_id and it not in with_new_entity])
    return {version.entity_id for version in with_new_entity if version.entity_id}


async def stored_authorities(
    connection: ConnectionOrSession, home: AuthorityTable, ids: set[int]
) -> defaultdict[int, dict[int, Authority]]:
    """Return each entity's stored authorities, by their records' ids."""
    entity_id = db.AuthorityRecord.__table__.c[home.column]
    query = select(entity_id, db.AuthorityRecord.id, db.AuthorityRecord.description).where(among(entity_id, ids))
    authorities: defaultdict[int, dict[int, Authority]] = defaultdict(dict)
    if not ids:
        return authorities
    for id, record_id, description in await connection.execute(query):
        authorities[id][record_id] = AUTHORITIES.decode(description)
    return authorities


def _are_distinct(one: Authority, other: Authority) -> bool:
    """Say whether two authorities need separate entities.

    A scheme may give two concepts one label, but in MARC the heading is what tells authorities apart.
    """
    if one.vocabulary != other.vocabulary:
        return False
    return one.vocabulary is not None or key_of(own_term(one)) != key_of(own_term(other))


async def _assign_entities(
    connection: ConnectionOrSession, changes: ChangeSet, home: AuthorityTable, versions: list[AuthorityVersion]
) -> set[AuthorityVersion]:
    """Join each authority to the entity that has its heading, or make one.

    Return the authorities for which one was made.
    """
    index, headings = StoredHeadings(), {version: key_of(own_term(version.new)) for version in versions}
    await index.load(connection, home.model, [*headings.values()])
    namesakes = {id for ids in index.namesakes.values() for id in ids.values()}
    authorities = await stored_authorities(connection, home, namesakes)
    with_new_entity: list[AuthorityVersion] = []
    entity_ids = {}
    # Dated names go first, so that an undated one sees all of its namesakes. New entities have negative ids for now.
    for version in sorted(versions, key=lambda version: not headings[version].qualifier):
        heading, id = headings[version], index.find(headings[version])
        if id is None or any(_are_distinct(version.new, other) for other in authorities[id].values()):
            with_new_entity.append(version)
            id = -len(with_new_entity)
        index.namesakes[heading.key].setdefault(heading.qualifier, id)
        authorities[id][version.id] = version.new
        entity_ids[version] = id
    created = await create_entities(connection, changes, home.model, [columns_of(it.new) for it in with_new_entity])
    for version, id in entity_ids.items():
        version.entity_id = id if id > 0 else created[-id - 1]
    return {*with_new_entity}


async def _revise(
    connection: ConnectionOrSession, changes: ChangeSet, home: AuthorityTable, versions: list[AuthorityVersion]
) -> None:
    ids = {version.entity_id for version in versions if version.entity_id}
    if not ids:
        return
    query = select(home.model.__table__).where(among(home.model.id, ids))
    before = {row["id"]: dict(row) for row in (await connection.execute(query)).mappings()}
    after = dict(before)
    with_old_version = {it.entity_id for it in versions if it.old and it.entity_id}
    authorities = await stored_authorities(connection, home, with_old_version)
    for version in versions:
        assert version.entity_id
        authorities[version.entity_id][version.id] = version.new
        said = [*map(columns_of, authorities[version.entity_id].values())]
        still_said = {form for row in said for form in (row[home.name], *row[home.others])}
        after[version.entity_id] = _revised(home, after[version.entity_id], version, still_said)
        old, new = identifiers_of(version.old), identifiers_of(version.new)
        lost = old.difference(*map(identifiers_of, authorities[version.entity_id].values()))
        row = after[version.entity_id]
        row["identifiers"] = sorted(({*row["identifiers"]} - lost) | (new - old))
    changed = [id for id in sorted(ids) if after[id] != before[id]]
    await update_rows(connection, home.model, [after[id] for id in changed])
    await index_names(connection, home.model, changed)
    changes.note(home.model, changed)


def _revised(home: AuthorityTable, stored: Values, version: AuthorityVersion, still_said: set[str]) -> Values:
    """Return an entity's row with the changes between its authority's versions.

    A value is changed only where it is still what the old version said.
    """
    old, new, row = columns_of(version.old) if version.old else {}, columns_of(version.new), dict(stored)
    for name in new.keys() - {home.others, "identifiers"}:
        was = old.get(name)
        # The catalogue may have spelt the heading otherwise before the authority came.
        is_unedited = stored[name] == was or (name == home.name and was and fold(stored[name]) == fold(was))
        if is_unedited and new[name] != was:
            row[name] = new[name]
    earlier = {*old.get(home.others, ())}
    if old and row[home.name] == stored[home.name]:
        earlier.add(old[home.name])
    forms = [form for form in stored[home.others] if form in still_said or form not in earlier]
    forms += [form for form in (new[home.name], *new[home.others]) if form not in earlier]
    # The heading is no variant of itself, and neither is the authority's own spelling of it.
    headings = {row[home.name], new[home.name]} if fold(new[home.name]) == fold(row[home.name]) else {row[home.name]}
    row[home.others] = [form for form in dict.fromkeys(forms) if form not in headings]
    return row
