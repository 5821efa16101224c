"""From the catalogue's rows back to the plain descriptions that writers take."""

from typing import Any

from msgspec.structs import replace

from ...formats.records import (
    Copy,
    Credit,
    Description,
    Details,
    EventHeading,
    Heading,
    Host,
    Identifier,
    Imprint,
    Name,
    Reference,
    RegionPath,
    RelatedWork,
    Series,
    WorkDescription,
)
from ...models import tables as db
from ...models.catalogue.kinds import RETIRED, AgentKind, IdentifierKind, ReferenceKind
from ..catalogue.resolving import SUBDIVISION
from ..storage import global_id
from .rows import Rows

OWN_COLUMNS = ("title", "subtitle", "responsibility", "edition", "date", "year", "pages", "extent", "place", "volume")
OWN_LISTS = ("variant_titles", "series", "urls")


def describe_work(rows: Rows, id: int) -> WorkDescription:
    work = rows.works[id]
    original = rows.works.get(work.translation_of_id)
    return WorkDescription(
        work.title,
        uniform_title=original and original.title,
        content=work.content_type,
        languages=tuple(it.code for it in rows.languages[id]),
        is_translation=bool(work.translation_of_id),
        original_language=next((it.code for it in rows.languages[work.translation_of_id]), None),
        year=work.year,
        credits=tuple(Credit(_name(it), it.role, it.is_principal) for it in rows.credits[id]),
        summary=work.summary,
        subjects=tuple(Heading(tuple(it.label.split(SUBDIVISION)), it.kind, it.scheme) for it in rows.subjects[id]),
        regions=tuple(_path(rows, it.region_id) for it in rows.regions[id]),
        events=tuple(EventHeading(it.name) for it in rows.events[id]),
    )


def describe_unpublished(rows: Rows, id: int) -> Description:
    """A work of which the catalogue has no edition."""
    work = describe_work(rows, id)
    return Description(work.title, work, year=work.year, **_of_work(rows, id))


def describe_instance(rows: Rows, id: int) -> Description:
    it = rows.instances[id]
    work = describe_work(rows, it.work_id) if it.work_id else WorkDescription(it.title)
    known_as = work.uniform_title or (work.title if work.title != it.title else None)
    details = {name: getattr(it, name) for name in Details.__struct_fields__ if name != "category"}
    details["defended_on"] = it.defended_on and it.defended_on.isoformat()
    links = [(link.kind, link.referenced_id) for link in rows.references[id]]
    links += [(ReferenceKind.ORIGINAL, it.translated_from_id)] if it.translated_from_id else []
    own: dict[str, Any] = {name: getattr(it, name) for name in OWN_COLUMNS}
    own |= {name: tuple(getattr(it, name)) for name in OWN_LISTS}
    return Description(
        work=replace(work, uniform_title=known_as, is_serial=it.built_in == "journal"),
        **own,
        region=_path(rows, it.region_id),
        imprints=tuple(Imprint(one.name) for one in rows.publishers[id]),
        formats=tuple(one.name for one in rows.formats[id]),
        identifiers=tuple(map(_identifier, rows.identifiers[id])),
        contained=tuple(describe_work(rows, one.work_id) for one in rows.contained[id]),
        references=tuple(Reference(kind, (_handle(rows, other),)) for kind, other in dict.fromkeys(links)),
        copies=tuple(map(copy_of, held_items(rows, id))),
        details=Details(it.built_in and it.built_in.value, **details),
        collection=next((Series(one.title, one.creator, one.isbn, one.issn) for one in rows.collections[id]), None),
        **_of_work(rows, it.work_id),
    )


def held_items(rows: Rows, id: int) -> list[Any]:
    return [it for it in rows.items[id] if it.status not in RETIRED]


def copy_of(item: Any) -> Copy:
    library, location = item.code or item.name, item.location_note or item.shelf
    return Copy(library, item.kind, item.barcode, item.call_number, item.copy_number, location, item.url)


def _of_work(rows: Rows, id: int) -> dict[str, Any]:
    cited = {it.cited_id: Identifier(it.kind, it.value) for it in reversed(rows.cited[id])}
    hosts = (Host(it.title, tuple(it.issns or ()), *it[2:-1]) for it in rows.hosts[id])
    return {
        "related": tuple(RelatedWork(it.kind, describe_work(rows, it.related_id)) for it in rows.relations[id]),
        "cites": tuple(reversed(cited.values())),
        "host": next(hosts, None),
    }


def _name(it: Any) -> Name:
    parent = it.parent and Name(it.parent, AgentKind.ORGANISATION)
    parts = it.family_name, it.given_name, it.patronymic
    return Name(it.name, it.kind, it.dates, it.birth_year, it.death_year, *parts, parent=parent)


def _identifier(it: Any) -> Identifier:
    return Identifier(it.kind, it.value, it.agency or None, it.qualifier, it.is_valid)


def _handle(rows: Rows, id: int) -> Identifier:
    """What names an instance in a link: a number of its own, or else the one that a generated record gets."""
    own = [it for it in rows.identifiers[id] if it.is_valid and it.kind is not IdentifierKind.DOI]
    own.sort(key=lambda it: not it.agency)
    return _identifier(own[0]) if own else Identifier(IdentifierKind.CONTROL_NUMBER, global_id(db.Instance, id))


def _path(rows: Rows, id: int | None) -> RegionPath:
    return (*_path(rows, rows.places[id].parent_id), rows.places[id].name) if id in rows.places else ()
