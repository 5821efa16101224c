"""Reading a file of any format that we know, told by its content."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import NamedTuple

from .files import Content, open_content
from .marc import iso2709, marcjson, marcxml, mrk
from .marc.reader import read_marc
from .records import Outcome, UnreadableFile


class Format(NamedTuple):
    name: str
    recognises: Callable[[bytes], bool]
    """Whether a file that starts with these bytes is in this format."""
    read: Callable[[Content], Iterator[Outcome]]


def _on_demand(name: str, sign: bytes, reader: str) -> Format:
    """A format whose libraries are slow to load, and so are loaded only for a file that shows its sign."""
    pattern = re.compile(sign, re.DOTALL)
    return Format(
        name, lambda head: bool(pattern.search(head)), lambda content: resolve_name(f"{__package__}.{reader}")(content)
    )


_LINE = rb"(?:\A|[\r\n])[ \t]*+"
_RDF_XML = rb"\A\s*<.*xmlns(?::[\w.-]+)?\s*=\s*[\"'](?:&rdf;|http://www.w3.org/1999/02/22-rdf-syntax-ns#)"
_TURTLE = rb"\A(?:\s|#[^\r\n]*+)*+(?:@?(?i:prefix\s+[\w.-]*:|base)\s*<|(?:<\w+:[^\s<>]*>|_:\w+)\s+(?:a\s|<\w+:))"
_CSL = rb'\A\s*[\[{].*"(?:DOI|message-type|issued|container-title|title|author)"\s*:'

# The first that recognises a file reads it.
FORMATS = (
    Format("ISO 2709", iso2709.recognises, partial(read_marc, iso2709.drafts)),
    Format("MarcEdit .mrk", mrk.recognises, partial(read_marc, mrk.drafts)),
    Format("MARC-in-JSON", marcjson.recognises, partial(read_marc, marcjson.drafts)),
    Format("MARCXML", marcxml.recognises, partial(read_marc, marcxml.drafts)),
    _on_demand("SKOS in Turtle", _TURTLE, "skos:read_turtle"),
    _on_demand("SKOS in RDF/XML", _RDF_XML, "skos:read_xml"),
    _on_demand("CSL-JSON or Crossref JSON", _CSL, "bibliographies.csl:read"),
    _on_demand("RIS", _LINE + rb"TY[ \t]{1,3}(?:-|\xe2\x80[\x93\x94])", "bibliographies.ris:read"),
    _on_demand("BibTeX", _LINE + rb"@[ \t]?[A-Za-z]+\s*+[{(]", "bibliographies.bibtex:read"),
)
_ARCHIVES = {b"PK\x03\x04": "zip", b"BZh": "bzip2", b"\xfd7zXZ": "xz", b"7z\xbc\xaf": "7z", b"\x1f\x8b": "gzip"}


def read_file(
    path: Path, *, encoding: str | None = None, on_progress: Callable[[int], None] | None = None
) -> Iterator[Outcome]:
    """One outcome for each record of a file or pipe, plain or gzipped.

    `on_progress` is told how many bytes of the file on disk have been read. `UnreadableFile` is raised in place of
    the first outcome, never later; its message does not repeat the path.
    """
    with open_content(path, encoding=encoding, on_progress=on_progress) as content:
        found = _format_of(content.head)
        outcomes = found.read(content)
        if (first := next(outcomes, None)) is None:
            raise UnreadableFile(f"the file looks like {found.name} but holds no records")
        yield first
        yield from outcomes


def _format_of(head: bytes) -> Format:
    archive = "tar" if head[257:262] == b"ustar" else next((n for m, n in _ARCHIVES.items() if head.startswith(m)), "")
    if archive:
        raise UnreadableFile(f"the file is a {archive} archive: unpack it first")
    for candidate in FORMATS:
        if candidate.recognises(head):
            return candidate
    raise UnreadableFile(f"the format is not recognised: expected one of {', '.join(f.name for f in FORMATS)}")
