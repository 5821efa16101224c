"""Reading all that describes a batch of instances and works, in a fixed number of statements."""

from collections import defaultdict
from collections.abc import Awaitable, Callable, Collection
from typing import Any

from sqlalchemy import Select, SQLColumnExpression, func, select
from sqlalchemy.orm import aliased

from ...models import tables as db
from ...models.catalogue.hierarchies import REGIONS
from ...models.catalogue.kinds import IdentifierKind
from ...models.catalogue.publications import DESCRIBED_BY
from ...models.core.keys import among
from ...models.core.viewer import Viewer
from ..digital.addresses import closed_addresses
from .copies import with_details

Read = Callable[[Select[*tuple[Any, ...]]], Awaitable[list[Any]]]
Grouped = defaultdict[int, list[Any]]


class Rows:
    """The rows that describe a batch.

    It reads only what the viewer may see, but for an instance's `closed_urls`, which are those that they may not know.
    """

    def __init__(self, read: Read) -> None:
        self.read = read

    async def by(self, key: SQLColumnExpression[Any], ids: Collection[int], query: Select[*tuple[Any, ...]]) -> Grouped:
        """Run a query for the rows whose key is among these ids, and group them by that key."""
        grouped: Grouped = defaultdict(list)
        for row in await self.read(query.add_columns(key.label("owner")).where(among(key, ids))) if ids else ():
            grouped[row.owner].append(row)
        return grouped

    async def load(self, viewer: Viewer, instance_ids: Collection[int], work_ids: Collection[int] = ()) -> "Rows":
        await self._load_instances(viewer, instance_ids)
        await self._load_works({*work_ids, *(it.work_id for it in self.instances.values() if it.work_id)})
        places = {it.region_id for rows in (self.instances.values(), *self.regions.values()) for it in rows} - {None}
        above = REGIONS.above(select(db.Region.id).where(among(db.Region.id, places)))
        self.places = {it.id: it for it in await self.read(select(db.Region.__table__).where(db.Region.id.in_(above)))}
        return self

    async def _load_instances(self, viewer: Viewer, ids: Collection[int]) -> None:
        instance, link = db.Instance, db.InstanceReference
        keys = {name: getattr(instance, f"{name}_id") for name in DESCRIBED_BY}
        named = (select(db.Descriptor.name).where(db.Descriptor.id == key).label(name) for name, key in keys.items())
        query = select(instance.__table__, *named, db.EditionCategory.built_in).outerjoin(db.EditionCategory)
        query = query.add_columns(closed_addresses(viewer, instance.id).label("closed_urls"))
        self.instances = {id: rows[0] for id, rows in (await self.by(instance.id, ids, query)).items()}
        self.collections = await self.by(instance.id, ids, select(db.CollectionRecord.__table__).join(instance))
        entry, credit, parent = db.SeriesEntry, db.EditionCredit, aliased(db.Agent)
        query = select(db.CollectionRecord.__table__, entry.volume).join(entry).order_by(entry.position)
        self.other_series = await self.by(entry.instance_id, ids, query)
        query = select(db.Agent.__table__, credit.role, parent.name.label("parent")).join_from(db.Agent, credit)
        query = query.outerjoin(parent, parent.id == db.Agent.organisation_id).order_by(credit.position)
        self.edition_credits = await self.by(credit.instance_id, ids, query)
        transcribed = func.coalesce(db.Imprint.name, db.Publisher.name).label("name")
        query = select(db.Publisher.id, transcribed).join_from(db.Publisher, db.Imprint).order_by(db.Imprint.position)
        self.publishers = await self.by(db.Imprint.instance_id, ids, query)
        query = select(db.Format.name).join(db.InstanceFormat).order_by(db.InstanceFormat.position)
        self.formats = await self.by(db.InstanceFormat.instance_id, ids, query)
        query = select(db.Note.__table__).where(db.Note.visible_to(viewer)).order_by(db.Note.position, db.Note.digest)
        self.notes = await self.by(db.Note.instance_id, ids, query)
        query = select(db.ClassMark.source, db.ClassMark.mark).filter_by(is_from_call_number=False)
        self.class_marks = await self.by(db.ClassMark.instance_id, ids, query.order_by(db.ClassMark.position))
        query = select(db.ContainedWork.work_id).order_by(db.ContainedWork.position)
        self.contained = await self.by(db.ContainedWork.instance_id, ids, query)
        query = select(link.__table__).order_by(link.referenced_id, link.kind)
        self.references = await self.by(link.instance_id, ids, query)
        linked = {it.referenced_id for rows in self.references.values() for it in rows}
        linked |= {it.translated_from_id for it in self.instances.values() if it.translated_from_id}
        query = select(db.Identifier.__table__).order_by(db.Identifier.position)
        self.identifiers = await self.by(db.Identifier.instance_id, {*ids, *linked}, query)
        query = select(db.Item.__table__, db.Library.code, db.Library.name, db.Shelf.code.label("shelf"))
        query = query.select_from(db.Item).order_by(db.Item.id)
        query = with_details(query.outerjoin(db.Library, db.Library.id == db.Item.library_id), viewer)
        self.items = await self.by(db.Item.instance_id, ids, query.outerjoin(db.Shelf, db.Shelf.id == db.Item.shelf_id))

    async def _load_works(self, ids: set[int]) -> None:
        query = select(db.WorkRelation.__table__).order_by(db.WorkRelation.related_id, db.WorkRelation.kind)
        query = query.where(~db.WorkRelation.is_inferred)
        self.relations = await self.by(db.WorkRelation.work_id, ids, query)
        originals = await self.by(db.Work.id, ids, select(db.Work.translation_of_id))
        mentioned = ids | {it.translation_of_id for (it,) in originals.values() if it.translation_of_id}
        mentioned |= {it.work_id for rows in self.contained.values() for it in rows}
        mentioned |= {it.related_id for rows in self.relations.values() for it in rows}
        self.works = {id: it for id, (it,) in (await self.by(db.Work.id, mentioned, select(db.Work.__table__))).items()}
        part, parent = db.Contribution, aliased(db.Agent)
        query = select(db.Agent.__table__, part.role, part.is_principal, part.is_creator, parent.name.label("parent"))
        query = query.join_from(db.Agent, part).outerjoin(parent, parent.id == db.Agent.organisation_id)
        self.credits = await self.by(part.work_id, mentioned, query.order_by(~part.is_principal, part.position))
        query = select(db.Language.code).join(db.WorkLanguage).order_by(db.WorkLanguage.position)
        self.languages = await self.by(db.WorkLanguage.work_id, mentioned, query)
        query = select(db.Subject.__table__).join(db.WorkSubject).order_by(-db.WorkSubject.relevance, db.Subject.id)
        self.subjects = await self.by(db.WorkSubject.work_id, ids, query)
        query = select(db.WorkRegion.region_id).order_by(db.WorkRegion.region_id)
        self.regions = await self.by(db.WorkRegion.work_id, ids, query)
        query = select(db.Event.id, db.Event.name).join(db.WorkEvent).order_by(db.Event.id)
        self.events = await self.by(db.WorkEvent.work_id, ids, query)
        self.cited = await self.by(db.Citation.citing_id, ids, _CITED)
        self.hosts = await self.by(db.Article.work_id, ids, _HOSTS)


