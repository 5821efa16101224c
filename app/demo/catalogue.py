"""The demo's catalogue, from the TOML files beside this one. Its two libraries and their copies are invented."""

import re
import tomllib
from importlib.resources import files
from itertools import count
from typing import Any

from ...formats.marc.regions import iso_code, known_place
from ...models import tables as db
from ...models.catalogue.kinds import AgentKind, ContentType, ItemKind, RelationKind, SubjectKind
from ...services.catalogue.headings import language_row
from ...services.writing import Transaction
from .publications import load_publications

Entry = dict[str, Any]
_ITEM_KINDS = {"Book": ItemKind.BOOK, "E-book": ItemKind.EBOOK, "DVD": ItemKind.DVD}


def _entries(name: str) -> list[Entry]:
    entries: list[Entry] = tomllib.loads((files(__package__) / f"{name}s.toml").read_text("utf-8"))[name]
    return entries


class DemoCatalogue:
    """Loads the catalogue, and remembers the id of each row by the name that the TOML files use for it."""

    def __init__(self, transaction: Transaction) -> None:
        self.transaction = transaction
        self.ids: dict[tuple[type[db.Entity], str], int] = {}
        self.barcodes = count(30001)

    def id(self, model: type[db.Entity], name: str | None) -> int | None:
        return None if name is None else self.ids[model, name]

    async def add(self, name: str, row: db.Entity) -> int:
        """Save the row unless one of its model has this name already, and return the id."""
        if (type(row), name) not in self.ids:
            await self.transaction.save(row)
            self.ids[type(row), name] = row.id
        return self.ids[type(row), name]

    async def language(self, code: str) -> int:
        return await self.add(code, db.Language(**language_row(code)))

    async def load(self) -> None:
        await self._authorities()
        region_id = self.id(db.Region, "England")
        for name, code in (("Central Library (invented)", "CENTRAL"), ("Riverside Branch (invented)", "RIVERSIDE")):
            await self.add(code, db.Library(name=name, code=code, time_zone="Europe/London", region_id=region_id))
        works = _entries("work")
        for entry in works:
            await self._work(entry)
        for entry in works:
            await self._work_links(entry)
            for edition in entry.get("editions", ()):
                await self._edition(entry, edition)
        await load_publications(self.transaction)

    async def _authorities(self) -> None:
        for entry in _entries("region"):
            language_id = await self.language(entry["language"]) if "language" in entry else None
            parent_id = self.id(db.Region, entry.get("parent"))
            region = db.Region(name=entry["name"], parent_id=parent_id, language_id=language_id)
            region.iso_code = iso_code(known_place(entry["name"]))
            await self.add(entry["name"], region)
        for entry in _entries("subject"):
            kind = SubjectKind(entry.get("kind", "topic"))
            id = await self.add(
                entry["label"], db.Subject(label=entry["label"], kind=kind, synonyms=entry.get("synonyms", []))
            )
            for label in entry.get("broader", ()):
                self.transaction.session.add(db.BroaderSubject(subject_id=id, broader_id=self.id(db.Subject, label)))
        for entry in _entries("publisher"):
            await self.add(
                entry["name"], db.Publisher(name=entry["name"], region_id=self.id(db.Region, entry["region"]))
            )
        for entry in _entries("event"):
            region_id = self.id(db.Region, entry.pop("region", None))
            await self.add(entry["name"], db.Event(**entry, region_id=region_id))
        for entry in sorted(_entries("agent"), key=lambda entry: "organisation" in entry):
            await self.add(entry["name"], self._agent(entry))

    def _agent(self, entry: Entry) -> db.Agent:
        agent = db.Agent(
            name=entry["name"],
            kind=AgentKind(entry.get("kind", "person")),
            dates=entry.get("dates"),
            variant_names=entry.get("variants", []),
            gender=entry.get("gender"),
            country_id=self.id(db.Region, entry.get("country")),
            organisation_id=self.id(db.Agent, entry.get("organisation")),
        )
        if agent.kind is AgentKind.PERSON and ", " in agent.name:
            agent.family_name, agent.given_name = agent.name.split(", ")[:2]
        if years := re.fullmatch(r"(\d{4})-(\d{4})?", agent.dates or ""):
            agent.birth_year, agent.death_year = (int(year) if year else None for year in years.groups())
        return agent

    async def _work(self, entry: Entry) -> None:
        work = db.Work(
            title=entry["title"],
            year=entry.get("year"),
            summary=entry.get("summary"),
            content_type=ContentType(entry.get("content", "text")),
            origin_id=self.id(db.Region, entry.get("origin")),
            translation_of_id=self.id(db.Work, entry.get("translation_of")),
        )
        await self.add(entry["key"], work)

    async def _work_links(self, entry: Entry) -> None:
        id = self.id(db.Work, entry["key"])
        language_id = await self.language(entry["language"])
        links: list[db.Base] = [db.WorkLanguage(work_id=id, language_id=language_id, position=0)]
        for position, (name, role) in enumerate(entry["by"]):
            credit = db.Contribution(work_id=id, agent_id=self.id(db.Agent, name), role=role, position=position)
            credit.is_principal = position == 0
            links.append(credit)
        for rank, label in enumerate(entry.get("subjects", ())):
            links.append(db.WorkSubject(work_id=id, subject_id=self.id(db.Subject, label), relevance=(10 - rank) / 10))
        links += [db.WorkRegion(work_id=id, region_id=self.id(db.Region, name)) for name in entry.get("regions", ())]
        links += [db.WorkEvent(work_id=id, event_id=self.id(db.Event, name)) for name in entry.get("events", ())]
        links += [db.Citation(citing_id=id, cited_id=self.id(db.Work, key)) for key in entry.get("cites", ())]
        for kind, key in entry.get("relations", ()):
            links.append(db.WorkRelation(work_id=id, kind=RelationKind(kind), related_id=self.id(db.Work, key)))
        self.transaction.session.add_all(links)

    async def _edition(self, work: Entry, entry: Entry) -> None:
        form = entry.get("format", "Book")
        format_id = await self.add(form, db.Format(name=form))
        instance = db.Instance(
            work_id=self.id(db.Work, work["key"]),
            title=entry.get("title", work["title"]),
            **{name: entry.get(name) for name in ("year", "pages", "edition")},
        )
        await self.transaction.save(instance)
        id = instance.id
        rows: list[db.Base] = [
            db.InstanceFormat(instance_id=id, format_id=format_id, position=0),
            db.Imprint(instance_id=id, publisher_id=self.id(db.Publisher, entry["publisher"]), position=0),
        ]
        for position, key in enumerate(entry.get("contains", ())):
            rows.append(db.ContainedWork(instance_id=id, work_id=self.id(db.Work, key), position=position))
        kind = _ITEM_KINDS.get(form, ItemKind.OTHER)
        for code in ("CENTRAL", "RIVERSIDE")[: 2 if id % 3 == 1 and not kind.is_digital else 1]:
            barcode = None if kind.is_digital else str(next(self.barcodes))
            rows.append(db.Item(instance_id=id, library_id=self.id(db.Library, code), kind=kind, barcode=barcode))
        self.transaction.session.add_all(rows)
