"""Identifiers in $0 and $1 are kept, join headings, and leave again in MARC and linked data."""

from itertools import permutations

import pytest
from rdflib import OWL, Graph

from stackroom.formats.heading_identifiers import normalise
from stackroom.formats.reading import read_file
from stackroom.models.core.viewer import OPERATOR
from stackroom.services.importing.authorities.upgrading import identify_authorities
from stackroom.services.storage import ChangeSet
from support.records import record

TWAIN, GND = "http://viaf.org/viaf/50566653", "https://d-nb.info/gnd/118624822"
COOKING = "http://id.loc.gov/authorities/subjects/sh85031766"
SPELLINGS = [
    record("1", "Roughing it", f"100 1_$aTwain, Mark$d1835-1910$1{TWAIN}"),
    record("2", "Sketches", "100 1_$aTven, Mark$0(DE-588)118624822"),
    record("3", "Letters", "100 1_$aClemens, Samuel$0(viaf)50566653$0http://d-nb.info/gnd/118624822"),
]


async def agents(library, selection="name identifiers"):
    return await library.guest.get(f"{{ agents {{ nodes {{ {selection} }} }} }}")


async def labels(library):
    return sorted(await library.guest.get("{ subjects { nodes { label } } }"))


def described(tmp_path, content):
    (path := tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
    return [entry.description.work for entry in read_file(path)]


@pytest.mark.parametrize(
    ("expected", "written"),
    [
        (GND, "(DE-588)118624822|(gnd) 118624822|http://d-nb.info/gnd/118624822/about|(uri)" + GND),
        (TWAIN, "(VIAF)50566653|https://viaf.org/viaf/50566653/|https://viaf.org/en/viaf/50566653."),
        ("https://isni.org/isni/000000012283635X", "(isni)0000 0001 2283 635x|ISNI000000012283635X"),
        ("https://orcid.org/0000-0002-1825-0097", "(orcid)0000000218250097|http://orcid.org/0000-0002-1825-0097"),
        ("http://www.wikidata.org/entity/Q7245", "(wikidata)Q7245|https://www.wikidata.org/wiki/Q7245"),
        ("http://id.worldcat.org/fast/795104", "(OCoLC)fst00795104|https://id.worldcat.org/fast/795104"),
        ("http://id.loc.gov/authorities/names/n79021164", "(DLC)n  79021164|https://id.loc.gov/rwo/agents/n79021164"),
        ("(se-libr)97", "(SE-LIBR)97"),
        (
            None,
            "12345|(OSt)12|(viaf)none|(XX)0000|https://example.org/|javascript:1|http://viaf.org/viaf/sourceID/DNB1",
        ),
    ],
)
def test_each_way_of_writing_an_identifier_gives_one_form(expected, written):
    assert {normalise(text) for text in written.split("|")} == {expected}
    assert expected is None or normalise(expected) == expected


@pytest.mark.parametrize("batches", [[SPELLINGS], *([[it] for it in order] for order in permutations(SPELLINGS))])
async def test_spellings_that_share_identifiers_are_one_agent_in_any_order(library, batches):
    for batch in batches:
        await library.import_records(*batch)

    (agent,) = await agents(library, "name dates identifiers variantNames works { totalCount }")
    assert sorted(agent.pop("variantNames")) == ["Clemens, Samuel", "Tven, Mark"]
    assert agent == {"name": "Twain, Mark", "dates": "1835-1910", "identifiers": [TWAIN, GND], "works": 3}
    assert await library.import_records(*SPELLINGS) == {"unchanged": 3}


@pytest.mark.parametrize("step", [1, -1])
async def test_an_authoritys_024_joins_a_heading_that_it_does_not_list(library, step):
    authority = "=LDR  00000nz  a2200000n  4500\n=001  9\n=024  7\\$a118624822$2gnd\n=100  1\\$aTwain, Mark"
    for content in [authority, SPELLINGS[1]][::step]:
        await library.import_records(content)

    found = await agents(library, "name variantNames works { totalCount }")
    assert found == [{"name": "Twain, Mark", "variantNames": ["Tven, Mark"], "works": 1}]


async def test_authorities_stored_without_identifiers_gain_them(library, monkeypatch):
    authority = "=LDR  00000nz  a2200000n  4500\n=001  9\n=024  7\\$a118624822$2gnd\n=100  1\\$aTwain, Mark"
    concept = f'<{COOKING}> <http://www.w3.org/2004/02/skos/core#prefLabel> "Cooking" .'
    with monkeypatch.context() as earlier:
        for module in ("skos", "marc.authorities"):
            earlier.setattr(f"stackroom.formats.{module}.normalise_all", lambda _: ())
        await library.import_files(authority, concept, SPELLINGS[1])
    assert len(await agents(library)) == 2

    async with library.database.writes.begin() as connection:
        steps = [await identify_authorities(connection, ChangeSet(OPERATOR, "import")) for _ in range(3)]

    assert steps == [True, True, False]
    assert await agents(library) == [{"name": "Twain, Mark", "identifiers": [GND]}]
    assert await library.guest.get("{ subjects { nodes { identifiers } } }") == [[COOKING]]
    assert await library.import_files(authority, concept) == {"unchanged": 2}


async def test_identifiers_of_works_parts_and_local_files_join_nothing(library):
    fields = [
        f"650 _0$aCooking$0{COOKING}",
        f"650 _0$aCooking$xHistory$0{COOKING}",
        f"650 _0$aCooking$0{COOKING}$xPoetry",
        f"655 _7$aCookbooks$0{COOKING}",
        f"600 10$aTwain, Mark$0{TWAIN}",
        f"600 10$aTwain, Mark$tLetters$0{TWAIN}",
        "650 _4$aTea$07",
        "650 _4$aSalt$07",
        "700 1_$aLee, Ann$07",
        "700 1_$aRay, Bo$07",
        "700 12$0(DE-588)4099-1$aLee, Ann$tPoems",
        "700 12$aRay, Bo$tPoems$0(DE-588)4099-1",
    ]
    await library.import_records(record("1", "Miscellany", *fields))

    assert len(await labels(library)) == 8
    assert await agents(library, "identifiers") == [[], [], []]


async def test_subjects_join_by_identifier_with_their_subdivisions(library):
    await library.import_records(record("1", "Pies", f"650 _0$aCookery$0{COOKING}", "650 _0$aCookery$xHistory"))
    await library.import_records(*(record(it, f"Soups {it}", "650 _0$aCooking$0(DLC)sh 85031766") for it in "23"))

    assert await labels(library) == ["Cookery -- History", "Cooking"]


async def test_namesakes_under_one_heading_do_not_draw_others_together(library):
    names = ["Roe, P.$0(viaf)1", "Roe, P.$0(viaf)2", "Roe, Paul$0(viaf)1", "Roe, Petra$0(viaf)2"]
    await library.import_records(*(record(str(at), f"Tale {at}", author=it) for at, it in enumerate(names, 1)))

    assert {"Roe, Paul", "Roe, Petra"} <= {*await agents(library, "name")}


async def test_a_split_and_a_removed_identifier_stay_as_the_cataloguer_left_them(library):
    await library.import_records(*SPELLINGS)
    (id,), work = await agents(library, "id"), await library.instance("3", "work { id }")
    await library.admin.do("agentSplit", id=id, workIds=[work], input={"name": "Clemens, Samuel"})
    await library.admin.do("agentUpdate", id=id, input={"identifiers": ["(viaf)50566653"]})

    await library.import_records(record("4", "Speeches", f"100 1_$aClemens, Samuel$1{TWAIN}"), *SPELLINGS)

    assert await agents(library) == [
        {"name": "Twain, Mark", "identifiers": [TWAIN]},
        {"name": "Clemens, Samuel", "identifiers": [TWAIN]},
    ]


async def test_a_corrected_record_takes_its_identifier_away(library):
    await library.import_records(SPELLINGS[1])
    await library.import_records(record("2", "Sketches", f"100 1_$aTven, Mark$1{TWAIN}"))

    assert await agents(library, "identifiers") == [[TWAIN]]


async def test_a_number_without_a_source_is_refused(library):
    result = await library.admin.attempt("subjectCreate", input={"label": "Tea", "identifiers": ["12"]})

    assert result.error_codes == ["INVALID"]


async def test_exports_show_a_cataloguers_identifiers_and_are_read_back(library, tmp_path):
    await library.import_records(record("1", "Pies", "100 1_$aTven, M.$q(Mark)$0(viaf)7", f"650 _0$aPies$0{COOKING}"))
    (id,) = await agents(library, "id")
    await library.admin.do("agentUpdate", id=id, input={"identifiers": [TWAIN, "(SE-LIBR)97"]})

    marc, turtle = [(await library.http.get(f"/exports/{it}")).content for it in ("marcxml", "bibframe")]

    assert {*map(str, Graph().parse(data=turtle).objects(None, OWL.sameAs))} == {TWAIN, COOKING}
    for content in (marc, turtle):
        (work,) = described(tmp_path, content)
        assert work.credits[0].name.identifiers == ("(se-libr)97", TWAIN)
        assert work.credits[0].name.variants == ("Tven, Mark",)
        assert work.subjects[0].identifiers == (COOKING,)


def test_unimarc_gives_identifiers_in_o_and_in_3_where_the_agency_is_known(tmp_path):
    lines = [
        "LDR  00000nam  2200000   450 ",
        "200  1\\$aContes",
        "700  \\1$3027171876$aTwain$bMark$oISNI000000012283635X",
    ]
    local, sudoc = ("\n".join(f"={it}" for it in (*lines, *more)) for more in ([], ["003  http://www.sudoc.fr/1"]))

    found = [work.credits[0].name.identifiers for work in described(tmp_path, f"{local}\n\n{sudoc}")]

    isni = "https://isni.org/isni/000000012283635X"
    assert found == [(isni,), ("http://www.idref.fr/027171876", isni)]