_CITED = (
    select(db.Identifier.kind, db.Identifier.value)
    .join_from(db.Citation, db.Instance, db.Instance.work_id == db.Citation.cited_id)
    .join(db.Identifier, db.Identifier.instance_id == db.Instance.id)
    .where(db.Identifier.is_valid, db.Identifier.kind.in_([IdentifierKind.DOI, IdentifierKind.ISBN]))
    .add_columns(db.Citation.cited_id)
    .order_by(db.Citation.cited_id, db.Identifier.kind != IdentifierKind.DOI, db.Instance.id, db.Identifier.position)
)
_ISSNS = select(func.array_agg(db.Identifier.value)).where(
    db.Identifier.instance_id == db.Instance.id, db.Identifier.kind == IdentifierKind.ISSN, db.Identifier.is_valid
)
_HOSTS = (
    select(db.Instance.title, _ISSNS.scalar_subquery().label("issns"), db.Volume.number.label("volume"))
    .add_columns(db.Issue.number, db.Issue.last_number, db.Issue.label, db.Article.pages, db.Volume.year)
    .join_from(db.Article, db.Journal, db.Journal.id == db.Article.journal_id)
    .join(db.Instance, db.Instance.id == db.Journal.instance_id)
    .outerjoin(db.Volume, db.Volume.id == db.Article.volume_id)
    .outerjoin(db.Issue, db.Issue.id == db.Article.issue_id)
    .order_by(db.Journal.id)
)
