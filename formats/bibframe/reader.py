"""Reading BIBFRAME 2: each instance becomes an entry. docs/api/bibframe.md has the table."""

import re
from collections.abc import Iterator
from typing import Any

import msgspec

from ..files import Content
from ..rdf import parse_into
from ..records import Entry, Outcome, Refused, Skipped
from .graph import Graph, Ref
from .instances import describe, is_gone, is_secondary
from .works import Works

SYNTAX = "bibframe"
MAX_BYTES = 512 << 20
_NAMESPACE = re.compile(rb"id\.loc\.gov\\?/ontologies\\?/bibframe")
_USE = re.compile(rb"[:/](?:instanceOf|hasInstance|itemOf|mainTitle)\b")


def recognises(head: bytes) -> bool:
    """Whether RDF is BIBFRAME. The namespace alone is not enough, since a SKOS vocabulary may declare it too."""
    return bool(_NAMESPACE.search(head) and (_USE.search(head) or b"skos/core#" not in head))


def read_json_ld(content: Content) -> Iterator[Outcome]:
    return read(content, "json-ld")


def read(content: Content, syntax: str) -> Iterator[Outcome]:
    graph = Graph()
    warnings = parse_into(graph, content, syntax, MAX_BYTES)
    works, number = Works(graph), 0
    for node in graph.said:
        assert isinstance(node, Ref)
        name = "" if node.startswith(("_:", "file:")) else f", <{node[:200]}>"
        if _is_instance(works, node):
            number += 1
            yield _outcome(works, node, f"instance {number}{name}", warnings)
            warnings = ()
        elif graph.is_a(node, "Work") and not works.mentions[node] and not graph.one(node, "hasInstance"):
            yield Skipped(f"work{name}", "a work of which the file has no instance")
        elif graph.is_a(node, "Item") and not any(graph.is_a(it, "Instance") for it in graph.every(node, "itemOf")):
            yield Skipped(f"item{name}", "an item whose instance is not in the file")


def _is_instance(works: Works, node: Ref) -> bool:
    """Whether a node is an instance that the file describes, and does not merely mention."""
    graph, work = works.graph, works.graph.one(node, "instanceOf")
    if not (graph.is_a(node, "Instance") or (work and graph.one(node, "title"))) or is_secondary(graph, node):
        return False
    if node.is_blank:
        return not works.mentions[node] and works.mentions[work or ""] <= len(graph.every(work, "hasInstance"))
    return bool(graph.one(node, "title", "label") or not works.mentions[node])


def _outcome(works: Works, node: str, position: str, warnings: tuple[str, ...]) -> Outcome:
    graph = works.graph
    try:
        description = describe(works, node)
        work, items = graph.one(node, "instanceOf"), graph.every(node, "hasItem")
        seen: set[str] = set()
        kept: dict[str, Any] = {"instance": graph.tree(node, seen), "work": work and graph.tree(work, seen)}
        kept |= {"items": [graph.tree(it, seen) for it in items], "description": description}
        source = msgspec.json.encode(kept)
    except ValueError as error:
        return Refused(position, str(error))
    except Exception as error:  # A fault of ours with one instance must not cost the rest of the file.
        return Refused(position, f"the instance could not be read ({type(error).__name__}: {error})")
    if gone := sum(is_gone(graph, it) for it in items):
        warnings += (f"copies that are lost, bound or written off were left out: {gone}",)
    agents = (agent for it in graph.every(work, "contribution") for agent in graph.every(it, "agent"))
    if nameless := next((it for it in agents if not graph.label(it)), None):
        warnings += (f"the agent <{nameless[:200]}> has no label in the file, and was left out",)
    return Entry(position, description, SYNTAX, source, warnings)
