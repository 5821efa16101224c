"""Vocabularies in N-Triples, as the Library of Congress publishes them."""

import gzip
from random import Random

import pytest

from stackroom.formats.reading import read_file
from stackroom.formats.records import UnreadableFile
from support.records import record

SKOS, XL = "http://www.w3.org/2004/02/skos/core#", "http://www.w3.org/2008/05/skos-xl#"
SCHEME, TYPE = "http://id.loc.gov/authorities/subjects", "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
WATER, RIVERS, POLLUTION = (f"<{SCHEME}/sh8500000{it}>" for it in "123")
LINES = [
    "# BEGIN /authorities/subjects/sh85000001",
    *(f"{it} {TYPE} <{SKOS}Concept> ." for it in (WATER, RIVERS, POLLUTION)),
    *(f"{it} <{SKOS}inScheme> <{SCHEME}> ." for it in (WATER, RIVERS, POLLUTION)),
    f'{WATER} <{SKOS}prefLabel> "Water"@en .',
    f"{WATER} <{SKOS}narrower> {RIVERS} .",
    f'{RIVERS} <{SKOS}prefLabel> "Rivers"@en . # a comment',
    f'{RIVERS}\t<{SKOS}altLabel>\t"Rivie\\u0300res \\"\\U0001F30A\\""@fr.',
    f"{RIVERS} <{XL}altLabel> _:label1 .",
    f'_:label1 <{XL}literalForm> "Streams"@en .',
    f"{RIVERS} <{SKOS}changeNote> _:note1 .",
    f"_:note1 {TYPE} <http://purl.org/vocab/changeset/schema#ChangeSet> .",
    f'{POLLUTION} <{SKOS}prefLabel> "Rivers--Pollution"@en .',
]


def read(tmp_path, content):
    (path := tmp_path / "file").write_bytes(content)
    return [*read_file(path)]


async def test_a_vocabulary_joins_the_headings_of_records(library):
    await library.import_records(record("1", "Silt", "650 _0$aRivers$xPollution", f"650 _0$aWaters$0{WATER[1:-1]}"))
    packed = gzip.compress("\n".join(LINES).encode())

    assert await library.import_files(packed) == {"created": 3}
    assert await library.import_files(packed) == {"unchanged": 3}

    found = await library.guest.get("{ subjects { nodes { label scheme synonyms broader { label } } } }")
    assert {it.pop("scheme") for it in found} == {"lcsh"}
    assert {it["label"]: (it["synonyms"], it["broader"]) for it in found} == {
        "Water": (["Waters"], []),
        "Rivers": (["Streams", 'Rivières "🌊"'], ["Water"]),
        "Rivers -- Pollution": ([], ["Rivers"]),
    }


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_lines_in_any_order_say_what_the_turtle_parser_reads(tmp_path, ending):
    as_turtle = read(tmp_path, "\n".join(["@prefix a: <urn:a> .", *LINES]).encode())
    for seed in range(5):
        shuffled = Random(seed).sample(LINES * 2, len(LINES) * 2)
        assert read(tmp_path, ending.join(shuffled).encode()) == as_turtle


@pytest.mark.parametrize(
    "bad",
    [
        b"<a:b> <a:c> <a:d> ;",
        b"rubbish",
        b'<a:b> <a:c> "open .',
        b'<a:b> <a:c> "\xff" .',
        b'<a:b> <a:c> "\\UFFFFFFFF" .',
        b"x" * 3_000_000,
    ],
    ids=["ending", "words", "quote", "encoding", "escape", "length"],
)
def test_a_bad_line_costs_only_itself(tmp_path, bad):
    good = [line.encode() for line in LINES]
    expected = [it.authority for it in read(tmp_path, b"\n".join(good))]
    for at in (0, 9) if len(bad) < 100 else (9,):
        entries = read(tmp_path, b"\n".join([*good[:at], bad, *good[at:]]))

        assert [it.authority for it in entries] == expected
        (warning,) = (warning for it in entries for warning in it.warnings)
        assert warning.startswith(f"line {at + 1} ")


def test_a_truncated_download_is_refused_whole(tmp_path):
    with pytest.raises(UnreadableFile, match="truncated"):
        read(tmp_path, gzip.compress("\n".join(LINES * 200).encode())[:-20])
