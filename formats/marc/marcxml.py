"""MARCXML, bare or inside an OAI-PMH or SRU response.

Each record is parsed alone, so the parser never sees a document type and has no entity to expand or fetch.
"""

import html
import re
from collections.abc import Iterator
from contextlib import suppress
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ..files import Content, encoding_named
from ..pieces import Piece, cut
from ..records import Refused, Skipped, UnreadableFile
from .encoding import Decoder
from .source import Draft, join_control_field, join_field

_PREFIX = rb"(?:[\w.-]{1,40}:)?"
_BOUNDARY = re.compile(rb"<(?:%brecord(?:\s[^<>]{0,2000})?>(?=\s{0,999}<)|(?P<end>/%brecord\s*>))" % (_PREFIX, _PREFIX))
_OPENING = re.compile(rb"<%brecord[\s>]" % _PREFIX)
_CLOSING = re.compile(rb"</%brecord\s*>\Z" % _PREFIX)
_MARC = re.compile(rb"(?:<|&lt;)%b(?:leader|controlfield|datafield)\b" % _PREFIX)
_WRAPPER = re.compile(rb"<%b(?:OAI-PMH|searchRetrieveResponse)\b|MARC21/slim" % _PREFIX)
_ROOT = re.compile(rb"<(%b(?:collection|OAI-PMH|searchRetrieveResponse))(?:\s[^<>]*)?(?<!/)>" % _PREFIX)
_DELETED = re.compile(rb"<%bheader\s[^<>]*status=[\"']deleted" % _PREFIX)
_DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")

_FORBIDDEN = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_STRAY = re.compile(
    r"(<!\[CDATA\[.{0,9999}?]]>|&(?:amp|lt|gt|quot|apos);)|&"
    r"|<(?!!--|/?(?:[\w.-]{1,40}:)?(?:record|leader|controlfield|datafield|subfield)\b)",
    re.DOTALL,
)
# XML cannot hold MARC-8's escape character, so its picture stands in while the parser runs.
_ESCAPE, _PICTURE = "\x1b", "\u241b"


def recognises(head: bytes) -> bool:
    if b"ontologies/bibframe/" in head and b"22-rdf-syntax-ns#" in head and not _ROOT.search(head):
        return False
    return bool(_MARC.search(head) or (head.lstrip().startswith(b"<") and _WRAPPER.search(head)))


def drafts(content: Content) -> Iterator[Draft | Skipped | Refused]:
    decoder = Decoder(content, declared_encoding(content.head))
    root = _ROOT.search(content.head)
    in_comment = False
    for piece in cut(content.chunks, _BOUNDARY, by_line=True):
        if isinstance(piece, Refused):
            yield piece
            continue
        data, position = piece.data, piece.line_at(0)
        was_in_comment = in_comment
        if in_comment:
            data = data.partition(b"-->")[2]
            in_comment = b"-->" not in piece.data
        is_record = not was_in_comment and _OPENING.match(data)
        if not is_record and b"<!--" in data:
            in_comment = data.rfind(b"<!--") > data.rfind(b"-->")
            data = b"".join(part.rpartition(b"-->")[2] for part in data.split(b"<!--") if b"-->" in part)
        if is_record and _MARC.search(data) and not piece.is_last:
            yield _draft(piece, decoder)
        elif _DELETED.search(data):
            yield Skipped(position, "a record marked as deleted")
        elif piece.is_last and (in_comment or _OPENING.search(data) or (root and b"</" + root[1] not in piece.data)):
            yield Refused(position, "the file is truncated: it ends before its XML does")
        elif _MARC.search(data):
            yield Refused(position, "there are MARC fields outside a <record> element")
        elif is_record and _CLOSING.search(data):
            yield Refused(position, "the <record> element holds no MARC fields")


def declared_encoding(head: bytes) -> str | None:
    """Return the encoding that the XML declaration names, unless it is unknown or a form of Unicode or ASCII."""
    if declaration := _DECLARATION.match(head):
        with suppress(UnreadableFile):
            name = encoding_named(declaration[1].decode())
            # A file that says Latin-1 means Windows-1252, and one that says UTF-16 in single bytes is mistaken.
            if not name.startswith(("utf", "ascii")):
                return "cp1252" if name == "iso8859-1" else name
    return None


def _draft(piece: Piece, decoder: Decoder) -> Draft | Refused:
    position = piece.line_at(0)
    text, warnings, refusal = decoder.decode(piece.data)
    try:
        try:
            record = _parse(text)
        except expat.ExpatError as error:
            record = _parse(_mend(text))
            warnings += (f"{_fault(error, piece)}; stray markup and entities were kept as text, never expanded",)
        packed = next((element.text for element in record if _name(element) == "recordData"), None)
        if inner := re.search(r"<(?:[\w.-]{1,40}:)?record[\s>].*", packed or "", re.DOTALL):
            # SRU can send the record as escaped text. Starting at the element leaves out any document type.
            record = _parse(inner[0])
        leader, fields = _fields(record)
    except expat.ExpatError as error:
        return Refused(position, refusal or _fault(error, piece))
    except ValueError as error:
        return Refused(position, str(error))
    return Draft(position, leader, fields.replace(_PICTURE, _ESCAPE), warnings, refusal)


def _fault(error: expat.ExpatError, piece: Piece) -> str:
    return f"the XML is not well-formed on line {piece.start + error.lineno - 1} ({expat.ErrorString(error.code)})"


def _parse(text: str) -> Element:
    builder = TreeBuilder()
    # Namespaces stay unprocessed, since their declarations are usually outside the record.
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    parser.Parse(text, True)
    return builder.close()


def _mend(text: str) -> str:
    """Escape what a careless exporter did not. Numeric references become text, which cleaning then resolves."""
    text = _FORBIDDEN.sub("", re.sub("\x1b|&#(?:x0*1[bB]|0*27);", _PICTURE, text).replace("\x0b", "\n"))
    return _STRAY.sub(lambda stray: stray[1] or html.escape(stray[0]), text)


def _name(element: Element) -> str:
    return element.tag.rpartition(":")[2]


def _fields(record: Element) -> tuple[str, str]:
    leader, fields = "", []
    for element in record.iter():
        name, tag = _name(element), element.get("tag", "")
        if name == "leader" or (name == "controlfield" and tag in ("LDR", "000")):
            leader = leader or element.text or ""
        elif name == "controlfield":
            fields.append(join_control_field(tag, element.text or ""))
        elif name == "datafield":
            subfields = [(child.get("code", ""), "".join(child.itertext())) for child in element]
            if element.text and element.text.strip():
                subfields.insert(0, ("a", element.text))
            fields.append(join_field(tag, (element.get("ind1", ""), element.get("ind2", "")), subfields))
    return leader, "".join(fields)
