"""Reading titles, names, subjects, places and numbers, as Stackroom, the Library of Congress and Sinopia write them."""

import re
from typing import NamedTuple

from msgspec.structs import replace
from pymarc import Subfield

from ...models.catalogue.kinds import AgentKind, IdentifierKind, SubjectKind
from ..heading_identifiers import normalise_all
from ..identifiers import MAX_LENGTH, OCLC_AGENCY, normalise
from ..marc.names import read_name
from ..marc.punctuation import clean
from ..marc.regions import area, coded_country, known_place
from ..marc.titles import Title
from ..records import Heading, Identifier, Name, RegionPath
from ..text import fold
from .graph import CodedDate, Graph, Ref
from .vocabulary import IDENTIFIERS

_OWN = re.compile(r"/resources/[a-z]+/\d+$")
_VARIANTS = ("VariantTitle", "ParallelTitle", "KeyTitle", "AbbreviatedTitle", "CollectiveTitle", "TransliteratedTitle")
_KINDS = {name: kind for kind, name in IDENTIFIERS.items()}


class Titles(NamedTuple):
    main: Title
    variants: tuple[str, ...]


def is_own(node: str | None) -> bool:
    """Whether Stackroom exported this resource, in which case its text has no cataloguer's punctuation to remove."""
    return bool(node and _OWN.search(node))


def titles_of(graph: Graph, node: str | None, *, is_exact: bool = False) -> Titles:
    """Read a resource's main and variant titles. With `is_exact`, their punctuation is left as it is."""
    tidy = str if is_exact or is_own(node) else clean
    found = []
    for title in sorted(graph.every(node, "title"), key=lambda title: graph.is_a(title, *_VARIANTS)):
        parts = tuple(map(tidy, graph.labels(title, "partNumber") + graph.labels(title, "partName")))
        for text in graph.labels(title, "mainTitle") or [graph.label(title)]:
            found.append(Title(tidy(text), tidy(graph.text(title, "subtitle") or ""), parts))
    main, *others = [it for it in found if it.proper] or [Title(tidy(graph.label(node)))]
    return Titles(main, tuple(dict.fromkeys(it.shown for it in others)))


def _heading_identifiers(graph: Graph, node: str | None) -> tuple[str, ...]:
    """Return what an agent or a subject is the same as. Another library's resource is also known by its own URI."""
    texts = [*graph.every(node, "sameAs", "isIdentifiedByAuthority"), *graph.notes(node).get("identifier", ())]
    # A converter names the agents of a record by fragments of its URI, such as "#Agent100-12".
    if isinstance(node, Ref) and not is_own(node) and "#" not in node:
        texts.append(node)
    return normalise_all(map(str, texts))


def name_of(graph: Graph, node: str | None) -> Name | None:
    is_body = graph.is_a(node, "Organization", "Jurisdiction", "CorporateName")
    is_meeting = graph.is_a(node, "Meeting", "ConferenceName")
    if not is_own(node):
        found = read_name("111" if is_meeting else "110" if is_body else "100", [Subfield("a", graph.label(node))])
        return found and replace(found, identifiers=_heading_identifiers(graph, node))
    name = None
    for agent in reversed(graph.chain(node, "partOf")):
        text, dates = graph.label(agent), graph.text(agent, "date")
        if graph.is_a(agent, "Person"):
            text = text.removesuffix(f", {dates}")
            heading = ",".join(text.partition(" (")[0].split(",")[:2])
            parts = read_name("100", [Subfield("a", heading), Subfield("d", dates or "")]) or Name(text)
        else:
            parts = Name(text, AgentKind.MEETING if graph.is_a(agent, "Meeting") else AgentKind.ORGANISATION)
        variants = tuple(graph.notes(agent).get("variant_name", ()))
        parts = replace(parts, identifiers=_heading_identifiers(graph, agent))
        name = replace(parts, text=text, dates=dates, variants=variants, parent=name) if text else None
    return name


def heading_of(graph: Graph, node: str, kind: SubjectKind) -> Heading | None:
    text, notes = graph.label(node) or titles_of(graph, node).main.shown, graph.notes(node)
    terms = text.split(" -- ") if is_own(node) else [*map(clean, re.split(" ?-- ?", text))]
    if not (path := tuple(term for term in terms if fold(term))[:12]):
        return None
    scheme = graph.code(graph.one(node, "source", "isMemberOfMADSScheme"))
    if scheme == "subjects" or (not scheme and "id.loc.gov/authorities/subjects/" in node):
        scheme = "lcsh"
    if "keyword" in notes.get("kind", ()) or graph.is_a(node, "Uncontrolled"):
        kind = SubjectKind.KEYWORD
    synonyms = tuple(notes.get("variant_name", ()))
    return Heading(path, kind, scheme or None, synonyms=synonyms, identifiers=_heading_identifiers(graph, node))


def region_of(graph: Graph, node: str | None) -> RegionPath:
    if is_own(node):
        return tuple(filter(None, map(graph.label, reversed(graph.chain(node, "partOf")))))
    if node and "/vocabulary/countries/" in node:
        return coded_country(graph.code(node))
    if node and "/vocabulary/geographicAreas/" in node:
        return area(graph.code(node))
    return known_place(clean(graph.label(node).partition("--")[0]))


def dates_of(graph: Graph, node: str | None, *names: str) -> tuple[str | None, int | None]:
    """Return the date that these properties give, as printed, and its year."""
    values = graph.every(node, *names)
    printed = next((text for it in values if not isinstance(it, CodedDate) and (text := graph.label(it))), None)
    coded = next((year for it in values if isinstance(it, CodedDate) and (year := re.match(r"-?\d{4}", it))), None)
    year = coded or re.search(r"(?<!\d)(?:1\d|20)\d\d(?!\d)", printed or "")
    return printed, int(year[0]) if year else None


def identifiers_of(graph: Graph, node: str | None) -> list[Identifier]:
    found = []
    for identifier in graph.every(node, "identifiedBy"):
        kind = next((_KINDS[name] for name in graph.every(identifier, "type") if name in _KINDS), None)
        if not (kind and (text := graph.text(identifier, "value") or graph.label(identifier))):
            continue
        agency = graph.code(graph.one(identifier, "assigner", "source")).lower()[:MAX_LENGTH] or None
        if kind is IdentifierKind.CONTROL_NUMBER and agency != OCLC_AGENCY:
            number: Identifier | None = Identifier(kind, text[:MAX_LENGTH], agency)
        else:
            number = normalise(IdentifierKind.OCLC if kind is IdentifierKind.CONTROL_NUMBER else kind, text)
        if number:
            is_void = re.search("inv|canc|incorrect", graph.code(graph.one(identifier, "status")))
            qualifier = (graph.text(identifier, "qualifier") or "")[:MAX_LENGTH] or number.qualifier
            found.append(replace(number, qualifier=qualifier, is_valid=number.is_valid and not is_void))
    return found
