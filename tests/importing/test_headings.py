"""Headings are what the present records give, in whatever order and versions those came."""

from random import Random

import pytest

from support.graphs import differences, graph_at
from support.records import record, translation

LABELS = "{ subjects { nodes { label } } }"


async def test_headings_that_only_the_old_version_gave_go(library):
    await library.import_records(
        record("1", "Emma", "650 _0$aRivers$xMaps", "650 _0$aLakes$xMaps", "650 _0$aSeas", "260 __$bMurray"),
        record("2", "Kim", "650 _0$aLakes"),
    )
    subjects = await library.instance("1", "work { subjects { id label } }")
    seas = next(it["id"] for it in subjects if it["label"] == "Seas")
    await library.admin.do("subjectUpdate", id=seas, input={"synonyms": ["Oceans"]})

    await library.import_records(record("1", "Emma", "260 __$bOwl"))

    assert sorted(await library.guest.get(LABELS)) == ["Lakes", "Seas"]
    assert await library.guest.get("{ publishers { nodes { name } } }") == ["Owl"]


async def test_a_heading_is_spelt_as_most_records_spell_it_unless_edited(library):
    def version(number, *labels):
        return record(number, f"Tale {number}", *(f"650 _0$a{it}" for it in labels))

    await library.import_records(version("1", "Cafes", "Fetes"), version("2", "Cafes"), version("3", "Cafes"))
    subjects = await library.instance("1", "work { subjects { id label } }")
    fetes = next(it["id"] for it in subjects if it["label"] == "Fetes")
    await library.admin.do("subjectUpdate", id=fetes, input={"label": "Fairs"})

    await library.import_records(version("1", "Cafés", "Fêtes"))
    assert sorted(await library.guest.get(LABELS)) == ["Cafes", "Fairs"]
    await library.import_records(version("2", "Cafés"))
    assert sorted(await library.guest.get(LABELS)) == ["Cafés", "Fairs"]


def smith(number, dates=None):
    return record(number, f"Tale {number}", author="Smith, John" + (f"$d{dates}" if dates else ""))


async def author(library, number):
    (agent,) = await library.instance(number, "work { contributions { agent { id dates } } }")
    return agent


async def test_an_undated_name_leaves_when_a_second_namesake_comes_and_returns_when_he_goes(library):
    await library.import_records(smith("1"), smith("2", "1900-1980"))
    elder = await author(library, "2")
    assert await author(library, "1") == elder

    await library.import_records(smith("3", "1950-"))
    assert await author(library, "2") == elder
    assert (await author(library, "1"))["dates"] is None

    await library.import_records(smith("3", "1900-"))
    assert [await author(library, it) for it in "123"] == [elder] * 3
    assert await library.guest.get("{ agents { nodes { id } } }") == [elder["id"]]


async def test_an_agent_whom_a_cataloguer_has_edited_keeps_his_undated_works(library):
    await library.import_records(smith("1"), smith("2", "1900-1980"))
    elder = await author(library, "2")
    await library.admin.do("agentUpdate", id=elder["id"], input={"description": "Wrote tales."})

    await library.import_records(smith("3", "1950-"))

    assert await author(library, "1") == elder


async def test_a_contribution_that_a_cataloguer_took_away_does_not_return_with_a_namesake(library):
    await library.import_records(smith("1"), smith("2", "1900-1980"))
    work = await library.instance("1", "work { id }")
    await library.admin.do("workUpdate", id=work, input={"contributions": []})

    await library.import_records(smith("3", "1950-"))

    assert await library.instance("1", "work { contributions { role } }") == []


async def test_an_original_goes_with_the_last_translation_that_named_it(library):
    await library.import_records(translation("1", "The magic mountain", "eng", "Woods, John"))
    mention = "700 12$aMann, Thomas$tRoyal highness$lEnglish"
    await library.import_records(record("1", "Kim", mention), record("2", "Emma", mention))
    await library.import_records(record("1", "Kim"), record("2", "Emma"))

    assert sorted(await library.guest.get("{ works { nodes { title } } }")) == ["Emma", "Kim"]


NAMES = [
    *(f"{name}{dates}" for name in ("Muller, Ana", "Müller, Ana", "MULLER, ANA") for dates in ("", "$d1900-")),
    *(f"Muller, Ana$d{dates}" for dates in ("1900-1980", "1901-", "1900 or 1901-1980", "1950-", "-1890")),
    *("Muller, A.", "Muller, A.$q(Ana)", "Berg, Olaf", "Berg, Olaf$d1800-1870"),
]
ADDED_ENTRIES = [
    *(f"700 1_$a{name}$4{role}" for name in NAMES for role in ("edt", "trl")),
    *(f"700 12$a{name}$t{title}" for name in NAMES[::4] for title in ("Rivers", "Flüsse$lEnglish")),
]
OTHER_FIELDS = [
    *("710 2_$aNorway.$bParliament", "710 2_$aNorway Parliament", "710 2_$aNORWAY", "041 1_$aeng$hger"),
    *("650 _0$aCafes$xHistory", "650 _7$aCafés$xhistory$2fast", "650 _0$aCafes history", "650 _2$aCAFES"),
    *("651 _0$aOslo (Norway)", "651 _0$aOSLO (Norway)", "611 20$aOlympic Games$d(1952 :$cOslo, Norway)"),
    *("260 __$bOwl Press", "260 __$bOWL press", "240 10$aFlüsse$lEnglish", "502 __$bPhD$cOslo", "502 __$bPh.D."),
    *(f"490 0_$a{title}{it}" for title in ("Owl books", "The Owl Books") for it in ("", "$x0317-8471", "$x2049-3630")),
]


def generated(random, number):
    return record(
        str(number),
        random.choice(["Rivers", "Flüsse", "Lakes of the north", f"Tale {number}"]),
        *sorted(random.sample(ADDED_ENTRIES, 1) + random.sample(OTHER_FIELDS, 4)),
        author=random.choice(NAMES),
        country=random.choice(["no", "gw", "xx"]),
        language=random.choice(["eng", "eng", "ger"]),
    )


@pytest.mark.parametrize("seed", range(10, 60, 9))
async def test_any_history_of_imports_gives_the_graph_of_its_last_versions(library, snapshots, database_url, seed):
    random, last = Random(seed), {}
    for _ in range(8):
        batch = {number: generated(random, number) for number in random.sample(range(8), random.randint(1, 4))}
        await library.import_records(*batch.values())
        last |= batch
    grown = graph_at(database_url)

    await snapshots.put("built_in", None)
    await library.import_records(*random.sample([*last.values()], len(last)))

    assert grown["instance"].total() == len(last)
    assert differences(grown, graph_at(database_url)) == 0
