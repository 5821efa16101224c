"""What an imported record would say, had it been corrected along with the catalogue.

A work gathers what all of its editions' records say, so it differs from each of them with no edit at all. Its changes
are therefore applied only if it is marked as edited, and only where no edition's record accounts for them.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from operator import attrgetter
from typing import Any, TypeVar

from msgspec.structs import asdict, replace
from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection
from sqlalchemy.orm import aliased

from ...formats.records import Credit, Description, Details, Heading, WorkDescription
from ...formats.text import fold
from ...models import tables as db
from ...models.core.change_log import Edit
from ..catalogue.entity_lookup import row_of
from ..catalogue.headings import find_entities
from ..grouping.names import same_agent
from ..importing.reading.batches import unpack_description
from ..importing.reading.keys import claims_of
from .describing import OWN_COLUMNS, OWN_LISTS
from .edition_edits import edited_series, with_edition_credits
from .rows import Rows

T = TypeVar("T")
Edited = dict[type[db.Entity], set[int]]
_EDITABLE = (db.Instance, db.Work, db.Agent, db.Subject, db.Event, db.Publisher, db.CollectionRecord, db.Descriptor)


async def edited_by_hand(connection: AsyncConnection) -> Edited:
    """Return, for each model, the ids of the rows that anything but an import has written."""
    edited: Edited = {model: set() for model in _EDITABLE}
    by_name = {model.__tablename__: ids for model, ids in edited.items()}
    for entity, id in await connection.execute(select(Edit.entity, Edit.entity_id).where(Edit.entity.in_(by_name))):
        by_name[entity].add(id)
    return edited


def _merged(own: Iterable[T], now: Iterable[T], recorded: Iterable[T], key: Callable[[T], Hashable]) -> tuple[T, ...]:
    """Return the record's own values that the catalogue still has, then the catalogue's values that no record gave."""
    present, recorded_keys = {key(it): it for it in now}, {*map(key, recorded)}
    return (*(it for it in own if key(it) in present), *(it for at, it in present.items() if at not in recorded_keys))


class Edits:
    """Applies cataloguers' edits to the stored descriptions of one batch of instances."""

    def __init__(self, rows: Rows, edited: Edited) -> None:
        self.rows, self.edited = rows, edited
        self.told: defaultdict[int, list[WorkDescription]] = defaultdict(list)
        """What the records say of each edited work."""
        self.mentions: defaultdict[int, set[int]] = defaultdict(set)
        self.titles: defaultdict[int, set[str]] = defaultdict(set)
        """The titles that records give each such work, and its original."""
        self.originals: defaultdict[int, set[int | None]] = defaultdict(set)
        self.ids: dict[Hashable, int | None] = {}

    async def load(self, connection: AsyncConnection, own: dict[int, Description]) -> "Edits":
        """Read what all records say of the edited works among these instances.

        `own` holds the instances' stored descriptions.
        """
        works = {id: work for id in own if (work := self.rows.instances[id].work_id) and self._is_edited(work)}
        for id, work in works.items():
            self.told[work].append(own[id].work)
        await self._load_claims({*works.values()})
        recorded = [it for descriptions in self.told.values() for it in descriptions]
        names = [*{one.name for it in recorded for one in it.credits}]
        headings = [*{one for it in recorded for one in it.subjects}]
        for model, forms in ((db.Agent, names), (db.Subject, headings)):
            found = await find_entities(connection, model, [row_of((model, term)) for term in forms])
            self.ids.update(zip(forms, found, strict=True))
        return self

    async def _load_claims(self, works: set[int]) -> None:
        claim, other = db.WorkClaim, aliased(db.WorkClaim)
        query = select(claim.position, claim.original_id, db.SourceRecord.description)
        query = query.join_from(claim, db.SourceRecord, db.SourceRecord.instance_id == claim.instance_id)
        with_originals = works | {self.rows.works[id].translation_of_id or id for id in works}
        for column in (claim.work_id, claim.original_id):
            for work, claims in (await self.rows.by(column, with_originals, query)).items():
                for it in claims:
                    for stated in claims_of(unpack_description(it.description))[it.position : it.position + 1]:
                        self.titles[work] |= _titles(stated.work)
                        if column is claim.work_id and work in works:
                            self.told[work].append(stated.work)
                            self.originals[work].add(it.original_id)
        beside = select(other.work_id).join_from(claim, other, other.instance_id == claim.instance_id)
        for work, claims in (await self.rows.by(claim.work_id, works, beside)).items():
            self.mentions[work] = {it.work_id for it in claims}

    def _is_edited(self, id: int) -> bool:
        rows = self.rows
        linked = ((db.Agent, rows.credits), (db.Subject, rows.subjects), (db.Event, rows.events))
        if not self.edited[db.Work].isdisjoint((id, rows.works[id].translation_of_id)):
            return True
        return any(it.id in self.edited[model] for model, of_work in linked for it in of_work[id])

    def applied(self, id: int, own: Description, now: Description) -> Description:
        """Return an instance's stored description, `own`, with the edits that show in `now`, the description of its
        present rows.
        """
        instance, edited = self.rows.instances[id], self.edited
        values = {name: getattr(now, name) for name in (*OWN_COLUMNS, *OWN_LISTS)}
        values["notes"] = now.notes
        number = attrgetter("kind", "value", "agency")
        values["identifiers"] = _merged(own.identifiers, now.identifiers, own.identifiers, number)
        values["cites"] = tuple(dict.fromkeys((*own.cites, *now.cites)))
        is_edited = id in edited[db.Instance]
        if is_edited or any(it.id in edited[db.Publisher] for it in self.rows.publishers[id]):
            values["imprints"] = _merged(own.imprints, now.imprints, own.imprints, lambda it: fold(it.publisher))
        if is_edited or instance.collection_record_id in edited[db.CollectionRecord]:
            titles = {it and fold(it.title) for it in (own.collection, now.collection)}
            values["collection"] = own.collection if len(titles) == 1 else now.collection
        descriptor_ids = instance.degree_id, instance.institution_id, instance.discipline_id
        if is_edited or not edited[db.Descriptor].isdisjoint(descriptor_ids):
            values["details"] = _details(own.details, now.details)
        if is_edited:
            values["class_marks"] = now.class_marks
            linked = {one.value for it in own.references for one in it.identifiers}
            is_linked = any(one.value in linked for it in now.references for one in it.identifiers)
            values["references"] = own.references if is_linked else (*own.references, *now.references)
            values["region"] = own.region if [*map(fold, own.region)] == [*map(fold, now.region)] else now.region
            titles = {fold(it.title) for it in own.contained}
            more = (it for it in now.contained[len(own.contained) :] if fold(it.title) not in titles)
            values["contained"] = (*own.contained, *more)
        if instance.work_id in self.told:
            values["work"] = self._work(instance.work_id, own.work, now.work)
            related = zip(self.rows.relations[instance.work_id], now.related, strict=True)
            more_related = (it for row, it in related if row.related_id not in self.mentions[instance.work_id])
            values["related"] = own.related if own.references else (*own.related, *more_related)
        if is_edited or any(it.id in edited[db.CollectionRecord] for it in self.rows.other_series[id]):
            values["other_series"] = edited_series(own, now)
        if is_edited:
            values["work"] = with_edition_credits(self.rows, id, values.get("work", own.work), own)
        return replace(own, **values)

    def _work(self, id: int, own: WorkDescription, now: WorkDescription) -> WorkDescription:
        recorded, row = self.told[id], self.rows.works[id]
        values: dict[str, Any] = {"credits": self._credits(id, own, now), "subjects": self._subjects(id, own, now)}
        for name in ("summary", "languages"):
            if getattr(now, name) not in [getattr(it, name) for it in recorded if getattr(it, name)]:
                values[name] = getattr(now, name)
        regions, events = [one for it in recorded for one in it.regions], [one for it in recorded for one in it.events]
        # A record's region that contains one of the work's was left off the work by the import, not by a cataloguer.
        wider = [it for it in own.regions if any(one[: len(it)] == it != one for one in now.regions)]
        values["regions"] = _merged(own.regions, [*now.regions, *wider], regions, lambda it: fold(it[-1]))
        values["events"] = _merged(own.events, now.events, events, lambda it: fold(it.name))
        titled = row.translation_of_id or id
        if row.translation_of_id not in (self.originals[id] - {None} or {None}):
            values |= {name: getattr(now, name) for name in ("is_translation", "original_language", "uniform_title")}
        elif titled in self.edited[db.Work] and fold(self.rows.works[titled].title) not in self.titles[titled]:
            values["uniform_title"] = now.uniform_title
        return replace(own, **values)

    def _credits(self, id: int, own: WorkDescription, now: WorkDescription) -> Sequence[Credit]:
        present = [(row.id, it) for row, it in zip(self.rows.credits[id], now.credits, strict=False)]

        recorded = [credit for work in self.told[id] for credit in work.credits]

        def is_same(credit: Credit, agent: int, other: Credit) -> bool:
            is_same_role = credit.role in (other.role, "ctb")
            return is_same_role and (self.ids[credit.name] == agent or same_agent(credit.name, other.name))

        def is_recorded(agent: int, other: Credit) -> bool:
            same = (credit for credit in recorded if is_same(credit, agent, other))
            return any(credit.role == other.role and credit.is_principal >= other.is_principal for credit in same)

        added = [(agent, other) for agent, other in present if not is_recorded(agent, other)]
        has_new_principal = any(other.is_principal for _, other in added)
        kept = []
        for credit in own.credits:
            found = next((one for one in present if is_same(credit, *one)), None)
            if found and found not in added:
                agent, other = found
                differs = (other.name.text, other.name.dates) != (credit.name.text, credit.name.dates)
                name = other.name if differs and agent in self.edited[db.Agent] else credit.name
                if agent in self.edited[db.Agent]:
                    name = replace(name, identifiers=other.name.identifiers)
                kept.append(Credit(name, credit.role, credit.is_principal and not has_new_principal))
        return (*kept, *(other for _, other in added))

    def _subjects(self, id: int, own: WorkDescription, now: WorkDescription) -> Sequence[Heading]:
        present = {row.id: it for row, it in zip(self.rows.subjects[id], now.subjects, strict=True)}
        recorded_keys = {self.ids[one] for it in self.told[id] for one in it.subjects}
        kept = (
            _corrected(it, present[at]) if at in self.edited[db.Subject] else it
            for it in own.subjects
            if (at := self.ids[it]) in present
        )
        return (*kept, *(it for at, it in present.items() if at not in recorded_keys))


def _corrected(own: Heading, now: Heading) -> Heading:
    return now if now.path != own.path else replace(own, identifiers=now.identifiers)


def _titles(work: WorkDescription) -> set[str]:
    titles = (work.title, *work.parts), (work.uniform_title or "", *work.uniform_parts)
    return {fold(" ".join(words)) for words in titles}


def _details(own: Details, now: Details) -> Details:
    """Apply the details that have changed.

    One that differs only in spelling is another record's form of the same, and is no edit.
    """
    changed = {name: value for name, value in asdict(now).items() if fold(str(value)) != fold(str(getattr(own, name)))}
    return replace(own, **changed)
