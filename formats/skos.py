"""SKOS vocabularies: each concept becomes an authority. docs/library/authorities.md has the table."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from rdflib import DC, DCTERMS, OWL, RDF, RDFS, SKOS, BNode, Literal, Namespace, URIRef
from rdflib.term import Node

from .bibframe import reader as bibframe
from .bibliographies.markup import plain
from .files import Content
from .rdf import Statements, read_statements
from .records import Authority, AuthorityEntry, Heading, Outcome, Refused

SYNTAX = "skos"
_XL = Namespace("http://www.w3.org/2008/05/skos-xl#")
_PREFERRED = (SKOS.prefLabel, _XL.prefLabel)
_OTHER_LABELS = (SKOS.altLabel, _XL.altLabel, SKOS.hiddenLabel, _XL.hiddenLabel)
_TITLES = (SKOS.prefLabel, DCTERMS.title, DC.title, RDFS.label)
_PLACING = (SKOS.broader, SKOS.narrower, SKOS.inScheme, SKOS.topConceptOf)
_WANTED = (*_PREFERRED, *_OTHER_LABELS, *_TITLES, *_PLACING, RDF.type, _XL.literalForm)
_NO_CONCEPTS = frozenset({SKOS.ConceptScheme, SKOS.Collection, SKOS.OrderedCollection, OWL.Ontology, _XL.Label})
_NAMESPACE = re.compile(r".*[/#:]")


def read_turtle(content: Content) -> Iterator[Outcome]:
    return _read(content, "turtle")


def read_xml(content: Content) -> Iterator[Outcome]:
    return _read(content, "xml")


def _read(content: Content, syntax: str) -> Iterator[Outcome]:
    if bibframe.recognises(content.head):
        return bibframe.read(content, syntax)
    return _Vocabulary(read_statements(content, syntax, _WANTED)).outcomes()


class _Vocabulary:
    def __init__(self, statements: Statements) -> None:
        self.statements = statements
        self.concepts = {node: self._labels(node, *_PREFERRED) for node in statements.of if self._is_concept(node)}
        self.languages = Counter(language for labels in self.concepts.values() for language, _ in labels)
        self.prefixes = {str(uri): prefix for prefix, uri in statements.namespaces()}

    def outcomes(self) -> Iterator[Outcome]:
        links, warnings = self._links(), self.statements.warnings
        for number, (node, labels) in enumerate(self.concepts.items(), 1):
            position = f"concept {number}" if isinstance(node, BNode) else f"concept {number}, <{plain(str(node))}>"
            if not labels:
                yield Refused(position, "the concept has no preferred label")
            else:
                yield AuthorityEntry(position, self._authority(node, links.pop(node, set())), SYNTAX, b"", warnings)
                warnings = ()
        for node, stated in links.items():
            key = self._key(node)
            authority = Authority(f"links of {key}", links=tuple(sorted(stated)))
            yield AuthorityEntry(f"<{key}>", authority, SYNTAX, b"")

    def _values(self, node: Node, *predicates: Node) -> list[Any]:
        by_predicate = self.statements.of.get(node)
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

        def rank(label: tuple[str, str]) -> tuple[object, ...]:
            return label[0].partition("-")[0] != "en", bool(label[0]), -self.languages[label[0]], label

        return min(labels, key=rank)[1]

    @cached_property
    def _sole_scheme(self) -> Node | None:
        nodes = self.statements.of
        schemes = {node for node in nodes if SKOS.ConceptScheme in self._values(node, RDF.type)}
        schemes.update(scheme for node in nodes for scheme in self._values(node, SKOS.inScheme, SKOS.topConceptOf))
        return schemes.pop() if len(schemes) == 1 else None

    def _scheme(self, node: Node) -> tuple[str, str | None]:
        """The URI and the name of the concept's scheme. Where none is given, its namespace stands in."""
        scheme = min(self._values(node, SKOS.inScheme), key=str, default=self._sole_scheme)
        namespace = _NAMESPACE.match(node) if isinstance(node, URIRef) else None
        uri = plain(str(scheme) if isinstance(scheme, URIRef) else namespace[0] if namespace else "")
        if titles := self._labels(scheme, *_TITLES) if scheme else []:
            return uri, self._best(titles)
        return uri, self.prefixes.get(uri) or (uri if uri and not uri.startswith("file:") else None)

    def _key(self, node: Node) -> str:
        if isinstance(node, BNode) and (labels := self.concepts.get(node)):
            return f"{self._scheme(node)[0]} {self._best(labels)}"
        return plain(str(node))

    def _links(self) -> dict[Node, set[tuple[str, str]]]:
        """Group links by the concept whose entry will carry them: the narrower one, if this file describes it."""
        links: defaultdict[Node, set[tuple[str, str]]] = defaultdict(set)
        for node in self.statements.of:
            pairs = [(node, other) for other in self._values(node, SKOS.broader)]
            pairs += [(other, node) for other in self._values(node, SKOS.narrower)]
            for ends in pairs:
                if all(isinstance(end, URIRef) or self.concepts.get(end) for end in ends):
                    carriers = (end for end in ends if self.concepts.get(end))
                    if carrier := next(carriers, None if node in self.concepts else node):
                        links[carrier].add((self._key(ends[0]), self._key(ends[1])))
        return links

    def _authority(self, node: Node, links: set[tuple[str, str]]) -> Authority:
        preferred = self.concepts[node]
        label, (vocabulary, scheme) = self._best(preferred), self._scheme(node)
        others = dict.fromkeys(text for _, text in [*sorted(preferred), *sorted(self._labels(node, *_OTHER_LABELS))])
        return Authority(
            self._key(node),
            vocabulary=vocabulary,
            heading=Heading((label,), scheme=scheme),
            variant_headings=tuple(Heading((text,)) for text in others if text != label),
            links=tuple(sorted(links)),
        )
