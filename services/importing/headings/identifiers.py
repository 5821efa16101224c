"""Keeping the identifiers that records give agents and subjects, and joining the headings that share one."""

from collections.abc import Collection, Iterable
from itertools import combinations
from typing import Any

from sqlalchemy import ARRAY, Text, bindparam, func, literal_column, select
from sqlalchemy.dialects.postgresql import array

from ....formats.heading_identifiers import FAST, contradict
from ....formats.text import fold
from ....models import tables as db
from ....models.core.keys import among
from ...catalogue.entity_lookup import SUBDIVISION
from ...storage import ChangeSet, ConnectionOrSession, update_rows
from ..authorities.entities import stored_authorities
from ..authorities.values import AUTHORITY_TABLES, AuthorityTable, identifiers_of
from ..authorities.variants import join_entities
from .protected import authorised, edited
from .tallies import Tally

_HOMES = {home.model: home for home in AUTHORITY_TABLES}


def _stated(forms: Iterable[Any]) -> set[str]:
    return {identifier for form in forms for identifier in form.identifiers}


async def update_identifiers(connection: ConnectionOrSession, changes: ChangeSet, tally: Tally) -> dict[int, int]:
    """Write the identifiers that the entities' uses have gained and lost, and join the entities that now share one.

    Only the difference is written, so what a cataloguer has added or removed stays so. Returns the survivor of each
    entity that was merged away.
    """
    if not (home := _HOMES.get(tally.model)):
        return {}
    stated = {id: (_stated(tally.before.get(id, ())), _stated(forms)) for id, forms in tally.after.items()}
    if not (changed := {id: (old, new) for id, (old, new) in stated.items() if old != new}):
        return {}
    authorities = await stored_authorities(connection, home, {id for id, (old, new) in changed.items() if old - new})
    table, rows = home.model.__table__, []
    for id, stored in await connection.execute(
        select(table.c.id, table.c.identifiers).where(among(table.c.id, changed))
    ):
        old, new = changed[id]
        lost = (old - new).difference(*map(identifiers_of, authorities[id].values()))
        if (identifiers := sorted(({*stored} - lost) | (new - old))) != stored:
            rows.append({"id": id, "identifiers": identifiers})
    await update_rows(connection, home.model, rows)
    changes.note(home.model, (row["id"] for row in rows))
    return await join_identified(connection, changes, tally, {it for _, new in changed.values() for it in new})


async def join_identified(
    connection: ConnectionOrSession, changes: ChangeSet, tally: Tally, identifiers: Collection[str]
) -> dict[int, int]:
    """Merge the entities that share any of these identifiers, and their uses in the tally, which the caller saves.

    Returns the survivor of each entity that was merged away.
    """
    home = _HOMES[tally.model]
    survivors: dict[int, int] = {}
    for identifier, holders in await _shared(connection, home, identifiers):
        ids = {survivors.get(id, id) for id in holders}
        if len(ids) < 2:
            continue
        await tally.load(connection, ids)
        by_hand, by_authority = await edited(connection, home.model, ids), await authorised(connection, home.model, ids)
        table = home.model.__table__
        rows = [*await connection.execute(select(table).where(among(table.c.id, ids)))]
        rows = [row for row in rows if not _is_conflated(tally, row.id)]
        # Of two authorities the same one must win in any order of import. Otherwise the older id stays.
        rows.sort(
            key=lambda row: (row.id not in by_authority, row.id in by_authority and row._mapping[home.name], row.id)
        )
        rows.sort(key=lambda row: row.id not in by_hand)
        for target, source in combinations(rows, 2):
            # If a cataloguer has worked on both, as in a split, they are left apart.
            if source.id in by_hand or survivors.keys() & {source.id, target.id}:
                continue
            if _are_one(home, source, target, identifier) and await join_entities(
                connection, changes, home, source.id, target.id
            ):
                tally.merge(source.id, target.id)
                survivors = {old: target.id if new == source.id else new for old, new in survivors.items()}
                survivors[source.id] = target.id
    return survivors


async def _shared(
    connection: ConnectionOrSession, home: AuthorityTable, identifiers: Collection[str]
) -> list[tuple[str, list[int]]]:
    """Return those of the identifiers that several entities have, each with the ids of the entities."""
    if not identifiers:
        return []
    table = home.model.__table__
    wanted = func.unnest(bindparam("wanted", [*identifiers], ARRAY(Text))).column_valued(
        "wanted", joins_implicitly=True
    )
    has_it = (table.c.identifiers != literal_column("'{}'")) & table.c.identifiers.bool_op("@>")(array([wanted]))
    holders = func.array(select(table.c.id).where(has_it).correlate_except(table).scalar_subquery())
    found = await connection.execute(select(wanted, holders))
    return sorted((identifier, ids) for identifier, ids in found if len(ids) > 1)


def _is_conflated(tally: Tally, id: int) -> bool:
    """Say whether records give one heading to different identities. Joining by it would make one of them all."""
    stated = {form.identifiers for form in tally.after[id] if form.identifiers}
    return any(contradict(*pair) for pair in combinations(stated, 2))


def _are_one(home: AuthorityTable, one: Any, other: Any, identifier: str) -> bool:
    """Say whether two rows that share an identifier stand for the same thing.

    Many systems give a subdivided heading the identifier of its main term, so the subdivisions must agree too.
    FAST is the exception, since it numbers only whole headings.
    """
    if one.kind != other.kind or contradict(one.identifiers, other.identifiers):
        return False
    if home.model is db.Agent or identifier.startswith(FAST):
        return True
    return fold(one.label.partition(SUBDIVISION)[2]) == fold(other.label.partition(SUBDIVISION)[2])
