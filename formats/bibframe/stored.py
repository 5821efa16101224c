"""Reading the part of a BIBFRAME file that is kept with an instance."""

import re
from typing import Any

import msgspec

from ..records import Description
from .graph import Graph, Ref
from .instances import describe
from .works import Works

_URI = re.compile(r"(?:https?|urn|file):\S+")


def describe_stored(source: bytes) -> Description | None:
    """Describe an instance from its source alone, or return None if that has no title.

    The source has the statements about the instance, its work and its items. It names other resources, such as agents
    and subjects, without their labels, so the description may lack what the whole file gave.
    """
    graph, kept = Graph(), msgspec.json.decode(source)
    instance = _add_tree(graph, kept["instance"])
    parts = [("instanceOf", "hasInstance", kept["work"])] if kept["work"] else []
    for name, inverse, tree in parts + [("hasItem", "itemOf", item) for item in kept["items"]]:
        node = _add_tree(graph, tree)
        graph.said[instance] += (name, node)
        graph.said[node] += (inverse, instance)
    try:
        return describe(Works(graph), instance)
    except ValueError:
        return None


def _add_tree(graph: Graph, branches: list[Any]) -> Ref:
    """Add the statements that `Graph.tree` listed, and return the blank node that they are about."""
    node = Ref(f"_:{len(graph.said)}")
    said = graph.said[node] = []
    for name, value in branches:
        if isinstance(value, list):
            said += (name, _add_tree(graph, value))
        elif value is not None:
            said += (name, Ref(value) if name != "type" and _URI.fullmatch(value) else value)
    return node
