"""From the catalogue's rows back to the plain descriptions that writers take."""

from typing import Any

from msgspec.structs import replace

from ...formats import records
from ...models import tables as db
from ...models.catalogue.kinds import RETIRED, AgentKind, IdentifierKind, ReferenceKind
from ..catalogue.entity_lookup import SUBDIVISION
from ..storage import global_id
from .copies import copy_of as copy_of
from .rows import Rows

OWN_COLUMNS = (
    "title",
    "subtitle",
    "responsibility",
    "edition",
    "date",
    "year",
    "pages",
    "extent",
    "place",
    "volume",
    "is_suppressed",
)
OWN_LISTS = ("variant_titles", "series", "urls")


def describe_work(rows: Rows, id: int) -> records.WorkDescription:
    work = rows.works[id]
    original = rows.works.get(work.translation_of_id)
    subjects = (
        records.Heading(tuple(it.label.split(SUBDIVISION)), it.kind, it.scheme, identifiers=tuple(it.identifiers))
        for it in rows.subjects[id]
    )
    return records.WorkDescription(
        work.title,
        uniform_title=original and original.title,
        content=work.content_type,
        languages=tuple(it.code for it in rows.languages[id]),
        is_translation=bool(work.translation_of_id),
        original_language=next((it.code for it in rows.languages[work.translation_of_id]), None),
        year=work.year,
        credits=tuple(records.Credit(_name(it), it.role, it.is_principal) for it in rows.credits[id]),
        summary=work.summary,
        subjects=tuple(subjects),
        regions=tuple(_path(rows, it.region_id) for it in rows.regions[id]),
        events=tuple(records.EventHeading(it.name) for it in rows.events[id]),
    )


def describe_unpublished(rows: Rows, id: int) -> records.Description:
    """Describe a work of which the catalogue has no edition."""
    work = describe_work(rows, id)
    return records.Description(work.title, work, year=work.year, **_of_work(rows, id))


def describe_instance(rows: Rows, id: int) -> records.Description:
    instance = rows.instances[id]
    work = describe_work(rows, instance.work_id) if instance.work_id else records.WorkDescription(instance.title)
    credited = {(it.id, it.role) for it in rows.credits[instance.work_id]}
    more = (records.Credit(_name(it), it.role) for it in rows.edition_credits[id] if (it.id, it.role) not in credited)
    work = replace(work, credits=(*work.credits, *more))
    known_as = work.uniform_title or (work.title if work.title != instance.title else None)
    details = {name: getattr(instance, name) for name in records.Details.__struct_fields__ if name != "category"}
    details["defended_on"] = instance.defended_on and instance.defended_on.isoformat()
    links = [(link.kind, link.referenced_id) for link in rows.references[id]]
    links += [(ReferenceKind.ORIGINAL, instance.translated_from_id)] if instance.translated_from_id else []
    own: dict[str, Any] = {name: getattr(instance, name) for name in OWN_COLUMNS}
    own |= {name: tuple(getattr(instance, name)) for name in OWN_LISTS}
    references = (records.Reference(kind, (_link_identifier(rows, other),)) for kind, other in dict.fromkeys(links))
    collections = (records.Series(one.title, one.creator, one.isbn, one.issn) for one in rows.collections[id])
    return records.Description(
        work=replace(work, uniform_title=known_as, is_serial=instance.built_in == "journal"),
        **own,
        region=_path(rows, instance.region_id),
        imprints=tuple(records.Imprint(one.name) for one in rows.publishers[id]),
        formats=tuple(one.name for one in rows.formats[id]),
        class_marks=tuple(records.ClassMark(one.source, one.mark) for one in rows.class_marks[id]),
        identifiers=tuple(map(_identifier, rows.identifiers[id])),
        contained=tuple(describe_work(rows, one.work_id) for one in rows.contained[id]),
        notes=tuple(records.Note(it.text, it.kind, it.is_private) for it in rows.notes[id]),
        references=tuple(references),
        copies=tuple(map(copy_of, held_items(rows, id))),
        details=records.Details(instance.built_in and instance.built_in.value, **details),
        collection=next(collections, None),
        other_series=tuple(
            records.SeriesEntry(records.Series(one.title, one.creator, one.isbn, one.issn), one.volume)
            for one in rows.other_series[id]
        ),
        **_of_work(rows, instance.work_id),
    )


def edition_credits(rows: Rows, id: int) -> list[records.Credit]:
    return [records.Credit(_name(it), it.role) for it in rows.edition_credits[id]]


def held_items(rows: Rows, id: int) -> list[Any]:
    return [it for it in rows.items[id] if it.status not in RETIRED]


def _of_work(rows: Rows, id: int) -> dict[str, Any]:
    """Return the fields of a description that come from the work's relations, citations and journal."""
    cited = {it.cited_id: records.Identifier(it.kind, it.value) for it in reversed(rows.cited[id])}
    hosts = (records.Host(it.title, tuple(it.issns or ()), *it[2:-1]) for it in rows.hosts[id])
    related = tuple(records.RelatedWork(it.kind, describe_work(rows, it.related_id)) for it in rows.relations[id])
    return {"related": related, "cites": tuple(reversed(cited.values())), "host": next(hosts, None)}


def _name(agent: Any) -> records.Name:
    parent = agent.parent and records.Name(agent.parent, AgentKind.ORGANISATION)
    parts = agent.family_name, agent.given_name, agent.patronymic
    name = records.Name(agent.name, agent.kind, agent.dates, agent.birth_year, agent.death_year, *parts, parent=parent)
    return replace(name, identifiers=tuple(agent.identifiers))


def _identifier(row: Any) -> records.Identifier:
    return records.Identifier(row.kind, row.value, row.agency or None, row.qualifier, row.is_valid)


def _link_identifier(rows: Rows, id: int) -> records.Identifier:
    """Return the identifier by which a link names an instance: one of its own, or else the control number of its
    generated record.
    """
    own = [it for it in rows.identifiers[id] if it.is_valid and it.kind is not IdentifierKind.DOI]
    own.sort(key=lambda it: not it.agency)
    if own:
        return _identifier(own[0])
    return records.Identifier(IdentifierKind.CONTROL_NUMBER, global_id(db.Instance, id))


def _path(rows: Rows, id: int | None) -> records.RegionPath:
    return (*_path(rows, rows.places[id].parent_id), rows.places[id].name) if id in rows.places else ()
