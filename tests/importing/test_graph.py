"""The graph that records make."""

import random

import pytest

from support.records import record, translation

MANN = [
    record("de1", "Der Zauberberg :$bRoman", author="Mann, Thomas,$d1875-1955", language="ger", year=1924),
    record("de2", "ZAUBERBERG", author="Mann, T.", language="ger", year=1960),
    translation("en1", "The magic mountain", "eng", "Lowe-Porter, H. T.", "260 __$bKnopf"),
    translation("en2", "The magic mountain :$ba novel", "eng", "Lowe-Porter, Helen Tracy", "260 __$bSecker"),
    translation("en3", "The magic mountain", "eng", "Woods, John E."),
    translation("fr1", "La montagne magique", "fre", "Betz, Maurice"),
    record("fr2", "La montagne magique", "700 1_$aBetz, Maurice$4trl", author="Mann, Thomas", language="fre"),
    record("study", "Der Zauberberg", "600 10$aMann, Thomas.$tZauberberg", author="Koch, Eva", language="ger"),
    record("dumas1", "Antony", author="Dumas, Alexandre,$d1802-1870"),
    record("dumas2", "Antony", author="Dumas, Alexandre,$d1824-1895"),
]
SHAPE = """{ works(first: 100) { nodes { title year translationOf { title }
    instances { nodes { identifiers { value } } } relations { nodes { kind related { title } } } } } }"""


async def shape(library):
    works = await library.guest.get(SHAPE)
    return sorted((sorted(sum(work.pop("instances"), [])), *map(str, work.values())) for work in works)  # noqa: RUF017


async def test_one_query_goes_from_an_original_to_its_translations_editions_and_publishers(library):
    await library.import_records(*MANN)
    work = await library.instance(
        "de1",
        """work { title year principalAgent { name dates } instances { totalCount }
        all: instances(includeTranslations: true) { totalCount } inverseRelations { nodes { kind } }
        translations { nodes { languages { code } contributions { role }
            instances { nodes { publishers { name } } } } } }""",
    )
    translations = work.pop("translations")
    assert work == {
        "title": "Der Zauberberg",
        "year": 1924,
        "principalAgent": {"name": "Mann, Thomas", "dates": "1875-1955"},
        "instances": 2,
        "all": 7,
        "inverseRelations": ["ABOUT"],
    }
    assert sorted((it["languages"], it["contributions"], it["instances"]) for it in translations) == [
        (["eng"], ["aut", "trl"], [[]]),
        (["eng"], ["aut", "trl"], [["Knopf"], ["Secker"]]),
        (["fre"], ["aut", "trl"], [[], []]),
    ]


@pytest.mark.parametrize("seed", range(6))
async def test_the_works_do_not_depend_on_the_order_of_import(library, seed):
    for one in random.Random(seed).sample(MANN, len(MANN)):
        await library.import_records(one)
    assert await shape(library) == [
        (["de1", "de2"], "Der Zauberberg", "1924", "None", "[]"),
        (["dumas1"], "Antony", "2000", "None", "[]"),
        (["dumas2"], "Antony", "2000", "None", "[]"),
        (["en1", "en2"], "The magic mountain", "2000", "Der Zauberberg", "[]"),
        (["en3"], "The magic mountain", "2000", "Der Zauberberg", "[]"),
        (["fr1", "fr2"], "La montagne magique", "2000", "Der Zauberberg", "[]"),
        (["study"], "Der Zauberberg", "2000", "None", "[{'kind': 'ABOUT', 'related': 'Der Zauberberg'}]"),
    ]


async def test_an_original_that_is_not_held_keeps_its_id_when_it_arrives(library):
    await library.import_records(MANN[2])
    original = await library.instance(
        "en1", "work { translationOf { id languages { code } instances { totalCount } } }"
    )
    assert (original["languages"], original["instances"]) == (["ger"], 0)
    await library.import_records(MANN[0])
    assert await library.instance("de1", "work { id title }") == {"id": original["id"], "title": "Der Zauberberg"}


