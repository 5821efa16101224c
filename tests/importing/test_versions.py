"""Which records are the same record, and what a new version changes."""

from sqlalchemy import func, select

from stackroom.models.tables import Change
from stackroom.services.importing import importer
from support.records import record


async def changes(library):
    return await library.database.rows(select(func.count()).select_from(Change))


async def test_importing_twice_changes_nothing(library):
    records = [
        record("1", "Emma", "852 __$aMain"),
        record(None, "Kim", agency=None),
        record("1", "Ulysses", agency=None),
    ]
    assert await library.import_records(*records) == {"created": 3}
    before = await changes(library)
    assert await library.import_records(*records) == {"unchanged": 3}
    assert await changes(library) == before


async def test_rival_versions_in_one_import_settle(library):
    files = record("1", "Emma"), record("1", "Emma", "250 __$aSecond")
    assert await library.import_files(*files) == {"created": 1, "updated": 1}
    assert await library.import_files(*files) == {"unchanged": 2}
    assert await library.instance("1", "edition") == "Second"


async def test_a_later_import_can_go_back_to_an_earlier_version(library):
    for title in ("Emma", "Emmma", "Emma"):
        await library.import_records(record("1", title))
    assert await library.instance("1", "title work { title }") == {"title": "Emma", "work": "Emma"}


async def test_an_older_record_does_not_replace_a_newer_but_adds_its_copies(library):
    await library.import_records(record("1", "New", "005 20240101000000.0", "852 __$aMain$p1"))
    assert await library.import_records(record("1", "Old", "005 20200101000000.0", "852 __$aEast$p2")) == {
        "unchanged": 1
    }
    assert await library.instance("1", "title items { totalCount }") == {"title": "New", "items": 2}
    assert "a newer version" in library.notes.lines[0]


async def test_one_number_from_two_agencies_is_two_records(library):
    await library.import_records(record("1", "Emma", agency="a"), record("1", "Emma", agency="b"))
    await library.import_records(record("1", "Emma", agency=None), source="c")
    assert await library.import_records(record("1", "Emma", agency=None), source="d") == {"created": 1}
    assert await library.import_records(record("1", "Kim", agency=None), source="D") == {"updated": 1}
    assert await library.guest.get("{ instances { totalCount } }") == 4


async def test_without_an_agency_the_titles_must_agree(library):
    await library.import_records(record("1", "Emma", agency=None))
    assert await library.import_records(record("1", "Kim", agency=None)) == {"created": 1}
    assert await library.import_records(record("1", "EMMA.", "250 __$aSecond", agency=None)) == {"updated": 1}


async def test_a_shared_035_updates_but_a_shared_isbn_or_lccn_does_not(library):
    numbers = "020 __$a0141439580", "010 __$a2003000001"
    await library.import_records(record("1", "Emma", *numbers, "035 __$a(OCoLC)ocm00000042", agency="a"))
    assert await library.import_records(record("2", "Emma", *numbers, agency="b")) == {"created": 1}
    assert await library.import_records(record("3", "Emma!", "035 __$a(OCoLC)42", agency="c")) == {"updated": 1}
    assert await library.instance("1", "id") == await library.instance("3", "id")


async def test_two_records_of_one_catalogue_stay_two_despite_a_shared_035(library):
    volumes = [record(number, f"Volume {number}", "035 __$a(OCoLC)42") for number in "12"]
    assert await library.import_records(*volumes) == {"created": 2}
    assert await library.import_records(*volumes) == {"unchanged": 2}


async def test_a_new_version_replaces_what_the_old_said_and_keeps_what_a_cataloguer_did(library):
    def emma(*fields):
        return record("1", "Emma", "650 _0$aJunk", *fields, author="Austen, Jane")

    await library.import_records(emma("250 __$aFirst", "300 __$a100 p.", "650 _0$aRivers", "260 __$bMurray"))
    found = await library.instance("1", "id work { id subjects { id } }")
    work, own = found["work"]["id"], await library.admin.create("subject", label="Matchmaking")
    await library.admin.do("instanceUpdate", id=found["id"], input={"pages": 101})
    await library.admin.do("workSubjectAdd", workId=work, subjectId=own, relevance=0.1)
    await library.admin.do("subjectDelete", id=found["work"]["subjects"][0])

    await library.import_records(emma("250 __$aSecond", "300 __$a200 p.", "650 _0$aMarriage", "260 __$bPenguin"))

    assert await library.instance("1", "edition pages publishers { name } work { id subjects { label } }") == {
        "edition": "Second",
        "pages": 101,
        "publishers": ["Penguin"],
        "work": {"id": work, "subjects": ["Marriage", "Matchmaking"]},
    }
    assert await library.guest.get('{ subjects(label: "Junk") { totalCount } }') == 0


async def test_a_corrected_author_becomes_the_principal(library):
    await library.import_records(record("1", "Emma", author="Ostin, Jan"))
    await library.import_records(record("1", "Emma", author="Austen, Jane"))
    assert await library.instance("1", "work { principalAgent { name } }") == "Austen, Jane"
    assert await library.guest.get("{ agents { nodes { name } } }") == ["Austen, Jane"]


async def test_copies_are_corrected_and_added_but_never_removed(library):
    def emma(*copies):
        return record("1", "Emma", *(f"952 __$aMAIN{copy}" for copy in copies))

    await library.import_records(emma("$p1$oA", "$p2$oA", "$oB", "$oB"))
    await library.import_records(emma("$p1$oZ", "$oB", "$oC", "$p3"))

    items = await library.instance("1", "items { nodes { barcode callNumber } }")
    assert [tuple(item.values()) for item in items] == [("1", "Z"), ("2", "A"), (None, "B"), (None, "C"), ("3", None)]


async def test_a_barcode_that_is_taken_is_reported(library):
    records = [record(number, f"Book {number}", f"952 __$a{code}$p77") for number, code in enumerate("AAB", 1)]
    assert await library.import_records(*records) == {"created": 3}
    assert [await library.instance(number, "items { nodes { barcode } }") for number in "123"] == [["77"], [], [None]]
    assert ["barcode 77" in line for line in library.notes.lines] == [True, True]


async def test_a_record_that_cannot_be_stored_is_refused_alone(library, monkeypatch):
    load_batch = importer.load_batch

    async def failing(executor, changes, arrivals, run):
        loaded = await load_batch(executor, changes, arrivals, run)
        if any(arrival.record.description.title == "Book 3" for arrival in arrivals):
            await executor.execute(select(func.sqrt(-1)))
        return loaded

    monkeypatch.setattr(importer, "load_batch", failing)
    summary = await library.import_records(*(record(str(number), f"Book {number}") for number in range(1, 8)))
    assert summary == {"created": 6, "refused": 1}
    assert await library.guest.get("{ works { totalCount } }") == 6
    assert "record 3" in library.notes.lines[0]
