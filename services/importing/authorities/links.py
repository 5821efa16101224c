"""The hierarchy that authorities state. A link waits until both of its ends are there."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import select, update

from ....formats.records import Authority
from ....formats.text import shortened
from ....models import tables as db
from ....models.catalogue.hierarchies import ORGANISATIONS, SUBJECTS
from ....models.core.keys import among
from ...catalogue.entity_lookup import EntityLookup, NamedEntity
from ...storage import ChangeSet, ConnectionOrSession, Values, delete_rows, insert_rows, update_rows
from ...storage.bulk import unless_edited, without_foreign_key_checks
from ..records.references import place_under
from .values import key_of, parent_term, term_of
from .versions import AuthorityVersion

Ends = tuple[NamedEntity | str | None, NamedEntity | str | None]
"""The narrower and the broader end: a heading, a URI, or None for the authority's own entity."""


class Loop(NamedTuple):
    """A link that was left out because it would have made a loop."""

    file: int
    position: str
    cause: str


def _stated(authority: Authority | None) -> set[Ends]:
    if authority is None:
        return set()
    ends: set[Ends] = {*authority.links}
    ends.update((None, term_of(it)) for it in authority.broader_headings or authority.broader_names)
    ends.update((term_of(it), None) for it in authority.narrower_headings or authority.narrower_names)
    if (authority.heading or authority.name) and (parent := parent_term(authority)):
        ends.add((None, parent))
    return ends


def _name(end: NamedEntity | str | None) -> str:
    return shortened(end) if isinstance(end, str) else "|".join(("", *key_of(end))) if end else ""


def _row(version: AuthorityVersion, ends: Ends) -> Values:
    return {"record_id": version.id, "narrower": _name(ends[0]), "broader": _name(ends[1])}


async def write_links(
    connection: ConnectionOrSession, changes: ChangeSet, versions: Sequence[AuthorityVersion], created: set[NamedEntity]
) -> list[tuple[AuthorityVersion, str]]:
    """Store the links that are newly stated, and take away those that no longer are. Returns warnings."""
    lookup = EntityLookup()
    lost: list[tuple[AuthorityVersion, Ends]] = []
    gained: list[tuple[AuthorityVersion, Ends]] = []
    for version in versions:
        old, new = _stated(version.old), _stated(version.new)
        if version.new.heading and not version.old and (db.Subject, version.entity_id) not in created:
            # A heading that we had was placed when it was made, and a cataloguer may have moved it since.
            new -= {(None, parent_term(version.new))}
        lost += [(version, ends) for ends in old - new]
        gained += [(version, ends) for ends in sorted(new - old, key=repr)]
    for links, create in ((lost, False), (gained, True)):
        for end in (end for _, ends in links for end in ends if isinstance(end, tuple)):
            lookup.add(end, create=create)
    await lookup.resolve(connection, changes)

    def ids(version: AuthorityVersion, ends: Ends) -> list[int | None]:
        return [None if isinstance(end, str) else lookup.ids[end] if end else version.entity_id for end in ends]

    lost_rows = [_row(version, ends) for version, ends in lost if not version.new.name]
    await _withdraw(connection, changes, lost_rows, [_row(*link) for link in gained])
    of_subjects = [(version, ends) for version, ends in gained if not version.new.name]
    rows = [_row(*link) | dict(zip(("narrower_id", "broader_id"), ids(*link), strict=True)) for link in of_subjects]
    async with without_foreign_key_checks(connection):
        await insert_rows(connection, db.AuthorityLink, rows, if_new=True, is_pending=True)

    for unit, body in (ids(*link) for link in lost if link[0].new.name):
        if unit and body:
            row = unless_edited({"organisation_id": body}, {"id": unit, "organisation_id": None})
            await update_rows(connection, db.Agent, [row])
            changes.note(db.Agent, [unit])
    return [
        (version, "a link to another body would make a loop, and was left out")
        for version, ends in gained
        if version.new.name and not await place_under(connection, changes, ORGANISATIONS, *ids(version, ends))
    ]


