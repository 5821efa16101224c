"""Writing resources as Turtle or JSON-LD, one at a time. rdflib's writers need the whole graph in memory."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, Literal
from urllib.parse import quote

import orjson

from .vocabulary import BF, EDTF, OWL, RDF, RDFS

Syntax = Literal["turtle", "json-ld"]
Resource = dict[str, Any]
"""A JSON-LD node object under `JSON_LD_START`'s context."""

MEDIA_TYPES: dict[Syntax, str] = {"turtle": "text/turtle", "json-ld": "application/ld+json"}
_PREFIXES = {"bf": BF, "rdf": RDF, "rdfs": RDFS, "owl": OWL}
JSON_LD_START = b'{"@context":%b,"@graph":[\n' % orjson.dumps(_PREFIXES)
_KEYS = {"label": "rdfs:label", "value": "rdf:value", "sameAs": "owl:sameAs"}
_NOT_IN_IRI = re.compile(r'[\0- <>"{}|\\^`\x7f-\x9f]|\s')


def resource(types: str, uri: str | None = None, /, **properties: Any) -> Resource:
    """Build a resource of these space-separated `types`.

    A property's value may be a list, and empty values are left out.
    """
    made: Resource = link(uri) if uri else {}
    if types:
        made["@type"] = [f"bf:{name}" for name in types.split()]
    for name, given in properties.items():
        if values := [it for it in (given if isinstance(given, list) else [given]) if it is not None and it != ""]:
            made[_KEYS.get(name) or f"bf:{name}"] = values
    return made


def link(uri: str) -> Resource:
    return {"@id": _NOT_IN_IRI.sub(lambda it: quote(it[0]), uri)}


def year(number: int | None) -> Resource | None:
    return None if number is None else {"@value": f"{number:0{5 if number < 0 else 4}}", "@type": EDTF}


class Writer:
    """Writes one document in pieces: call `start`, then `write` for each batch of resources, then `end`."""

    def __init__(self, syntax: Syntax) -> None:
        self._is_turtle = syntax == "turtle"
        self._separator = b""

    def start(self) -> bytes:
        prefixes = "".join(f"@prefix {name}: <{uri}> .\n" for name, uri in _PREFIXES.items())
        return prefixes.encode() if self._is_turtle else JSON_LD_START

    def write(self, resources: Iterable[Resource]) -> bytes:
        if self._is_turtle:
            blocks = (f"\n<{node['@id']}> " + " ;\n  ".join(_statements(node)) + " .\n" for node in resources)
            return "".join(blocks).encode()
        lines = []
        for node in resources:
            lines += [self._separator, orjson.dumps(node)]
            self._separator = b",\n"
        return b"".join(lines)

    def end(self) -> bytes:
        return b"" if self._is_turtle else b"\n]}\n"


def _statements(node: Resource) -> Iterator[str]:
    for key, values in node.items():
        if key == "@type":
            yield f"a {', '.join(values)}"
        elif key != "@id":
            yield f"{key} {', '.join(map(_term, values))}"


def _term(value: str | Resource) -> str:
    if isinstance(value, str):
        # Every escape that JSON writes is Turtle's too.
        return orjson.dumps(value).decode()
    if "@value" in value:
        return f"{_term(value['@value'])}^^<{value['@type']}>"
    return f"<{value['@id']}>" if "@id" in value else f"[ {' ; '.join(_statements(value))} ]"
