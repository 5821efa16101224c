"""MARC-in-JSON: one record, an array, or records one after another, bare or inside a wrapping object."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ..files import Content
from ..pieces import Piece, cut
from ..records import Refused
from .encoding import Decoder
from .source import Draft, join_control_field, join_field, odd_field

# A record is an object with a leader or fields, perhaps after a few small members such as an id. Quotes inside
# strings are escaped, so this finds the next record even when the brackets of the last do not balance.
_MEMBER = rb'"[^"]{1,60}"\s*+:\s*+(?:"[^"]{0,300}"|[\w.+-]{1,40}|\{[^{}]{0,300}\}|\[[^][{}]{0,300}\])\s*+,\s*+'
_BOUNDARY = re.compile(rb'\{\s*+(?:%b){0,8}?(?:"leader"\s*+:|"fields"\s*+:\s*+\[)' % _MEMBER)
_MARC = re.compile(rb'"(?:leader|subfields)"\s*:')
_SEPARATORS = re.compile("[][,\\s\ufeff\0\x1a]*")
_ASTRAY = "there are MARC fields outside a record"
# Numbers stay as they were written, and a raw tab or newline in a string is forgiven.
_JSON = json.JSONDecoder(strict=False, parse_int=str, parse_float=str)


def recognises(head: bytes) -> bool:
    return bool(_BOUNDARY.search(head) and _MARC.search(head)) or head.translate(None, b" \t\r\n") == b"[]"


def drafts(content: Content) -> Iterator[Draft | Refused]:
    decoder = Decoder(content)
    first = _BOUNDARY.search(content.head)
    preamble = content.head[: first.start() if first else 0].strip()
    is_wrapped = preamble.rstrip(b"[ \t\r\n").endswith(b":")
    closing = (b"]", b"}") if is_wrapped else (b"]",) if preamble.startswith(b"[") else None
    for piece in cut(content.chunks, _BOUNDARY, by_line=True):
        if isinstance(piece, Refused):
            yield piece
            continue
        found = None
        for found in _read_piece(piece, decoder, is_wrapped=is_wrapped):
            yield found
        is_unclosed = piece.is_last and closing and not piece.data.rstrip(b" \t\r\n\0\x1a").endswith(closing)
        if is_unclosed and not isinstance(found, Refused):
            yield Refused(piece.line_at(len(piece.data)), "the file is truncated: it ends before its JSON does")


def _read_piece(piece: Piece, decoder: Decoder, *, is_wrapped: bool) -> Iterator[Draft | Refused]:
    """The record that a piece starts with, and whatever stands between it and the next."""
    if is_wrapped and not _BOUNDARY.match(piece.data):
        if b'"subfields"' in piece.data:
            yield Refused(piece.line_at(0), _ASTRAY)
        return
    text, warnings, refusal = decoder.decode(piece.data)
    at, line = 0, piece.start
    while (start := _skip_separators(text, at)) < len(text):
        line += text.count("\n", at, start)
        position = f"line {line}"
        try:
            value, at = _JSON.raw_decode(text, start)
        except json.JSONDecodeError as error:
            fault = f"{error.msg.removesuffix(' at').lower()} on line {piece.start + error.lineno - 1}"
            yield Refused(position, f"the JSON is {'truncated or ' * piece.is_last}not valid: {fault}")
            return
        except RecursionError:
            yield Refused(position, "the JSON is nested too deeply")
            return
        line += text.count("\n", start, at)
        try:
            yield Draft(position, *_fields(value), warnings, refusal)
        except ValueError as error:
            yield Refused(position, str(error))
        if is_wrapped:
            if '"subfields"' in text[at:]:
                yield Refused(f"line {line}", _ASTRAY)
            return


def _skip_separators(text: str, at: int) -> int:
    separators = _SEPARATORS.match(text, at)
    return separators.end() if separators else at


def _fields(record: Any) -> tuple[str, str]:
    if not isinstance(record, dict) or not isinstance(record.get("fields"), list):
        raise ValueError('the JSON value is not a MARC record: it has no list of "fields"')
    fields = []
    for entry in record["fields"]:
        for tag, field in entry.items() if isinstance(entry, dict) else [("", [entry])]:
            try:
                fields.append(_field(tag, field))
            except ValueError:
                fields.append(odd_field(tag, json.dumps(field, ensure_ascii=False)))
    return _text(record.get("leader"), "leader"), "".join(fields)


def _field(tag: str, field: Any) -> str:
    if not isinstance(field, dict):
        return join_control_field(tag, _text(field, tag))
    subfields = _members(field.get("subfields") or [], f"a subfield of {tag[:20]!r}")
    indicators = _text(field.get("ind1"), tag), _text(field.get("ind2"), tag)
    return join_field(tag, indicators, [(code, _text(value, tag)) for code, value in subfields])


def _members(objects: Any, what: str) -> list[tuple[str, Any]]:
    """Return the names and values of a list of JSON objects. `what` names such an object in an error."""
    objects = objects if isinstance(objects, list) else [objects]
    if not all(isinstance(each, dict) for each in objects):
        raise ValueError(f"{what} is not a JSON object")
    return [member for each in objects for member in each.items()]


def _text(value: Any, tag: str) -> str:
    if value is not None and not isinstance(value, str):
        raise ValueError(f"{tag[:20]!r} holds something other than text")
    return value or ""
