"""Small MARC files in each syntax, and what reading them gives."""

import json
import tempfile
from pathlib import Path

import pymarc
import pytest
from hypothesis import settings

from stackroom.formats.marc.source import record_from_source
from stackroom.formats.reading import read_file
from stackroom.formats.records import Entry

LEADER = "00000nam a2200000 i 4500"
seeded = settings(derandomize=True, deadline=None)


def book(title, leader=LEADER, tag="245"):
    record = pymarc.Record(leader=leader)
    record.add_field(
        pymarc.Field("001", data="b1"),
        pymarc.Field("008", data="200101s1999    xx            000 0 eng d"),
        pymarc.Field(tag, pymarc.Indicators("1", "0"), [pymarc.Subfield("a", title)]),
        pymarc.Field("500", pymarc.Indicators(" ", " "), [pymarc.Subfield("a", "A note.")]),
    )
    return record


def iso(*records):
    return b"".join(record.as_marc() for record in records)


def xml(*records):
    return b"<collection>" + b"".join(map(pymarc.record_to_xml, records)) + b"</collection>"


def json_array(*records):
    return json.dumps([record.as_dict() for record in records], indent=1).encode()


def json_lines(*records):
    return "\n".join(json.dumps(record.as_dict(), sort_keys=True, ensure_ascii=False) for record in records).encode()


def mrk(*records):
    return "\n".join(map(str, records)).encode()


def iso_with_title(title: bytes, coding=b" "):
    data = iso(book("@" * len(title))).replace(b"@" * len(title), title)
    return data[:9] + coding + data[10:]


def title(entry):
    return record_from_source(entry.source)["245"]["a"]


def summary(outcomes):
    return [title(outcome) if isinstance(outcome, Entry) else type(outcome) for outcome in outcomes]


SYNTAXES = (iso, xml, json_array, json_lines, mrk)
each_syntax = pytest.mark.parametrize("write", SYNTAXES)
THREE = [book("Emma"), book("Kim"), book("Ulysses")]


def read(data, **options):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "export")).write_bytes(data)
        return list(read_file(path, **options))
