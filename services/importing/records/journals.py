"""Finding the journals that records name, and making those that the catalogue lacks.

A journal that is known only from references has an instance with no work, until its own record takes that one's place.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from sqlalchemy import select, union

from ....formats.articles import without_article
from ....formats.records import Description, Host
from ....formats.text import fold
from ....models import tables as db
from ....models.catalogue.kinds import IdentifierKind
from ....models.circulation.policies import EditionKind
from ....models.core import clock
from ....models.core.change_log import Operation
from ....models.core.keys import among
from ...catalogue.names import title_keys
from ...storage import ChangeSet, ConnectionOrSession, insert_rows, new_ids, update_rows
from ...writing.removal import merge

_UNTITLED = "ISSN "
_IS_ISSN = (db.Identifier.kind == IdentifierKind.ISSN) & db.Identifier.is_valid


@dataclass(eq=False)
class JournalEntry:
    """A journal that is stored, or that is about to be."""

    title: str
    issns: set[str] = field(default_factory=set)
    is_catalogued: bool = False
    id: int = 0
    instance_id: int = 0
    """This and `id` are 0 until the rows are made."""


def _key(title: str) -> str:
    return without_article(fold(title.replace("&", " and "))) or title


def name_of(serial: Description) -> Host:
    """Return a serial's title and ISSNs, as an article would name its journal."""
    issns = (it.value for it in serial.identifiers if it.kind is IdentifierKind.ISSN and it.is_valid)
    return Host(serial.title, tuple(issns))


