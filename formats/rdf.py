"""Reading RDF with rdflib, which takes a file whole. Nothing is fetched and no entity is expanded."""

import hashlib
import json
import logging
import re
from collections.abc import Collection, Iterator
from io import BytesIO
from itertools import islice
from typing import Any, Self
from xml.parsers import expat
from xml.sax import SAXParseException

from rdflib import Graph, Literal, URIRef
from rdflib.plugins.parsers.jsonld import to_rdf
from rdflib.plugins.parsers.notation3 import BadSyntax
from rdflib.term import Node

from .bibframe.writing import JSON_LD_START
from .files import Content, read_whole
from .marc.encoding import Decoder
from .marc.marcxml import declared_encoding
from .records import UnreadableFile

logging.getLogger("rdflib").setLevel(logging.CRITICAL)

MAX_BYTES = 128 << 20
_DECLARATION = re.compile(rb"\A\s*<\?xml[^>]*>")


Said = dict[Node, list[Any]]
"""The objects of one subject, by predicate."""


def inverse(predicate: Node) -> Node:
    """Return the predicate under which an object lists the subjects that name it."""
    return URIRef(f"inverse:{predicate}")


class Statements(Graph):
    """The objects of the wanted predicates, by subject, in the file's order. It is far smaller than a full graph."""

    def __init__(self, wanted: Collection[Node], inverted: Collection[Node] = ()) -> None:
        super().__init__(bind_namespaces="none")
        self.of: dict[Node, Said] = {}
        self.warnings: tuple[str, ...] = ()
        self._wanted = frozenset(wanted)
        self._inverses = {predicate: inverse(predicate) for predicate in inverted}
        self._named: dict[Node, Said] = {}

    def add(self, triple: tuple[Node, Node, Node]) -> Self:
        subject, predicate, value = triple
        if predicate in self._wanted:
            self.of.setdefault(subject, {}).setdefault(predicate, []).append(value)
        if predicate in self._inverses and not isinstance(value, Literal):
            self._named.setdefault(value, {}).setdefault(self._inverses[predicate], []).append(subject)
        return self

    def add_inverses(self) -> None:
        """Add the inverse statements. This comes last, so that the subjects stay in the file's order."""
        while self._named:
            node, said = self._named.popitem()
            self.of.setdefault(node, {}).update(said)


def read_statements(
    content: Content, syntax: str, wanted: Collection[Node], inverted: Collection[Node] = ()
) -> Statements:
    """Read the statements that have one of the `wanted` predicates. `syntax` is "turtle" or "xml".

    Those with one of the `inverted` predicates are also listed under their objects: see `inverse`.
    """
    statements = Statements(wanted, inverted)
    statements.warnings = parse_into(statements, content, syntax, MAX_BYTES)
    statements.add_inverses()
    return statements


def parse_into(graph: Graph, content: Content, syntax: str, max_bytes: int) -> tuple[str, ...]:
    """Parse a file into a graph, and return any warnings. `syntax` is "turtle", "xml" or "json-ld"."""
    too_long = UnreadableFile(f"the RDF is longer than the limit of {max_bytes >> 20} MiB: divide the file")
    data = read_whole(content, max_bytes, too_long)
    text, warnings, refusal = Decoder(content, declared_encoding(content.head), may_be_marc8=False).decode(data)
    if refusal:
        raise UnreadableFile(refusal)
    # Relative URIs mean nothing outside their file, so they must not meet another file's.
    base = f"file:///{hashlib.blake2b(data, digest_size=8).hexdigest()}/"
    data = re.sub(r"\r\n?", "\n", text).encode()
    del text
    try:
        if syntax == "xml":
            data = _DECLARATION.sub(b"", data)
            _refuse_entities(data)
        if syntax == "json-ld":
            for document in _json_documents(data):
                to_rdf(document, graph, base, version=1.1)
        else:
            graph.parse(data=data, format=syntax, publicID=base)
    except UnreadableFile:
        raise
    except BadSyntax as error:
        # rdflib's own count of lines goes astray when it backtracks.
        line = data.decode().count("\n", 0, error._i if error._i >= 0 else None) + 1
        raise UnreadableFile(f"the Turtle is not valid on line {line}: {error._why}") from error
    except json.JSONDecodeError as error:
        raise UnreadableFile(f"the JSON is not valid on line {error.lineno}: {error.msg}") from error
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise UnreadableFile(f"the XML is not well-formed on line {error.lineno}: {cause}") from error
    except SAXParseException as error:
        cause = error.getMessage()
        raise UnreadableFile(f"the XML is not well-formed on line {error.getLineNumber()}: {cause}") from error
    except Exception as error:  # rdflib reports other faults with exceptions of any class.
        cause = str(error).replace(base, "").partition("\n")[0][:200]
        raise UnreadableFile(f"the RDF is truncated or not valid: {cause}") from error
    return warnings


def _json_documents(data: bytes) -> Iterator[Any]:
    is_own_export = data.startswith(JSON_LD_START) and data.endswith(b"}\n]}\n")
    if is_own_export and data.count(b"\n") == data.count(b'\n{"@id"') + 2:
        # Our own export has a resource to a line, so it need not be held as one tree.
        lines = islice(BytesIO(data), 1, data.count(b"\n") - 1)
        while batch := b"".join(islice(lines, 1000)):
            yield json.loads(JSON_LD_START + batch.rstrip(b",\n") + b"]}", object_hook=_refuse_remote)
        return
    document = json.loads(data, object_hook=_refuse_remote)
    # Sinopia's API wraps a resource, and a list of such, in "data".
    for outer in document if isinstance(document, list) else [document]:
        for inner in outer.pop("data", ()) if "@context" not in outer else ():
            yield inner.get("data", inner)
    yield document


def _refuse_remote(members: dict[str, Any]) -> dict[str, Any]:
    """Return a JSON object unchanged, unless it names a context that would have to be fetched."""
    waiting = [members.get("@context"), members.get("@import")]
    for context in waiting:
        if isinstance(context, list):
            waiting += context
        elif isinstance(context, str):
            raise UnreadableFile(
                f"the JSON-LD takes its context from {context[:100]!r}, and nothing is fetched: "
                "put the context in the file, or save it expanded or as Turtle"
            )
    return members


def _refuse_entities(data: bytes) -> None:
    def refuse(name: str, *_: object) -> None:
        raise UnreadableFile(
            f"line {parser.CurrentLineNumber} declares the XML entity {name[:40]!r}, and entities are never expanded: "
            "save the file without them, or as Turtle"
        )

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse
    parser.Parse(data, True)
