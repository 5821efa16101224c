"""Notes, and reading and replacing an instance's MARC record."""

import pymarc
import pytest

from stackroom.formats.writing.marc_conventions import non_filing_characters
from support.records import record

NOTES = "notes { text kind isPrivate }"


async def marc(library, id):
    return await library.admin.node(id, "Instance", "marc(syntax: MRK)")


async def exported(library, format, by):
    headers = {"Authorization": f"Bearer {by.token}"} if by.token else {}
    return (await library.http.get(f"/exports/{format}", headers=headers)).content


async def titles(library, query):
    return await library.search(query)


async def test_notes_are_read_with_their_kinds_edited_and_searched(library):
    fields = "500 __$3v. 1$aSigned.", "521 1_$a008-012.", "546 __$aIn Frisian.", "586 __$aQuill Medal, 1999."
    await library.import_records(record("1", "Tides", *fields))
    it = await library.instance("1", f"id {NOTES}")
    assert [(note["kind"], note["text"]) for note in it["notes"]] == [
        ("GENERAL", "v. 1: Signed."),
        ("AUDIENCE", "Interest age level: 008-012."),
        ("LANGUAGE", "In Frisian."),
        ("AWARDS", "Quill Medal, 1999."),
    ]
    assert await titles(library, "frisian") == ["Tides"]

    notes = [{"text": "In Frisian.", "kind": "LANGUAGE"}, {"text": "Reed Prize.", "kind": "AWARDS"}]
    await library.admin.do("instanceUpdate", id=it["id"], input={"notes": notes})
    await library.import_records(record("1", "Tides", *fields, "504 __$aIndex."))

    assert (await titles(library, "reed"), await titles(library, "medal")) == (["Tides"], [])
    written = [line for line in (await marc(library, it["id"])).splitlines() if line.startswith("=5")]
    assert sorted(written) == [r"=504  \\$aIndex.", r"=546  \\$aIn Frisian.", r"=586  \\$aReed Prize."]


async def test_private_notes_never_reach_a_guest(library):
    private = "541 0_$6880-01$aSecret donor.", "880 __$6541-01$aSecret 一", "880 0_$6561-00$aSecret 二"
    await library.import_records(record("1", "Tides", *private, "583 1_$aRebound$xSecret cost", "500 __$aSecret too."))
    await library.import_files("Title,Notes,Private Comment\nKim,Signed,Secret shelf\n")
    it = await library.admin.node(await library.instance("1", "id"), "Instance", f"id {NOTES}")
    notes = [note | {"isPrivate": note["isPrivate"] or "too" in note["text"]} for note in it["notes"]]
    await library.admin.do("instanceUpdate", id=it["id"], input={"notes": notes})

    seen = await library.guest.node(it["id"], "Instance", "notes { text } marc citation(format: RIS)")
    assert (seen["notes"], seen["marc"]) == (["Rebound"], None)
    assert "Secret" not in seen["citation"]
    assert await titles(library, "secret") == []
    for format in ("marc", "marcxml", "csv", "ris", "bibtex", "csl", "bibframe"):
        assert b"Secret" not in await exported(library, format, library.guest), format
    for format in ("marc", "csv"):
        content = await exported(library, format, library.admin)
        assert all(text in content for text in (b"Secret shelf", b"Secret donor", b"Secret too", b"Signed"))


async def test_a_note_does_not_push_a_known_book_down(library):
    await library.import_records(
        record("1", "Essays", "500 __$aIncludes Tides by Quill, and a harbour."),
        record("2", "Tides", "520 __$aA harbour.", author="Quill, Marta"),
    )
    assert (await titles(library, "tides by quill"))[0] == "Tides"
    assert await titles(library, "harbour") == ["Tides", "Essays"]