class Journals:
    """The journals that one batch's records name."""

    def __init__(self, connection: ConnectionOrSession, changes: ChangeSet) -> None:
        self.connection, self.changes = connection, changes
        self.by_instance: dict[int, JournalEntry] = {}
        self._by_issn: dict[str, JournalEntry] = {}
        self._by_title: defaultdict[str, list[JournalEntry]] = defaultdict(list)
        self._titled: list[JournalEntry] = []
        self._new: list[JournalEntry] = []
        self._new_issns: list[tuple[JournalEntry, str, int]] = []

    async def load(self, names: Collection[Host], instance_ids: Collection[int]) -> None:
        """Read the journals that may have these names, and those of these instances."""
        titles = {form for it in names if it.title for form in _spellings(it.title)}
        titled = select(db.NameForm.entity_id).filter_by(entity="work").where(among(db.NameForm.key, titles))
        issns = {issn for it in names for issn in it.issns}
        candidates = union(
            select(db.Identifier.instance_id).where(_IS_ISSN, among(db.Identifier.value, issns)),
            select(db.Instance.id).where(db.Instance.work_id.in_(titled)),
            select(db.Instance.id).where(db.Instance.work_id.is_(None)),
            select(db.Instance.id).where(among(db.Instance.id, instance_ids)),
        )
        query = select(db.Journal.id, db.Instance.id, db.Instance.title, db.Instance.work_id).join(db.Instance)
        query = query.where(db.Instance.id.in_(candidates)).order_by(db.Journal.id)
        for id, instance_id, title, work_id in await self.connection.execute(query):
            self.by_instance[instance_id] = JournalEntry(title, set(), work_id is not None, id, instance_id)
        numbers = select(db.Identifier.instance_id, db.Identifier.value).where(_IS_ISSN)
        numbers = numbers.where(among(db.Identifier.instance_id, self.by_instance))
        for id, issn in await self.connection.execute(numbers):
            self.by_instance[id].issns.add(issn)
        for journal in self.by_instance.values():
            self._index(journal)

    def _index(self, journal: JournalEntry) -> None:
        for issn in journal.issns:
            self._by_issn.setdefault(issn, journal)
        if journal not in (namesakes := self._by_title[_key(journal.title)]):
            namesakes.append(journal)

    def find(self, name: Host) -> JournalEntry | None:
        """Find a journal by ISSN, or else by title. Namesakes with different ISSNs are different journals."""
        numbered = [self._by_issn[issn] for issn in name.issns if issn in self._by_issn]
        namesakes = self._by_title[_key(name.title)] if name.title else []
        return next(iter(numbered or [it for it in namesakes if not (it.issns and name.issns)]), None)

    async def catalogue(self, serials: Mapping[int, Description], awaited: Mapping[int, int]) -> None:
        """Make journals of serials' instances. `awaited` gives the instance of their articles' present journal."""
        for id, serial in serials.items():
            if id in self.by_instance:
                continue
            name = name_of(serial)
            journal = self.find(name) or self.by_instance.get(awaited.get(id, 0))
            if journal and not journal.is_catalogued:
                await merge(self.connection, self.changes, db.Instance, journal.instance_id, id)
                journal.title, journal.instance_id, journal.is_catalogued = serial.title, id, True
            elif not (journal and journal.issns & {*name.issns} and _key(journal.title) == _key(serial.title)):
                journal = JournalEntry(serial.title, set(), is_catalogued=True, instance_id=id)
                self._new.append(journal)
            journal.issns.update(name.issns)
            self.by_instance[id] = journal
            self._index(journal)

    def mention(self, names: Iterable[Host]) -> None:
        """Note the journals that articles name, adding any that are unknown.

        The fullest names go first, since they connect the others.
        """
        for name in sorted(names, key=lambda it: (not it.title, -len(it.issns))):
            journal = self.find(name)
            if journal is None and (name.title or name.issns):
                journal = JournalEntry(name.title or _UNTITLED + name.issns[0])
                self._new.append(journal)
            if journal and not journal.is_catalogued:
                if name.title and journal.title.removeprefix(_UNTITLED) in journal.issns:
                    journal.title = name.title
                    self._titled.append(journal)
                for issn in name.issns:
                    if issn not in self._by_issn:
                        self._new_issns.append((journal, issn, len(journal.issns)))
                        journal.issns.add(issn)
                self._index(journal)

    async def save(self) -> list[int]:
        """Store the new journals, titles and ISSNs. Return the instances that have gained an ISSN."""
        connection = self.connection
        bare = [it for it in self._new if not it.instance_id]
        for journal, id in zip(bare, await new_ids(connection, db.Instance, len(bare)), strict=True):
            journal.instance_id = id
        for journal, id in zip(self._new, await new_ids(connection, db.Journal, len(self._new)), strict=True):
            journal.id = id
        if bare:
            category = await connection.scalar(select(db.EditionCategory.id).filter_by(built_in=EditionKind.JOURNAL))
            rows = [{"id": it.instance_id, "title": it.title} for it in bare]
            await insert_rows(connection, db.Instance, rows, category_id=category, catalogued_at=clock.now())
        await insert_rows(connection, db.Journal, [{"id": it.id, "instance_id": it.instance_id} for it in self._new])
        numbers = [{"instance_id": it.instance_id, "value": issn, "position": at} for it, issn, at in self._new_issns]
        as_issn = {"kind": IdentifierKind.ISSN, "agency": "", "is_valid": True}
        await insert_rows(connection, db.Identifier, numbers, if_new=True, **as_issn)
        await update_rows(connection, db.Instance, [{"id": it.instance_id, "title": it.title} for it in self._titled])
        self.changes.note(db.Instance, (it.instance_id for it in self._titled))
        numbered = [it.instance_id for it, _, _ in self._new_issns]
        self.changes.note(db.Instance, (it.instance_id for it in bare), Operation.CREATE)
        self.changes.note(db.Instance, numbered)
        self.changes.note(db.Journal, (it.id for it in self._new), Operation.CREATE)
        return numbered


def _spellings(title: str) -> set[str]:
    forms = title, title.replace("&", "and"), title.replace(" and ", " & ")
    return {key for form in forms for key in title_keys(form)}