async def test_when_a_correction_joins_two_works_the_old_id_still_resolves(library):
    await library.import_records(record("1", "Emma", author="Austen, Jane"), record("2", "Ema", author="Osten, Joan"))
    ids = [await library.instance(number, "work { id }") for number in "12"]
    await library.import_records(record("2", "Emma", author="Austen, Jane"))
    found = [await library.guest.node(id, "Work", "title contributions { agent { name } }") for id in ids]
    assert found == [{"title": "Emma", "contributions": ["Austen, Jane"]}] * 2
    assert await library.guest.get("{ works { totalCount } }") == 1


async def test_records_join_what_a_cataloguer_made_by_hand(library):
    agent = await library.admin.create("agent", name="Austen, Jane")
    subject = await library.admin.create("subject", label="Marriage")
    place = await library.admin.create("library", name="Central", timeZone="UTC", code="CEN")
    work = await library.admin.create("work", title="Emma", languages=["eng"], contributions=[{"agentId": agent}])

    await library.import_records(
        record("1", "Emma.", "650 _0$aMarriage.", "852 __$aCEN", author="Austen, Jane,$d1775-1817"),
        record("2", "Emma", author="Tennant, Emma"),
    )

    found = await library.instance(
        "1", "work { id subjects { id } contributions { agent { id } } } items { nodes { library { id } } }"
    )
    assert found == {"work": {"id": work, "subjects": [subject], "contributions": [agent]}, "items": [place]}
    assert await library.instance("2", "work { id }") != work


async def test_subjects_regions_and_events_become_nodes(library):
    fields = ["043 __$an-us-vt", "260 __$bTuttle", "650 _0$aRivers$xPollution.", "651 _0$aVermont"]
    await library.import_records(record("1", "Otter Creek", *fields, "611 20$aRiver Congress$d(1990)", country="vtu"))

    rivers = await library.guest.get(
        '{ subjects(label: "rivers", first: 1) { nodes { subtopics { nodes { label works { nodes { title } } } } } } }'
    )
    assert rivers == [[{"label": "Rivers -- Pollution", "works": ["Otter Creek"]}]]
    vermont = await library.guest.get(
        """{ regions(name: "vermont") { nodes { publishers { nodes { name } } instances { totalCount }
            parent { name works(includeSubregions: true) { nodes { events { name } } } } } } }"""
    )
    parent = {"name": "United States", "works": [["River Congress (1990)"]]}
    assert vermont == [{"publishers": ["Tuttle"], "instances": 1, "parent": parent}]


async def test_a_story_in_an_anthology_is_the_work_that_is_also_held_alone(library):
    stories = ["700 12$aJoyce, James.$tThe dead.", "700 12$aWoolf, Virginia.$tKew Gardens."]
    await library.import_records(record("1", "Modern stories", *stories))
    await library.import_records(record("2", "The dead", author="Joyce, James"))
    contained = await library.instance("1", "containedWorks { nodes { title instances { totalCount } } }")
    assert contained == [{"title": "The dead", "instances": 1}, {"title": "Kew Gardens", "instances": 0}]

    await library.import_records(record("1", "Modern stories", stories[0]))
    assert await library.guest.get("{ works { nodes { title } } }") == ["Modern stories", "The dead"]


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
async def test_a_link_is_made_whichever_end_arrives_first(library, order):
    ends = [record("1", "Article", "773 0_$tJournal$w(OCoLC)42"), record("2", "Journal", "035 __$a(OCoLC)ocm00000042")]
    for index in order:
        await library.import_records(ends[index])
    found = await library.instance(
        "1",
        "references { nodes { kind referenced { title } } } work { relations { nodes { kind related { title } } } }",
    )
    assert found == {
        "references": [{"kind": "HOST", "referenced": "Journal"}],
        "work": [{"kind": "PART_OF", "related": "Journal"}],
    }

    await library.import_records(record("1", "Article"))
    assert await library.instance("1", "references { totalCount }") == 0


async def test_a_765_links_the_edition_that_was_translated(library):
    await library.import_records(
        translation("2", "The magic mountain", "eng", "Woods, J.", "765 0_$w(test)de1"), MANN[0]
    )
    assert await library.instance("de1", "translatedAs { nodes { title } }") == ["The magic mountain"]
