"""A MARC record, in the form in which it is kept, as ISO 2709, MARCXML and MarcEdit's text."""

import re
from xml.sax.saxutils import escape, quoteattr

from pymarc import Record

from ..marc.source import FIELD, SUBFIELD, join_control_field, join_field
from .long_notes import divided

XML_START = b'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="http://www.loc.gov/MARC21/slim">\n'
XML_END = b"</collection>\n"
LONGEST_FIELD, LONGEST_RECORD = 9_999, 99_999
_MNEMONICS = str.maketrans({"$": "{dollar}", "\\": "{bsol}", "{": "{lcub}", "}": "{rcub}"})
_UNWRITABLE = re.compile("[\0-\x1d\ufffe\uffff]+")


class TooLong(Exception):
    """ISO 2709 has no room for the record's lengths."""


def source_of(record: Record) -> bytes:
    fields = (
        join_control_field(it.tag, it.data or "")
        if it.control_field
        else join_field(it.tag, (it.indicator1, it.indicator2), [*it.subfields])
        for it in record.fields
    )
    return _UNWRITABLE.sub(" ", str(record.leader) + "".join(fields)).encode()


def as_iso2709(source: bytes) -> bytes:
    end = FIELD.encode()
    leader, *fields = source.split(end)
    directory, data = bytearray(), bytearray()
    # In UNIMARC, which has no 245, the tags of notes stand for titles.
    if any(len(it) - 2 > LONGEST_FIELD for it in fields) and any(it.startswith(b"245") for it in fields):
        fields = [part for it in fields for part in divided(it, LONGEST_FIELD + 2)]
    for field in fields:
        if (length := len(field) - 2) > LONGEST_FIELD:
            raise TooLong(f"field {field[:3].decode()} has {length:,} bytes, and ISO 2709 allows {LONGEST_FIELD:,}")
        directory += b"%b%04d%05d" % (field[:3], length, len(data))
        data += field[3:] + end
    base = len(leader) + len(directory) + 1
    if (length := base + len(data) + 1) > LONGEST_RECORD:
        raise TooLong(f"the record has {length:,} bytes, and ISO 2709 allows {LONGEST_RECORD:,}")
    return b"%05d%b%05d%b%b%b%b\x1d" % (length, leader[5:12], base, leader[17:], bytes(directory), end, bytes(data))


def as_marcxml(source: bytes) -> bytes:
    leader, *fields = source.decode().split(FIELD)
    # The schema wants every control field before the first data field.
    control, data = [], []
    for field in fields:
        head, *subfields = field.split(SUBFIELD)
        tag = quoteattr(head[:3])
        if subfields:
            parts = "".join(f"<subfield code={quoteattr(it[0])}>{escape(it[1:])}</subfield>" for it in subfields)
            indicators = f"ind1={quoteattr(head[3])} ind2={quoteattr(head[4])}"
            data.append(f"  <datafield tag={tag} {indicators}>{parts}</datafield>")
        else:
            control.append(f"  <controlfield tag={tag}>{escape(head[3:])}</controlfield>")
    return "\n".join(["<record>", f"  <leader>{escape(leader)}</leader>", *control, *data, "</record>\n"]).encode()


def as_mrk(source: bytes) -> str:
    """Write a record as MarcEdit's text, with a line for each field."""
    leader, *fields = source.decode().translate(_MNEMONICS).split(FIELD)
    lines = [f"=LDR  {leader}"]
    for field in fields:
        head, *subfields = field.split(SUBFIELD)
        coded = head[3:].replace(" ", "\\") if subfields or head[:3].isdigit() else head[3:]
        lines.append("$".join([f"={head[:3]}  {coded}", *subfields]))
    return "\n".join(lines) + "\n"
