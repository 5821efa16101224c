"""Turning the names in records into the ids of agents, subjects, regions and the like, a batch at a time."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from msgspec.structs import asdict

from ...formats.records import EventHeading, Heading, Imprint, Name, RegionPath
from ...models import tables as db
from ...models.catalogue.kinds import SubjectKind
from ..storage import ChangeSet, ConnectionOrSession, Values, insert_rows
from .headings import ensure_entities, find_entities, language_row
from .keywords import place_keywords

NamedEntity = tuple[type[db.Entity], Hashable]
SUBDIVISION = " -- "


def prerequisite(model: type[db.Entity], term: Any) -> NamedEntity | None:
    """The term that this one refers to, and that must therefore be resolved first."""
    if model is db.Region and len(term) > 1:
        return db.Region, term[:-1]
    if model is db.Subject and len(term.path) > 1:
        return db.Subject, Heading(term.path[:-1], term.kind, term.scheme)
    if model is db.Agent and term.parent:
        return db.Agent, term.parent
    if model in (db.Event, db.Publisher) and term.region:
        return db.Region, term.region
    return None


def _agent(name: Name, organisation_id: int | None) -> Values:
    return {
        "name": name.text,
        "kind": name.kind,
        "family_name": name.family,
        "given_name": name.given,
        "patronymic": name.patronymic,
        "variant_names": [*name.variants],
        "dates": name.dates,
        "birth_year": name.born,
        "death_year": name.died,
        "organisation_id": organisation_id,
    }


def _subject(heading: Heading, _: int | None) -> Values:
    label = SUBDIVISION.join(heading.path)
    return {"label": label, "kind": heading.kind, "scheme": heading.scheme, "synonyms": [*heading.synonyms]}


def _event(event: EventHeading, region_id: int | None) -> Values:
    return {"name": event.name, "type": event.type, "date": event.date, "synonyms": [], "region_id": region_id}


def _publisher(imprint: Imprint, region_id: int | None) -> Values:
    return {"name": imprint.publisher, "region_id": region_id}


def _region(path: RegionPath, parent_id: int | None) -> Values:
    return {"name": path[-1], "parent_id": parent_id}


_ROWS: dict[type[db.Entity], Callable[[Any, int | None], Values]] = {
    db.Region: _region,
    db.Agent: _agent,
    db.Subject: _subject,
    db.Event: _event,
    db.Publisher: _publisher,
    db.Format: lambda name, _: {"name": name},
    db.CollectionRecord: lambda series, _: asdict(series),
    db.Descriptor: lambda term, _: {"kind": term[0], "name": term[1]},
    db.Language: lambda code, _: language_row(code),
    db.Library: lambda code, _: {"name": code, "code": code[:200]},
}


def row_of(term: NamedEntity, parent_id: int | None = None) -> Values:
    return _ROWS[term[0]](term[1], parent_id)


class EntityResolver:
    def __init__(self) -> None:
        self.ids: dict[NamedEntity, int | None] = {}
        self._depths: dict[NamedEntity, int] = {}
        self._wanted: set[NamedEntity] = set()
        self.uses: Counter[NamedEntity] = Counter()
        """How many uses each term has gained or lost."""

    def replace(self, before: Iterable[NamedEntity], after: Iterable[NamedEntity]) -> None:
        """Note that a work or an instance now has these terms in place of those."""
        old, new = dict.fromkeys(before), dict.fromkeys(after)
        for term in old:
            self.add(term, create=False)
            if term not in new:
                self.uses[term] -= 1
        for term in new:
            if term not in old:
                self.add(term, create=True)
                self.uses[term] += 1

    def add(self, term: NamedEntity, *, create: bool) -> int:
        """Note a term to resolve. Without `create` it is only looked up, as a cataloguer may have removed it."""
        if term in self._depths and (not create or term in self._wanted):
            return self._depths[term]
        if create:
            self._wanted.add(term)
        first = prerequisite(*term)
        self._depths[term] = depth = self.add(first, create=create) + 1 if first else 0
        return depth

    async def resolve(self, connection: ConnectionOrSession, changes: ChangeSet) -> None:
        rounds: defaultdict[tuple[int, int, bool], list[NamedEntity]] = defaultdict(list)
        models = [*_ROWS]
        for term, depth in self._depths.items():
            # Only regions and agents hold their parent's id. Events and publishers wait for regions, which come first.
            level = depth if term[0] in (db.Region, db.Agent) else 0
            rounds[models.index(term[0]), level, term not in self._wanted].append(term)
        for (index, _, only_look), terms in sorted(rounds.items()):
            model = models[index]
            firsts = [prerequisite(*term) for term in terms]
            parents = [self.ids.get(first) if first else None for first in firsts]
            rows = [*map(row_of, terms, parents)]
            if only_look:
                self.ids.update(zip(terms, await find_entities(connection, model, rows), strict=True))
                continue
            ids, created = await ensure_entities(connection, changes, model, rows)
            self.ids.update(zip(terms, ids, strict=True))
            if model is db.Subject:
                # Only a new subject is placed, so that an import never undoes a cataloguer's arrangement.
                under = {id: self.ids[first] for id, first in zip(ids, firsts, strict=True) if id in created and first}
                links = [{"subject_id": id, "broader_id": parent} for id, parent in under.items() if parent != id]
                await insert_rows(connection, db.BroaderSubject, links)
                keywords = {id for id, row in zip(ids, rows, strict=True) if row["kind"] is SubjectKind.KEYWORD}
                await place_keywords(connection, changes, SubjectKind.KEYWORD, keywords & created)
