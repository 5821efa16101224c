"""Class marks in BIBFRAME."""

from collections.abc import Iterable

from ..classification.marks import class_mark, scheme_named
from ..records import ClassMark
from .graph import Graph
from .writing import Resource, resource

_TYPES = {scheme: f"Classification{scheme.title()}" for scheme in ("lcc", "ddc", "udc", "nlm", "nal")}


def read_class_marks(graph: Graph, *nodes: str | None) -> tuple[ClassMark, ...]:
    marks = []
    for found in (it for node in nodes for it in graph.every(node, "classification")):
        scheme = next((scheme for scheme, name in _TYPES.items() if graph.is_a(found, name)), None)
        source = "" if scheme else graph.code(graph.one(found, "source")).lower()
        scheme = scheme or str(scheme_named(source) or source)
        marks += [class_mark(scheme, text) for text in graph.labels(found, "classificationPortion") if text.strip()]
    return tuple(dict.fromkeys(marks))


def classifications(marks: Iterable[ClassMark]) -> list[Resource]:
    return [
        resource(
            _TYPES.get(it.scheme, "Classification"),
            classificationPortion=it.mark,
            source=resource("Source", code=it.scheme) if it.scheme else None,
        )
        for it in marks
    ]
