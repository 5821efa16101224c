"""Instances and their copies in BIBFRAME, as a guest may see them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from msgspec.structs import fields

from ...formats.bibframe.vocabulary import IDENTIFIERS, OWN_SOURCE, REFERENCES
from ...formats.bibframe.writing import Resource, link, resource, year
from ...formats.marc.copies import web_addresses
from ...formats.records import Details
from ...models import tables as db
from ...models.catalogue.kinds import GONE, IdentifierKind
from ...models.catalogue.publications import DESCRIBED_BY
from ...models.core.viewer import GUEST
from ..digital.access import may_open
from ..digital.addresses import closed_addresses, shown_addresses
from .graph import Graph, labelled, notes, titles

_DETAILS = [it.name for it in fields(Details) if it.name not in (*DESCRIBED_BY, "category")]


async def instances(graph: Graph, keys: Sequence[int]) -> list[Resource]:
    rows = await graph.rows(db.Instance, keys, closed_addresses(GUEST, db.Instance.id).label("closed_urls"))
    numbers = await graph.linked(db.Identifier.instance_id, keys)
    imprints = await graph.linked(db.Imprint.instance_id, keys, db.Publisher)
    formats = await graph.linked(db.InstanceFormat.instance_id, keys, db.Format)
    links, details = await _links(graph, rows), await _details(graph, rows)
    made = []
    for it in rows:
        uri, work = graph.uri(db.Instance, it.id), graph.link(db.Work, it.work_id)
        pages = None if it.pages is None else resource("Extent", count=str(it.pages), unit=labelled("Unit", "pages"))
        source = resource("Source", code=OWN_SOURCE)
        described = resource(
            "Instance",
            uri,
            instanceOf=work,
            title=titles(it.title, it.variant_titles, it.subtitle),
            responsibilityStatement=it.responsibility,
            editionStatement=it.edition,
            identifiedBy=[*map(_identifier, numbers[it.id])],
            provisionActivity=_publication(graph, it, imprints[it.id]),
            extent=[labelled("Extent", it.extent), pages],
            carrier=[resource("Carrier", label=row.name, source=source) for row in formats[it.id]],
            seriesStatement=it.series,
            seriesEnumeration=it.volume,
            electronicLocator=_addresses(shown_addresses(it.urls, it.closed_urls)),
            note=details[it.id],
            **links[it.id],
        )
        made += [described, *([resource("", work["@id"], hasInstance=link(uri))] if work else [])]
    return made


async def _links(graph: Graph, rows: Sequence[Any]) -> defaultdict[int, defaultdict[str, list[Any]]]:
    keys = [it.id for it in rows]
    links: defaultdict[int, defaultdict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    contained = await graph.linked(db.ContainedWork.instance_id, keys)
    references = await graph.linked(db.InstanceReference.instance_id, keys)
    collections = await graph.by_id(db.CollectionRecord, (it.collection_record_id for it in rows))
    for it in rows:
        own = links[it.id]
        own["hasPart"] = [graph.link(db.Work, row.work_id) for row in contained[it.id]]
        ends = [(REFERENCES[row.kind], row.referenced_id) for row in references[it.id]]
        for name, key in dict.fromkeys([*ends, ("translationOf", it.translated_from_id)]):
            own[name].append(key and link(graph.uri(db.Instance, key)))
        if series := collections.get(it.collection_record_id):
            numbers = [resource(kind, value=n) for kind, n in (("Isbn", series.isbn), ("Issn", series.issn)) if n]
            creator = notes(creator=series.creator)
            own["hasSeries"].append(resource("Series", title=titles(series.title), identifiedBy=numbers, note=creator))
    return links


async def _details(graph: Graph, rows: Sequence[Any]) -> dict[int, list[Resource]]:
    terms = await graph.by_id(db.Descriptor, (getattr(it, f"{name}_id") for it in rows for name in DESCRIBED_BY))
    categories = await graph.by_id(db.EditionCategory, {it.category_id for it in rows})
    return {
        it.id: notes(
            category=it.category_id and categories[it.category_id].built_in,
            **{name: terms[key].name for name in DESCRIBED_BY if (key := getattr(it, f"{name}_id"))},
            **{name: getattr(it, name) for name in _DETAILS},
        )
        for it in rows
    }


def _identifier(row: Any) -> Resource:
    return resource(
        IDENTIFIERS[row.kind],
        value=row.value,
        qualifier=row.qualifier,
        assigner=resource("Agent", code=row.agency) if row.agency and row.kind is not IdentifierKind.OCLC else None,
        status=None if row.is_valid else labelled("Status", "invalid"),
    )


def _publication(graph: Graph, it: Any, imprints: list[Any]) -> Resource | None:
    made = resource(
        "ProvisionActivity Publication",
        agent=[resource("Agent", label=row.name, place=graph.link(db.Region, row.region_id)) for row in imprints],
        place=[labelled("Place", it.place), graph.link(db.Region, it.region_id)],
        date=[it.date, year(it.year)],
    )
    return made if len(made) > 1 else None


def _addresses(urls: list[str]) -> list[Resource]:
    return [*map(link, web_addresses(urls))]


async def items(graph: Graph, keys: Sequence[int]) -> list[Resource]:
    rows = await graph.rows(db.Item, keys, may_open(GUEST).label("is_open"))
    libraries = await graph.by_id(db.Library, {it.library_id for it in rows})
    made = []
    for it in rows:
        uri, instance = graph.uri(db.Item, it.id), graph.uri(db.Instance, it.instance_id)
        library, numbers = (
            libraries.get(it.library_id),
            (("Barcode", it.barcode), ("AccessionNumber", it.accession_number)),
        )
        described = resource(
            "Item",
            uri,
            itemOf=link(instance),
            heldBy=library and resource("Agent Organization", label=library.name, code=library.code),
            identifiedBy=[resource(kind, value=number) for kind, number in numbers if number],
            shelfMark=labelled("ShelfMark", it.call_number),
            sublocation=labelled("Sublocation", it.location_note),
            electronicLocator=_addresses([it.url] if it.url and it.is_open else []),
            status=labelled("Status", it.status.replace("_", " ") if it.status in GONE else None),
            note=notes(kind=it.kind, copy_number=it.copy_number),
        )
        made += [described, resource("", instance, hasItem=link(uri))]
    return made