async def _withdraw(
    connection: ConnectionOrSession, changes: ChangeSet, lost: list[Values], gained: list[Values]
) -> None:
    """Remove the links that records no longer state. A subject keeps a broader one while any other record states it."""
    # A heading that is only spelt otherwise is the same link.
    kept = {tuple(row.values()) for row in gained}
    if not (lost := [row for row in lost if tuple(row.values()) not in kept]):
        return
    link = db.AuthorityLink
    pairs = select(link.narrower_id, link.broader_id).where(~link.is_pending)
    before = {*await connection.execute(pairs.where(among(link.record_id, {row["record_id"] for row in lost})))}
    await delete_rows(connection, link, lost)
    after = {*await connection.execute(pairs.where(among(link.narrower_id, {narrower for narrower, _ in before})))}
    await delete_rows(connection, db.BroaderSubject, [{"subject_id": a, "broader_id": b} for a, b in before - after])
    changes.note(db.Subject, (id for pair in before - after for id in pair))


async def place_links(connection: ConnectionOrSession, changes: ChangeSet, most: int, loops: list[Loop]) -> bool:
    """Make the waiting links whose ends have both arrived. Returns whether more may wait."""
    link, record = db.AuthorityLink, db.AuthorityRecord
    for end, end_id in ((link.narrower, link.narrower_id), (link.broader, link.broader_id)):
        has_arrived = (record.key == end) & record.subject_id.is_not(None)
        arrived = update(link).where(link.is_pending, end_id.is_(None), has_arrived)
        async with without_foreign_key_checks(connection):
            await connection.execute(arrived.values({end_id: record.subject_id}))
    ready = select(link.__table__, record.file, record.position).join(record).where(link.is_pending)
    ready = ready.where(link.narrower_id.is_not(None), link.broader_id.is_not(None))
    rows: Sequence[Any] = (await connection.execute(ready.order_by(*link.__table__.primary_key).limit(most))).all()
    starts = select(db.Subject.id).where(among(db.Subject.id, {row.broader_id for row in rows}))
    above = select(db.BroaderSubject.subject_id, db.BroaderSubject.broader_id)
    above = above.where(db.BroaderSubject.subject_id.in_(SUBJECTS.above(starts)))
    parents: defaultdict[int, set[int]] = defaultdict(set)
    for child, parent in await connection.execute(above):
        parents[child].add(parent)
    has_children = {parent for own in parents.values() for parent in own}
    made = []
    for row in rows:
        child, parent = row.narrower_id, row.broader_id
        if child == parent or (child in has_children and child in _ancestors(parents, parent)):
            loops.append(Loop(row.file, row.position, await _describe_loop(connection, child, parent)))
        else:
            parents[child].add(parent)
            has_children.add(parent)
            made.append({"subject_id": child, "broader_id": parent})
    keys = [{"record_id": row.record_id, "narrower": row.narrower, "broader": row.broader} for row in rows]
    async with without_foreign_key_checks(connection):
        await insert_rows(connection, db.BroaderSubject, made, if_new=True)
        await update_rows(connection, link, [key | {"is_pending": False} for key in keys])
    changes.note(db.Subject, (row["subject_id"] for row in made))
    return len(rows) == most


def _ancestors(parents: defaultdict[int, set[int]], start: int) -> Iterator[int]:
    reached, seen = [start], {start}
    for id in reached:
        yield id
        reached += parents[id] - seen
        seen |= parents[id]


async def _describe_loop(connection: ConnectionOrSession, child: int, parent: int) -> str:
    query = select(db.Subject.id, db.Subject.label).where(among(db.Subject.id, [child, parent]))
    labels = dict((await connection.execute(query)).all())
    return f"placing “{labels[child]}” under “{labels[parent]}” would make a loop, so that link was left out"
