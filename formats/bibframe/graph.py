"""A file's RDF statements, held as plain strings, which take a fraction of the memory of rdflib's terms and indexes."""

import sys
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, Self

import rdflib
from rdflib.term import Node

from ..bibliographies.markup import plain
from .vocabulary import BF, EDTF, OWL, RDF, RDFS

_NAMESPACES = (BF, OWL, RDF, RDFS, "http://id.loc.gov/ontologies/bflc/", "http://www.loc.gov/mads/rdf/v1#")
_INVERSES = {"instanceOf": "hasInstance", "itemOf": "hasItem"}
_INVERSES |= {far: near for near, far in _INVERSES.items()}


class Ref(str):
    """A URI, or a blank node's name after "_:"."""

    __slots__ = ()

    @property
    def is_blank(self) -> bool:
        return self.startswith("_:")


class CodedDate(str):
    """A date in the Extended Date/Time Format (EDTF), as opposed to a date as printed."""

    __slots__ = ()


@lru_cache(maxsize=4096)
def _short(term: Node) -> str:
    """Return a URI without its namespace, if that is one of BIBFRAME's usual ones."""
    uri = str(term)
    return sys.intern(next((uri.removeprefix(it) for it in _NAMESPACES if uri.startswith(it)), uri))


@lru_cache(maxsize=1 << 16)
def _ref(node: Node) -> Ref:
    return Ref(f"_:{node}" if isinstance(node, rdflib.BNode) else plain(str(node)))


class Graph(rdflib.Graph):
    """A graph that rdflib parses into.

    Properties and classes go by their bare names, and values keep the file's order.
    """

    def __init__(self) -> None:
        super().__init__(bind_namespaces="none")
        self.said: dict[str, list[str]] = {}
        """For each subject, a flat list in which property names and their values alternate."""

    def add(self, triple: tuple[Node, Node, Node]) -> Self:
        subject, name, node = _ref(triple[0]), _short(triple[1]), triple[2]
        if isinstance(node, rdflib.Literal):
            text = plain(str(node))
            value = CodedDate(text) if str(node.datatype) == EDTF else sys.intern(text)
        else:
            value = _short(node) if name == "type" else _ref(node)
        self.said.setdefault(subject, []).extend((name, value))
        if name in _INVERSES and isinstance(value, Ref):
            self.said.setdefault(value, []).extend((_INVERSES[name], subject))
        return self

    def pairs(self, node: str | None) -> Iterator[tuple[str, str]]:
        """Iterate over a node's properties with their values."""
        said = iter(self.said.get(node, ()) if isinstance(node, Ref) else ())
        return zip(said, said, strict=True)

    def every(self, node: str | None, *names: str) -> list[str]:
        """Return the distinct values that a node has for any of these properties."""
        return [*dict.fromkeys(value for name, value in self.pairs(node) if name in names and value)]

    def one(self, node: str | None, *names: str) -> str | None:
        """The first value of the first of these properties that has one."""
        return next((value for wanted in names for name, value in self.pairs(node) if name == wanted and value), None)

    def is_a(self, node: str | None, *types: str) -> bool:
        return any(name == "type" and value in types for name, value in self.pairs(node))

    def label(self, value: str | None) -> str:
        """Return the text of a literal, or the label of a resource."""
        if isinstance(value, Ref):
            value = self.one(value, "label", "authoritativeLabel", "value", "code")
        return "" if value is None or isinstance(value, Ref) else str(value)

    def labels(self, node: str | None, *names: str) -> list[str]:
        return [*filter(None, map(self.label, self.every(node, *names)))]

    def text(self, node: str | None, *names: str) -> str | None:
        """Return the first label among a node's values for these properties."""
        return next((text for name in names for text in self.labels(node, name)), None)

    def code(self, value: str | None) -> str:
        """Return the code of a term from a code list. Unless the file states it, it is the end of the term's URI."""
        if code := self.text(value, "code"):
            return code
        if isinstance(value, Ref) and "id.loc.gov/" in value:
            return value.rstrip("/").rpartition("/")[2]
        return self.label(value)

    def notes(self, node: str | None) -> dict[str, list[str]]:
        """Return a node's notes by their type, which is spelt with underscores for spaces."""
        found: dict[str, list[str]] = {}
        for note in self.every(node, "note"):
            if (kind := self.text(note, "noteType")) and (text := self.label(note)):
                found.setdefault(kind.replace(" ", "_"), []).append(text)
        return found

    def note(self, node: str | None, kind: str) -> str | None:
        return next(iter(self.notes(node).get(kind, ())), None)

    def chain(self, node: str | None, name: str) -> list[str]:
        """Return the node and the nodes that following this property leads to, stopping if they form a loop."""
        found: list[str] = []
        while node and node not in found and len(found) < 20:
            found.append(node)
            node = self.one(node, name)
        return found

    def tree(self, node: str, seen: set[str]) -> list[Any]:
        """Return all that the file says of a node and its blank nodes, as nested lists that omit blank nodes' names."""
        seen.add(node)
        branches: list[Any] = []
        for name, value in (pair for pair in self.pairs(node) if pair[0] not in _INVERSES):
            if isinstance(value, Ref) and value.is_blank:
                branches.append((name, None if value in seen else self.tree(value, seen)))
            else:
                branches.append((name, str(value)))
        return branches
