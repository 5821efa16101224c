"""SKOS concepts and MARC authority records, as they become subjects and agents."""

from itertools import permutations

import pytest

from support.records import record

RDF_XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:skos="http://www.w3.org/2004/02/skos/core#">
  <skos:Concept rdf:about="http://example.org/w/water"><skos:prefLabel>Water</skos:prefLabel>
    <skos:narrower><skos:Concept rdf:about="http://example.org/w/rivers">
      <skos:prefLabel xml:lang="de">Flüsse</skos:prefLabel><skos:prefLabel xml:lang="en">Rivers</skos:prefLabel>
      <skos:altLabel>Streams</skos:altLabel><skos:hiddenLabel>Rivres</skos:hiddenLabel>
    </skos:Concept></skos:narrower></skos:Concept>
</rdf:RDF>"""


def turtle(*statements, scheme="w"):
    prefixes = "@prefix s: <http://www.w3.org/2004/02/skos/core#> .\n@prefix xl: <http://www.w3.org/2008/05/skos-xl#> ."
    return f"{prefixes}\n@prefix : <http://example.org/{scheme}/> .\n" + "".join(f"{it} .\n" for it in statements)


def concept(label, *more, name=None):
    return "; ".join([f':{name or label.lower()} a s:Concept; s:prefLabel "{label}"@en', *more])


def authority(number, *fields, agency="test"):
    lines = ["LDR 00000nz  a2200000n  4500", f"001 {number}", *([f"003 {agency}"] if agency else []), *fields]
    return "\n".join(f"={line[:3]}  {line[4:6].replace('_', chr(92))}{line[6:]}" for line in lines)


async def subjects(library, selection):
    found = await library.guest.get(f"{{ subjects(first: 100) {{ nodes {{ label it: {selection} }} }} }}")
    by_label = {subject["label"]: subject["it"] for subject in found}
    assert len(by_label) == len(found)
    return by_label


async def tree(library):
    return {label: sorted(broader) for label, broader in (await subjects(library, "broader { label }")).items()}


@pytest.mark.parametrize(
    "content",
    [
        RDF_XML.encode("latin-1"),
        turtle(
            concept("Water", "s:narrower :rivers"),
            concept(
                "Rivers", 's:prefLabel "Flüsse"@de', 'xl:altLabel [xl:literalForm "Streams"]', 's:hiddenLabel "Rivres"'
            ),
        ),
    ],
    ids=["RDF/XML", "Turtle"],
)
async def test_concepts_become_subjects_with_synonyms_and_hierarchy(library, content):
    assert await library.import_files(content) == {"created": 2}
    assert await library.import_files(content) == {"unchanged": 2}

    assert await tree(library) == {"Water": [], "Rivers": ["Water"]}
    assert await subjects(library, "synonyms") == {"Water": [], "Rivers": ["Flüsse", "Rivres", "Streams"]}


@pytest.mark.parametrize("order", [*permutations(range(4))][::4])
async def test_a_link_is_made_whichever_file_comes_first(library, order):
    files = [
        turtle(concept("Canals", "s:broader :water")),
        turtle(concept("Water")),
        turtle(concept("Transport", "s:narrower :canals")),
        turtle(":transport s:broader :water"),
    ]
    for index in order:
        await library.import_files(files[index])
    assert await tree(library) == {"Water": [], "Transport": ["Water"], "Canals": ["Transport", "Water"]}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    "vocabulary",
    [
        turtle(concept("Water"), concept("Rivers", 's:altLabel "Streams"', "s:broader :water")),
        authority(1, "150 __$aRivers", "450 __$aStreams", "550 __$wg$aWater", "550 __$aFloods"),
    ],
    ids=["SKOS", "MARC"],
)
async def test_a_broad_subject_reaches_works_under_a_preferred_or_a_variant_heading(library, vocabulary, order):
    headings = ["Rivers.", "STREAMS", "Streams$xPollution"]
    books = "\n\n".join(record(f"b{n}", f"Book {n}", f"650 _0$a{heading}") for n, heading in enumerate(headings))
    for file in [books, vocabulary][::order]:
        await library.import_files(file)

    counts = await subjects(library, "works(includeSubtopics: true) { totalCount }")
    assert counts == {"Water": 3, "Rivers": 3, "Streams -- Pollution": 1}


@pytest.mark.parametrize("order", [1, -1])
async def test_an_ambiguous_variant_joins_nothing(library, order):
    vocabulary = turtle(concept("Shores", 's:altLabel "Banks", "Lenders"'), concept("Lenders", 's:altLabel "Banks"'))
    for file in [record("b", "Book", "650 _0$aBanks", "650 _0$aLenders"), vocabulary][::order]:
        await library.import_files(file)
    assert await subjects(library, "works { totalCount }") == {"Banks": 1, "Lenders": 1, "Shores": 0}


async def test_one_label_is_two_concepts_in_one_scheme_but_one_across_schemes(library):
    await library.import_files(turtle(concept("Mercury", name="planet"), concept("Mercury", name="metal")))
    await library.import_files(turtle(concept("Mercury", name="god")), turtle(concept("Mercury"), scheme="other"))
    assert await library.guest.get("{ subjects { totalCount } }") == 3


async def test_a_link_that_would_loop_is_left_out_with_a_warning(library):
    ring = turtle(concept("A", "s:broader :b"), concept("B", "s:broader :c"), concept("C", "s:broader :a"))
    assert await library.import_files(ring) == {"created": 3}

    assert await tree(library) == {"A": ["B"], "B": ["C"], "C": []}
    (warning,) = library.notes.lines
    assert "concept 3, <http://example.org/w/c>: warning: placing “C” under “A” would make a loop" in warning


async def test_a_new_version_renames_and_turns_the_hierarchy_round(library):
    await library.import_files(turtle(concept("Cookery", 's:altLabel "Cuisine"', "s:broader :food"), concept("Food")))
    await library.import_records(record("b", "Book", "650 _0$aCooking"))
    before = await subjects(library, "id")

    version = turtle(concept("Cooking", 's:altLabel "Baking"', name="cookery"), concept("Food", "s:broader :cookery"))
    assert await library.import_files(version) == {"updated": 2}

    assert await tree(library) == {"Cooking": [], "Food": ["Cooking"]}
    assert (await subjects(library, "id"))["Cooking"] == before["Cookery"]
    found = await library.guest.node(before["Cooking"], "Subject", "synonyms works { totalCount }")
    assert found == {"synonyms": ["Baking"], "works": 1}


async def test_a_cataloguers_decisions_outlast_a_new_version(library):
    def version(*more):
        labels = ("Rivers", "Brooks", "Ponds")
        return turtle(
            concept("Water"), *(concept(it, "s:broader :water", f's:altLabel "{it}!"', *more) for it in labels)
        )

    await library.import_files(version())
    ids = await subjects(library, "id")
    await library.admin.do("subjectMerge", id=ids["Brooks"], intoId=ids["Rivers"])
    await library.admin.do("subjectDelete", id=ids["Ponds"])
    correction = {"label": "Watercourses", "broaderIds": [], "synonyms": ["Ours"]}
    await library.admin.do("subjectUpdate", id=ids["Rivers"], input=correction)

    assert await library.import_files(version('s:altLabel "New"')) == {"updated": 3, "unchanged": 1}
    assert await tree(library) == {"Water": [], "Watercourses": []}
    assert (await subjects(library, "synonyms"))["Watercourses"] == ["Ours", "New"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (turtle(concept("A"), ":b s:prefLabel", concept("C")), "the Turtle is not valid on line 5"),
        (RDF_XML.replace("</skos:narrower>", ""), "the XML is not well-formed on line 7"),
        (RDF_XML.replace("?>", '?><!DOCTYPE r [<!ENTITY e "x">]>'), "line 1 declares the XML entity 'e'"),
        (turtle(*[concept("A")] * 100), "longer than the limit"),
    ],
)
async def test_a_vocabulary_that_cannot_be_read_says_why(library, monkeypatch, content, cause):
    monkeypatch.setattr("stackroom.formats.rdf.MAX_BYTES", 2000)
    assert await library.import_files(content) == {}
    assert cause in library.notes.lines[0]


@pytest.mark.parametrize("order", [1, -1])
async def test_a_name_authority_gathers_the_works_under_its_variants(library, order):
    names = ["Lind, Greta", "Berg, Greta,$d1901-1980", "Berg, Greta,$d1955-"]
    books = [record(f"b{n}", f"Book {n}", author=name) for n, name in enumerate(names)]
    books.append(record("both", "Both", "700 1_$aLind, Greta$4aut", author="Berg, Greta,$d1901-1980"))
    for file in ["\n\n".join(books), authority(1, "100 1_$aLind, Greta,$d1901-1980", "400 1_$aBerg, Greta")][::order]:
        await library.import_files(file)

    agents = await library.guest.get("{ agents { nodes { name birthYear variantNames works { totalCount } } } }")
    assert sorted([*agent.values()] for agent in agents) == [
        ["Berg, Greta", 1955, [], 1],
        ["Lind, Greta", 1901, ["Berg, Greta"], 3],
    ]
    assert await library.instance("both", "work { principalAgent { name } }") == "Lind, Greta"


async def test_each_kind_of_authority_has_a_home(library):
    counts = await library.import_records(
        authority(1, "151 __$aVermont$xHistory"),
        authority(2, "155 __$aFiction", "555 __$wh$aSea stories"),
        authority(3, "130 _0$aBeowulf"),
        authority(4, "100 1_$aLind, Greta.$tHarbour"),
        authority(5, "111 2_$aCoast Congress$d(1999)"),
        authority(6, "110 2_$aSea Trust.$bLibrary"),
        authority(7, "110 2_$aSea Trust", "510 2_$wg$aCoast League"),
        authority(8, "180 __$xHistory"),
        authority(9, "670 __$aNo heading"),
        authority(10, "130 _0$aBeowulf."),
    )
    assert counts == {"created": 8, "skipped": 1, "refused": 1}
    assert {label: broader for label, broader in (await tree(library)).items() if broader} == {
        "Vermont -- History": ["Vermont"],
        "Sea stories": ["Fiction"],
    }
    topics = dict.fromkeys(["Vermont", "Vermont -- History", "Beowulf", "Lind, Greta. Harbour"], "TOPIC")
    assert await subjects(library, "kind") == topics | {"Fiction": "GENRE", "Sea stories": "GENRE"}
    agents = await library.guest.get("{ agents { nodes { name kind organisation { name } } } }")
    assert sorted([*agent.values()] for agent in agents) == [
        ["Coast Congress (1999)", "MEETING", None],
        ["Coast League", "ORGANISATION", None],
        ["Sea Trust", "ORGANISATION", "Coast League"],
        ["Sea Trust. Library", "ORGANISATION", "Sea Trust"],
    ]


async def test_an_authority_record_is_updated_by_its_number_and_never_by_an_older_version(library):
    old = authority(1, "005 20010101000000", "100 1_$aLind, Greta,$d1901-")
    new = authority(1, "005 20020101000000", "100 1_$aBerg, Greta,$d1901-1980")
    older = authority(1, "005 19990101000000", "100 1_$aLind, G.")
    assert await library.import_records(old, new, older) == {"created": 1, "updated": 1, "unchanged": 1}
    assert await library.import_records(old, new, older) == {"unchanged": 3}
    assert await library.import_records(new.replace("2002", "2003").replace("1980", "1981")) == {"updated": 1}

    assert await library.guest.get("{ agents { nodes { name deathYear } } }") == [
        {"name": "Berg, Greta", "deathYear": 1981}
    ]


async def test_a_number_with_no_agency_does_not_rename_an_unrelated_heading(library):
    for heading, verdict in (("Rivers", "created"), ("Opera", "created"), ("Operas", "updated")):
        assert await library.import_records(authority(1, f"150 __$a{heading}", agency=None)) == {verdict: 1}
    assert await tree(library) == {"Rivers": [], "Operas": []}


@pytest.mark.parametrize("order", [*permutations(range(3))])
async def test_a_broad_concept_finds_works_whose_keyword_is_a_narrow_one(library, order):
    files = [
        turtle(concept("Water"), concept("Rivers", "s:broader :water", 's:altLabel "Streams"')),
        "TY  - JOUR\nTI  - Silt\nKW  - rivers\nER  - \n",
        record("1", "Trout", "653 __$aStreams") + "\n\n" + record("2", "Dunes", "653 __$aSand"),
    ]
    for index in order:
        await library.import_files(files[index])

    water = (await subjects_named(library, "Water"))[0]
    assert sorted(await library.search("subject:Water")) == ["Silt", "Trout"]
    assert sorted(await library.search(facets={"SUBJECT": [water]})) == ["Silt", "Trout"]


async def test_a_keyword_that_a_cataloguer_took_from_under_a_topic_stays_away(library):
    await library.import_files(record("1", "Trout", "653 __$aStreams"))
    (keyword,) = await subjects_named(library, "Streams")
    await library.import_files(turtle(concept("Rivers", 's:altLabel "Streams"')))
    await library.admin.do("subjectUpdate", id=keyword, input={"broaderIds": []})

    await library.import_files(
        turtle(concept("Water"), concept("Rivers", 's:altLabel "Streams"', "s:broader :water")),
        record("2", "Eels", "653 __$aStreams"),
    )

    assert await library.guest.node(keyword, "Subject", "broader { id }") == []


async def test_an_authority_that_merges_two_names_does_not_make_grouping_depend_on_order(library):
    await library.import_records(record("1", "Huck", author="Snodgrass, Q"))
    await library.import_records(authority("a", "100 1_$aClemens, Sam", "400 1_$aSnodgrass, Q"))
    await library.import_records(record("2", "Huck", author="Clemens, Sam"))

    assert await library.guest.get("{ works { nodes { principalAgent { name } } } }") == ["Clemens, Sam"] * 2


async def subjects_named(library, label):
    return await library.guest.get("query($label: String) { subjects(label: $label) { nodes { id } } }", label=label)
