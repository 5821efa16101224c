"""Reading Turtle and RDF/XML with rdflib, which takes a file whole. Nothing is fetched and no entity is expanded."""

import hashlib
import logging
import re
from collections import defaultdict
from collections.abc import Collection
from typing import Any, Self
from xml.parsers import expat
from xml.sax import SAXParseException

from rdflib import Graph
from rdflib.plugins.parsers.notation3 import BadSyntax
from rdflib.term import Node

from .files import Content, DamagedFile
from .marc.encoding import Decoder
from .marc.marcxml import declared_encoding
from .records import UnreadableFile

logging.getLogger("rdflib").setLevel(logging.CRITICAL)

MAX_BYTES = 128 << 20
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")


class Statements(Graph):
    """The objects of the wanted predicates, by subject, in the file's order. It is far smaller than a full graph."""

    def __init__(self, wanted: Collection[Node]) -> None:
        super().__init__(bind_namespaces="none")
        self.of: dict[Node, defaultdict[Node, list[Any]]] = {}
        self.warnings: tuple[str, ...] = ()
        self._wanted = frozenset(wanted)

    def add(self, triple: tuple[Node, Node, Node]) -> Self:
        subject, predicate, value = triple
        if predicate in self._wanted:
            self.of.setdefault(subject, defaultdict(list))[predicate].append(value)
        return self


def read_statements(content: Content, syntax: str, wanted: Collection[Node]) -> Statements:
    """`syntax` is "turtle" or "xml"."""
    data = _whole(content)
    text, warnings, refusal = Decoder(content, declared_encoding(content.head), may_be_marc8=False).decode(data)
    if refusal:
        raise UnreadableFile(refusal)
    statements = Statements(wanted)
    statements.warnings = warnings
    # Relative URIs mean nothing outside their file, so they must not meet another file's.
    base = f"file:///{hashlib.blake2b(data, digest_size=8).hexdigest()}/"
    text = re.sub(r"\r\n?", "\n", text)
    try:
        if syntax == "xml":
            text = _DECLARATION.sub("", text)
            _refuse_entities(text)
        statements.parse(data=text.encode(), format=syntax, publicID=base)
    except UnreadableFile:
        raise
    except BadSyntax as error:
        # rdflib's own count of lines goes astray when it backtracks.
        line = text.count("\n", 0, error._i if error._i >= 0 else None) + 1
        raise UnreadableFile(f"the Turtle is not valid on line {line}: {error._why}") from error
    except expat.ExpatError as error:
        raise UnreadableFile(
            f"the XML is not well-formed on line {error.lineno}: {expat.ErrorString(error.code)}"
        ) from error
    except SAXParseException as error:
        raise UnreadableFile(
            f"the XML is not well-formed on line {error.getLineNumber()}: {error.getMessage()}"
        ) from error
    except Exception as error:  # rdflib reports other faults with exceptions of any class.
        cause = str(error).replace(base, "").partition("\n")[0][:200]
        raise UnreadableFile(f"the RDF is truncated or not valid: {cause}") from error
    return statements


def _whole(content: Content) -> bytes:
    data = bytearray()
    try:
        for chunk in content.chunks:
            data += chunk
            if len(data) > MAX_BYTES:
                raise UnreadableFile(f"the RDF is longer than the limit of {MAX_BYTES >> 20} MiB: divide the file")
    except DamagedFile as damage:
        raise UnreadableFile(str(damage)) from damage
    return bytes(data)


def _refuse_entities(text: str) -> None:
    def refuse(name: str, *_: object) -> None:
        raise UnreadableFile(
            f"line {parser.CurrentLineNumber} declares the XML entity {name[:40]!r}, and entities are never expanded: "
            "save the file without them, or as Turtle"
        )

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse
    parser.Parse(text, True)
