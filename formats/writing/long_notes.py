"""Dividing a note that is too long for one field of ISO 2709 among several, where it reads back the same."""

import re

from ..marc.source import SUBFIELD

_SUBFIELD = SUBFIELD.encode()
_DASHES = rb"(?<=--) +(?=[^\x1f ])|(?<=\w--)(?=\w)|(?<=--)(?=\x1f)|(?<=-- )(?=\x1f)"
_WORDS = rb"(?<=[^ ]) (?=[^\x1f ])"
# Where each may be cut, the best place first. Contents are cut only between two titles.
_CUTS = {b"505": (_DASHES, rb"(?<![:=])(?<![:=] )(?=\x1ft)")} | dict.fromkeys(
    (b"500", b"520", b"545"), (rb"(?<=[a-z]{3}[.!?]) (?=[^\x1f ])", _WORDS)
)


def divided(field: bytes, most: int) -> list[bytes]:
    """Divide a field, in its stored form, into fields of at most `most` bytes. What cannot be cut is left too long."""
    # A link pairs one whole field with its twin in another script.
    if len(field) <= most or _SUBFIELD + b"6" in field:
        return [field]
    tag, fields = field[:3], []
    # The indicator 8 keeps a catalogue from showing "Contents:" or "Summary:" again.
    head = tag + (b"8" if tag in (b"505", b"520") else field[3:4]) + field[4:5]
    while len(field) > most and (cut := _last_cut(field, most)):
        first, rest = field[: cut.start()], field[cut.end() :]
        code = first.rpartition(_SUBFIELD)[2][:1]
        fields.append(first)
        field = head + (b"" if rest.startswith(_SUBFIELD) else _SUBFIELD + code) + rest
    return [*fields, field]


def _last_cut(field: bytes, most: int) -> re.Match[bytes] | None:
    for pattern in _CUTS.get(field[:3], ()):
        if cuts := [*re.compile(pattern).finditer(field, most // 2, most)]:
            return cuts[-1]
    return None
