"""What becomes of the headings that an earlier version of a record gave."""

from support.records import record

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


async def test_a_heading_follows_the_spelling_of_its_first_record_unless_edited(library):
    def version(number, *labels):
        return record(number, f"Tale {number}", *(f"650 _0$a{it}" for it in labels))

    await library.import_records(version("1", "Cafes", "Fetes"), version("2", "Cafes"))
    subjects = await library.instance("1", "work { subjects { id label } }")
    fetes = next(it["id"] for it in subjects if it["label"] == "Fetes")
    await library.admin.do("subjectUpdate", id=fetes, input={"label": "Fairs"})

    await library.import_records(version("2", "CAFES"))
    assert sorted(await library.guest.get(LABELS)) == ["Cafes", "Fairs"]
    await library.import_records(version("1", "Cafés", "Fêtes"))
    assert sorted(await library.guest.get(LABELS)) == ["Cafés", "Fairs"]
