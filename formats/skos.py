"""SKOS vocabularies: each concept becomes an authority. docs/library/authorities.md has the table."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache
from typing import Any

from rdflib import DC, DCTERMS, OWL, RDF, RDFS, SKOS, BNode, Literal, Namespace, URIRef
from rdflib.term import Node

from . import ntriples
from .bibframe import reader as bibframe
from .bibliographies.markup import plain
from .classification.marks import scheme_named
from .classification.notations import span_of
from .files import Content
from .heading_identifiers import is_uri, normalise_all
from .rdf import Said, inverse, read_statements
from .records import Authority, AuthorityEntry, ClassCaption, Heading, Outcome, Refused
from .text import fold

SYNTAX = "skos"
_XL = Namespace("http://www.w3.org/2008/05/skos-xl#")
_PREFERRED = (SKOS.prefLabel, _XL.prefLabel)
_OTHER_LABELS = (SKOS.altLabel, _XL.altLabel, SKOS.hiddenLabel, _XL.hiddenLabel)
_TITLES = (SKOS.prefLabel, DCTERMS.title, DC.title, RDFS.label)
_PLACING = (SKOS.broader, SKOS.narrower, SKOS.inScheme, SKOS.topConceptOf)
_WANTED = (*_PREFERRED, *_OTHER_LABELS, *_TITLES, *_PLACING, RDF.type, _XL.literalForm, SKOS.notation)
_NO_CONCEPTS = frozenset({SKOS.ConceptScheme, SKOS.Collection, SKOS.OrderedCollection, OWL.Ontology, _XL.Label})
_NAMESPACE = re.compile(r".*[/#:]")
_HIERARCHY = (SKOS.broader, SKOS.narrower)
_NAMED_AS_BROADER, _NAMED_AS_NARROWER = map(inverse, _HIERARCHY)
_SUBDIVISION = re.compile(" ?-- ?")
# These files do not name their scheme, and MARC records know it by a code.
_SCHEME_CODES = {
    "http://id.loc.gov/authorities/subjects": "lcsh",
    "http://id.loc.gov/authorities/childrensSubjects": "lcshac",
}


def read_turtle(content: Content) -> Iterator[Outcome]:
    return _read(content, "turtle")


def read_xml(content: Content) -> Iterator[Outcome]:
    return _read(content, "xml")


def _read(content: Content, syntax: str) -> Iterator[Outcome]:
    if bibframe.recognises(content.head):
        return bibframe.read(content, syntax)
    if syntax == "turtle" and ntriples.recognises(content.head):
        return _read_stream(content)
    statements = read_statements(content, syntax, _WANTED, _HIERARCHY)
    prefixes = {str(uri): prefix for prefix, uri in statements.namespaces()}
    return _Vocabulary(statements.of, prefixes).outcomes(statements.warnings)


def _read_stream(content: Content) -> Iterator[Outcome]:
    with ntriples.read_statements(content, _WANTED, _HIERARCHY) as statements:
        yield from _Vocabulary(statements, {}).outcomes(statements.warnings)


def _path(label: str) -> tuple[str, ...]:
    """Divide a label such as "Rivers--Pollution" into its main term and its subdivisions."""
    terms = _SUBDIVISION.split(label)
    return tuple(terms) if 1 < len(terms) <= 12 and all(map(fold, terms)) else (label,)


class _Vocabulary:
    """Reads concepts one at a time and keeps nothing of them, since the statements may be more than memory holds."""

    def __init__(self, statements: Mapping[Node, Said], prefixes: dict[str, str]) -> None:
        self.statements, self.prefixes = statements, prefixes
        self._title = lru_cache(maxsize=256)(self._read_title)

    def outcomes(self, warnings: tuple[str, ...]) -> Iterator[Outcome]:
        number = 0
        for node in self.statements:
            if not self._is_concept(node):
                if links := self._links_of_others(node):
                    authority = Authority(f"links of {self._key(node)}", links=links)
                    yield AuthorityEntry(f"<{self._key(node)}>", authority, SYNTAX, b"", warnings)
                    warnings = ()
                continue
            number += 1
            position = f"concept {number}" if isinstance(node, BNode) else f"concept {number}, <{plain(str(node))}>"
            if labels := self._labels(node, *_PREFERRED):
                yield AuthorityEntry(position, self._authority(node, labels), SYNTAX, b"", warnings)
                warnings = ()
            else:
                yield Refused(position, "the concept has no preferred label")
        for warning in warnings:
            yield Refused("the file", warning)

    def _values(self, node: Node, *predicates: Node) -> list[Any]:
        by_predicate = self.statements.get(node)
        return [value for predicate in predicates for value in by_predicate.get(predicate, ())] if by_predicate else []

    def _is_concept(self, node: Node) -> bool:
        """Whether a node is a concept.

        Its type cannot decide alone, since a vocabulary may use a class of its own, or none.
        """
        types = self._values(node, RDF.type)
        if SKOS.Concept in types:
            return True
        is_placed = not types or self._values(node, *_PLACING)
        return bool(is_placed and self._values(node, *_PREFERRED) and _NO_CONCEPTS.isdisjoint(types))

    def _labels(self, node: Node, *predicates: Node) -> list[tuple[str, str]]:
        """Return a node's labels, as pairs of a language and a text."""
        labels = []
        for value in self._values(node, *predicates):
            for literal in [value] if isinstance(value, Literal) else self._values(value, _XL.literalForm):
                if isinstance(literal, Literal) and (text := plain(str(literal))):
                    labels.append(((literal.language or "").lower(), text))
        return labels

    def _best(self, labels: list[tuple[str, str]]) -> str:
        """Choose the English label, or else one with no language, or else the one in the file's commonest language."""

        if len(labels) == 1:
            return labels[0][1]

        def rank(label: tuple[str, str]) -> tuple[object, ...]:
            return label[0].partition("-")[0] != "en", bool(label[0]), -self._languages[label[0]], label

        return min(labels, key=rank)[1]

    def _preferred(self, node: Node) -> list[tuple[str, str]]:
        """Return a concept's preferred labels. Any other node has none."""
        return self._labels(node, *_PREFERRED) if self._is_concept(node) else []

    @cached_property
    def _languages(self) -> Counter[str]:
        return Counter(language for node in self.statements for language, _ in self._preferred(node))

    def _read_title(self, scheme: Node) -> str | None:
        return self._best(titles) if (titles := self._labels(scheme, *_TITLES)) else None

    @cached_property
    def _sole_scheme(self) -> Node | None:
        nodes = self.statements
        schemes = {node for node in nodes if SKOS.ConceptScheme in self._values(node, RDF.type)}
        schemes.update(scheme for node in nodes for scheme in self._values(node, SKOS.inScheme, SKOS.topConceptOf))
        return schemes.pop() if len(schemes) == 1 else None

    def _scheme(self, node: Node) -> tuple[str, str | None]:
        """The URI and the name of the concept's scheme. Where none is given, its namespace stands in."""
        scheme = min(self._values(node, SKOS.inScheme), key=str, default=None) or self._sole_scheme
        namespace = _NAMESPACE.match(node) if isinstance(node, URIRef) else None
        uri = plain(str(scheme) if isinstance(scheme, URIRef) else namespace[0] if namespace else "")
        if title := _SCHEME_CODES.get(uri.rstrip("/")) or (self._title(scheme) if scheme else None):
            return uri, title
        return uri, self.prefixes.get(uri) or (uri if uri and not uri.startswith("file:") else None)

    def _key(self, node: Node) -> str:
        if isinstance(node, BNode) and (labels := self._preferred(node)):
            return f"{self._scheme(node)[0]} {self._best(labels)}"
        return plain(str(node))

    def _keys(self, pairs: list[tuple[Node, Node]]) -> tuple[tuple[str, str], ...]:
        """Return the keys of the links whose ends can both be named."""
        named = (ends for ends in pairs if all(isinstance(end, URIRef) or self._preferred(end) for end in ends))
        return tuple(sorted({(self._key(narrower), self._key(broader)) for narrower, broader in named}))

    def _links(self, node: Node) -> tuple[tuple[str, str], ...]:
        """Return the links that a concept's entry carries. The narrower end carries one, if this file describes it."""
        pairs = [(node, other) for other in self._values(node, SKOS.broader, _NAMED_AS_NARROWER)]
        below = {*self._values(node, SKOS.narrower, _NAMED_AS_BROADER)}
        return self._keys(pairs + [(other, node) for other in below if not self._preferred(other)])

    def _links_of_others(self, node: Node) -> tuple[tuple[str, str], ...]:
        """Return the links that are stated of a node, where this file describes neither end."""
        pairs = [(node, other) for other in self._values(node, SKOS.broader) if not self._preferred(other)]
        pairs += [(other, node) for other in self._values(node, SKOS.narrower) if not self._preferred(other)]
        return self._keys(pairs)

    def _authority(self, node: Node, preferred: list[tuple[str, str]]) -> Authority:
        label, (vocabulary, scheme) = self._best(preferred), self._scheme(node)
        others = dict.fromkeys(text for _, text in [*sorted(preferred), *sorted(self._labels(node, *_OTHER_LABELS))])
        return Authority(
            self._key(node),
            vocabulary=vocabulary,
            heading=Heading(_path(label), scheme=scheme, identifiers=tuple(filter(is_uri, normalise_all([str(node)])))),
            variant_headings=tuple(Heading(_path(text)) for text in others if text != label),
            links=self._links(node),
            classification=self._class(node, label, tuple(text for text in others if text != label)),
        )

    def _class(self, node: Node, caption: str, synonyms: tuple[str, ...]) -> ClassCaption | None:
        """Describe a concept as a class, if it has a notation in one of the schemes that have classes."""
        for notation in sorted(self._values(node, SKOS.notation)):
            scheme = scheme_named(f"{self._scheme(node)} {getattr(notation, 'datatype', '')}")
            if scheme and span_of(scheme, text := plain(str(notation))):
                above = (it for one in self._values(node, SKOS.broader) for it in self._values(one, SKOS.notation))
                return ClassCaption(scheme, text, caption, min(map(plain, map(str, above)), default=None), synonyms)
        return None