async def test_a_replaced_record_wins_over_earlier_edits_and_outlasts_its_old_file(library):
    original = record("1", "Tidse", "650 _0$aSea.", "852 __$aMain$p1", author="Quill, Marta")
    await library.import_records(original)
    it = await library.instance("1", "id work { id }")
    edits = {"title": "Tide", "place": "York", "notes": [{"text": "Torn."}]}
    await library.admin.do("instanceUpdate", id=it["id"], input=edits)
    await library.admin.do("workUpdate", id=it["work"], input={"summary": "Old."})
    text = await marc(library, it["id"])
    for old, new in (("$aTide", "$aTides"), ("Torn", "Mended"), ("Old.", "New."), ("Sea.", "Moon.")):
        text = text.replace(old, new)

    await library.admin.do("instanceMarcReplace", id=it["id"], marc=text)
    await library.import_records(original)

    now = await library.instance("1", "id title place notes { text } items { totalCount } "
                                      "work { title summary subjects { label } }")  # fmt: skip
    work = {"title": "Tides", "summary": "New.", "subjects": ["Moon"]}
    assert now == {"id": it["id"], "title": "Tides", "place": "York", "notes": ["Mended."],
                   "items": 1, "work": work}  # fmt: skip
    assert await titles(library, "mended") == ["Tides"]
    log = await library.admin.get("{ changes(first: 100) { nodes { action } } }")
    assert "instanceMarcReplace" in str(log)


async def test_a_record_is_made_for_an_instance_by_hand_and_can_be_replaced(library):
    work = await library.admin.create("work", title="The tides", authors=["Quill, Marta"], languages=["eng"])
    id = await library.admin.create("instance", title="The tides", workId=work, place="Leith", year=2001)
    text = await marc(library, id)
    assert all(part in text for part in ("=003  Stackroom", "=005  20", "=040", "=245  14$aThe tides"))

    text = text.replace("Leith", "York").replace("Quill, Marta", "Reed, Ann") + "=586  \\\\$aA prize.\n"
    await library.admin.do("instanceMarcReplace", id=id, marc=text)

    now = await library.admin.node(id, "Instance", "place year notes { text } work { id principalAgent { name } }")
    assert now == {"place": "York", "year": 2001, "notes": ["A prize."],
                   "work": {"id": work, "principalAgent": "Reed, Ann"}}  # fmt: skip
    assert (await marc(library, id)).count("Reed, Ann") == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Tides", "line 1: the text is not MARCXML"),
        (record("1", ""), "line 1: the record has no title"),
        (record("1", "Sea") + "\n650 $aSea", "line 6 is not a field"),
        (record("1", "Sea") + "\n\n" + record("3", "Sky"), "one record only"),
        (record("2", "Sea"), "field 001: another instance"),
        ("<record>\n<leader>00000nam</lead></record>", "not well-formed on line 2"),
    ],
)
async def test_a_bad_record_is_refused_with_its_cause_and_place(library, text, cause):
    await library.import_records(record("1", "Tides"), record("2", "Kim"))
    id = await library.instance("1", "id")

    result = await library.admin.attempt("instanceMarcReplace", id=id, marc=text)

    assert cause in result.payload["userErrors"][0]["message"]
    assert await library.instance("1", "title") == "Tides"


async def test_an_edit_keeps_isbd_punctuation_and_updates_the_time_once(library):
    fields = "005 19990101000000.0", "260 __$aLeeds :$bOwl,$c1999."
    await library.import_records(record("1", "Tides /$cM. Quill.", *fields))
    edits = {"title": "The tides", "subtitle": "a guide", "place": "York", "date": "2001"}
    await library.admin.do("instanceUpdate", id=await library.instance("1", "id"), input=edits)

    content = await exported(library, "marc", library.admin)
    library.pass_time(days=1)

    [it] = pymarc.MARCReader(content)
    assert str(it["245"]) == "=245  14$aThe tides :$ba guide /$cM. Quill."
    assert str(it["260"]) == r"=260  \\$aYork :$bOwl,$c2001."
    assert it["005"].data > "2020"
    assert await exported(library, "marc", library.admin) == content


@pytest.mark.parametrize(
    ("title", "language", "count"),
    [("The sea", "eng", 4), ('"A sea"', "eng", 3), ("L'étranger", "fre", 2), ("Die Welle", "ger", 4),
     ("Die hard", "eng", 0), ("al-Ayyām", "ara", 3), ("A-frames", "eng", 0), ("Theory", "eng", 0), ("The", "eng", 0),
     ("Los Angeles", "spa", 0), ("A is for alibi", "eng", 0)],
)  # fmt: skip
def test_non_filing_characters_follow_the_language(title, language, count):
    assert non_filing_characters(title, language) == count
