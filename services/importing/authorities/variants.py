"""Variant headings: later records reach the authority through them, and headings that we hold are joined to it."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import delete, exists, func, select, update

from ....formats.text import fold
from ....models import tables as db
from ....models.catalogue.hierarchies import ORGANISATIONS, SUBJECTS
from ....models.core.keys import among
from ...catalogue.headings import StoredHeadings
from ...catalogue.names import HEADINGS, HeadingKey, index_names
from ...storage import ChangeSet, ConnectionOrSession, Values, delete_rows, insert_rows, update_rows
from ...writing.removal import merge
from .values import AUTHORITY_TABLES, AuthorityTable, key_of, own_term, variant_keys
from .versions import AuthorityVersion


async def write_variants(connection: ConnectionOrSession, versions: Sequence[AuthorityVersion]) -> None:
    """Store the changes in the authorities' variant headings. New ones wait for `join_variants`."""
    removed: list[Values] = []
    added: list[Values] = []
    for version in versions:
        old, new = variant_keys(version.old) if version.old else set(), variant_keys(version.new)
        if version.old and (heading := key_of(own_term(version.new))) != key_of(own_term(version.old)):
            # The catalogue may already have the new heading as an entity apart.
            old.discard(heading)
            new.add(heading)
        at = {"record_id": version.id, "entity": own_term(version.new)[0].__tablename__}
        removed += [at | key._asdict() for key in old - new]
        added += [at | key._asdict() for key in new - old]
    await delete_rows(connection, db.VariantHeading, removed)
    await insert_rows(connection, db.VariantHeading, added, if_new=True, is_pending=True)


async def join_variants(connection: ConnectionOrSession, changes: ChangeSet, most: int) -> bool:
    """Merge into its authority's entity each heading that is a variant of that alone. Returns whether more may wait."""
    variant, heading = db.VariantHeading, db.Heading
    is_held = exists().where(heading.key == variant.key, heading.entity == variant.entity)
    await connection.execute(update(variant).where(variant.is_pending, ~is_held).values(is_pending=False))
    query = select(variant.entity, variant.key).where(variant.is_pending).order_by(variant.key).limit(most)
    waiting = (await connection.execute(query)).all()
    for home in AUTHORITY_TABLES:
        entity = home.model.__tablename__
        keys = {key for kind, key in waiting if kind == entity}
        for source, target in await _joins(connection, home, keys):
            await join_entities(connection, changes, home, source, target)
        done = update(variant).filter_by(entity=entity).where(among(variant.key, keys))
        await connection.execute(done.values(is_pending=False))
    return len(waiting) == most


async def _joins(connection: ConnectionOrSession, home: AuthorityTable, keys: set[str]) -> list[tuple[int, int]]:
    """Return pairs of an entity and the one to merge it into.

    An entity with an authority of its own is never merged, nor one that only used to have such a name.
    """
    model, index = home.model, StoredHeadings()
    await index.load_variants(connection, model, [*map(HeadingKey, keys)])
    named = select(db.Heading.entity_id).filter_by(entity=model.__tablename__).where(among(db.Heading.key, keys))
    has_authority = exists().where(db.AuthorityRecord.__table__.c[home.column] == model.id)
    query = select(model.__table__).where(model.id.in_(named), ~has_authority).order_by(model.id)
    headings = {row["id"]: HEADINGS[model](row)[0] for row in (await connection.execute(query)).mappings()}
    return [(id, target) for id, heading in headings.items() if (target := index.find_variant(heading))]


async def join_entities(
    connection: ConnectionOrSession, changes: ChangeSet, home: AuthorityTable, source: int, target: int
) -> bool:
    """Merge one entity into another, which gains its names and identifiers. Returns whether they could be merged."""
    model = home.model
    hierarchy = SUBJECTS if model is db.Subject else ORGANISATIONS
    # One that is filed under the other is meant to be something else, and to merge them could make a loop.
    related = hierarchy.above(source).union_all(hierarchy.above(target)).subquery()
    if await connection.scalar(select(func.count()).where(related.c[0].in_([source, target]))) != 2:
        return False
    query = select(model.__table__).where(model.id.in_([source, target]))
    rows: dict[int, Any] = {row["id"]: row for row in (await connection.execute(query)).mappings()}
    if model is db.Agent:
        # Where both have one role in a work only one row stays, and it must be the principal one.
        own = db.Contribution
        principal = select(own.work_id, own.role).filter_by(agent_id=source, is_principal=True)
        is_duplicate = func.row(own.work_id, own.role).in_(principal)
        await connection.execute(delete(own).where(own.agent_id == target, is_duplicate))
    await merge(connection, changes, model, source, target)
    joined = {name: rows[source][name] if value is None else value for name, value in rows[target].items()}
    forms = dict.fromkeys([*rows[target][home.others], *rows[source][home.others]])
    joined[home.others] = [form for form in forms if form != joined[home.name]]
    if fold(rows[source][home.name]) not in map(fold, (joined[home.name], *forms)):
        joined[home.others].append(rows[source][home.name])
    joined["identifiers"] = sorted({*rows[target]["identifiers"], *rows[source]["identifiers"]})
    if joined != dict(rows[target]):
        await update_rows(connection, model, [joined])
        await index_names(connection, model, [target])
    return True
