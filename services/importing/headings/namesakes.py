"""Deciding anew which namesakes are one, when a form of their name comes or goes.

A name without dates is the one agent who has that name, so it must leave when a second arrives, and may return when the
second goes. Collections are told apart likewise, by ISSN or ISBN.
"""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

from ....models import tables as db
from ...catalogue.entity_lookup import row_of
from ...catalogue.headings import StoredHeadings, create_entities
from ...catalogue.names import HEADINGS, HeadingKey, heading_row
from ...storage import ChangeSet, ConnectionOrSession, delete_rows, insert_rows
from .protected import authorised, edited, undated_authorities
from .relinking import RELINK, Moves
from .respelling import agreed_row
from .tallies import Tally

UNDATED = ""


class Use(NamedTuple):
    """One form of a name, the entity that it now means, and how often records use it."""

    form: Any
    qualifiers: frozenset[str]
    entity_id: int
    times: int


class Namesake(NamedTuple):
    """One of the agents or collections that share a name: its dates or numbers, and the uses that mean it."""

    qualifiers: set[str]
    uses: list[Use]


def _headings(model: type[db.Entity], form: Any) -> list[HeadingKey]:
    return HEADINGS[model](row_of((model, form)))


async def sort_namesakes(connection: ConnectionOrSession, changes: ChangeSet, tally: Tally) -> None:
    """Divide anew the uses of each shared name that has gained or lost a form, and move their links to match."""
    model = tally.model
    if model not in RELINK:
        return
    come_or_gone = (form for id, forms in tally.after.items() for form in forms.keys() ^ tally.before.get(id, {}))
    index = StoredHeadings()
    await index.load(connection, model, [_headings(model, form)[0] for form in come_or_gone])
    shared = {key: held for key, held in index.namesakes.items() if len(held) > 1}
    ids = {id for held in shared.values() for id in held.values()}
    await tally.load(connection, ids)
    by_authority = await authorised(connection, model, ids)
    kept = await edited(connection, model, ids) | await undated_authorities(connection, by_authority)
    # No record has named these, so something else has made them.
    kept |= {id for id in ids if not tally.after[id] and not tally.before.get(id)}
    moves: Moves = {}
    for key, held in sorted(shared.items()):
        fixed = {qualifier: id for qualifier, id in held.items() if id in kept or (qualifier and id in by_authority)}
        uses = [
            Use(form, frozenset(it.qualifier for it in headings), id, times)
            for id in sorted({*held.values()})
            for form, times in tally.after[id].items()
            if (headings := _headings(model, form))[0].key == key
        ]
        assigned = await _assign_entities(connection, changes, model, _namesakes(uses, fixed), fixed)
        wanted = {qualifier: id for namesake, id in assigned for qualifier in namesake.qualifiers} | fixed
        found = {use.form: (use.entity_id, use.entity_id) for use in uses}
        for use, id in ((use, id) for namesake, id in assigned for use in namesake.uses if use.entity_id != id):
            found[use.form] = use.entity_id, id
            tally.add(id, use.form, use.times)
            tally.add(use.entity_id, use.form, -use.times)
        if any(old != new for old, new in found.values()):
            moves |= found
        await _write_headings(connection, tally, key, held, wanted)
    if moves:
        await RELINK[model](connection, changes, moves)


def _namesakes(uses: list[Use], fixed: dict[str, int]) -> list[Namesake]:
    """Group the uses into namesakes, the undated one last.

    Qualifiers that one form or one fixed entity has together belong to one namesake.
    """
    of_fixed: defaultdict[int, set[str]] = defaultdict(set)
    for qualifier, id in fixed.items():
        of_fixed[id].add(qualifier)
    groups: list[set[str]] = []
    for qualifiers in (*of_fixed.values(), *(use.qualifiers for use in uses)):
        joined = {*qualifiers}.union(*(group for group in groups if group & qualifiers))
        groups = [*(group for group in groups if not group & qualifiers), joined]
    if len(groups) == 2 and {UNDATED} in groups and UNDATED not in fixed:
        groups = [groups[0] | groups[1]]
    groups.sort(key=lambda group: (group == {UNDATED}, sorted(group)))
    return [Namesake(group, [use for use in uses if use.qualifiers <= group]) for group in groups]


async def _assign_entities(
    connection: ConnectionOrSession,
    changes: ChangeSet,
    model: type[db.Entity],
    namesakes: list[Namesake],
    fixed: dict[str, int],
) -> list[tuple[Namesake, int]]:
    """Give each namesake its fixed entity, or the one that has most of its uses, or a new one.

    A namesake with two fixed entities stays as it is.
    """
    assigned, taken = [], {*fixed.values()}
    for namesake in namesakes:
        own = {fixed[qualifier] for qualifier in namesake.qualifiers if qualifier in fixed}
        if len(own) > 1:
            continue
        if not own:
            use_counts: Counter[int] = Counter()
            for use in namesake.uses:
                use_counts[use.entity_id] += use.times
            own = {*[id for id, _ in use_counts.most_common() if id not in taken][:1]}
        if not own:
            row = agreed_row(model, {use.form: use.times for use in namesake.uses})
            own = {*await create_entities(connection, changes, model, [row])}
        taken |= own
        assigned.append((namesake, own.pop()))
    return assigned


async def _write_headings(
    connection: ConnectionOrSession, tally: Tally, key: str, held: dict[str, int], wanted: dict[str, int]
) -> None:
    """Point a name's headings at the wanted entities.

    An entity that has lost all of its uses keeps its heading, as something else may keep the entity.
    """
    lost = [
        heading_row(tally.model, HeadingKey(key, qualifier), id)
        for qualifier, id in held.items()
        if wanted.get(qualifier) != id and (qualifier in wanted or tally.after[id])
    ]
    await delete_rows(connection, db.Heading, lost)
    gained = [heading_row(tally.model, HeadingKey(key, it), id) for it, id in wanted.items() if held.get(it) != id]
    await insert_rows(connection, db.Heading, gained, if_new=True)
