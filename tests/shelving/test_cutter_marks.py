import pytest
from hypothesis import given
from hypothesis import strategies as st

from stackroom.formats.records import UnreadableFile
from stackroom.formats.shelving.cutter_marks import by_library_of_congress, mark_for
from stackroom.formats.shelving.cutter_tables import read_table, text_of
from stackroom.formats.text import fold
from stackroom.models.catalogue.publications import Collection
from stackroom.services.storage import global_id, parse_id

TABLE = {"aus": "A932", "em": "E53", "smith j": "S642"}


def test_the_library_of_congress_rules():
    marks = {"IBM": "I26", "Idaho": "I33", "Ilardo": "I43", "Import": "I47", "Inman": "I56", "Ito": "I86"}
    marks |= {"Sadron": "S23", "Schreiber": "S37", "Shillingburg": "S55", "Stinson": "S75", "Symposium": "S96"}
    marks |= {"Quade": "Q33", "Qutub": "Q88", "Qadduri": "Q23", "Campbell": "C36", "Cymbal": "C96"}
    marks |= {"1984": "A12", "Война": "V65", "X": "X2", "?": "A12"}
    assert {heading: by_library_of_congress(fold(heading)) for heading in marks} == marks


@given(st.text(max_size=8))
def test_every_heading_gets_a_mark(heading):
    mark = mark_for(fold(heading), sorted(TABLE.items()))
    assert mark[0].isupper()
    assert mark[1:].isdecimal()


@pytest.mark.parametrize(
    "text",
    [
        "932,aus\n53,em\n642,smith j",
        '\ufeffOur table\r\nPrefix,Number\r\n\r\nAus,932.0\r\n,\r\nÉm, 53\r\n"Smith, J.",642\r\n',
        "sep=;\nAus;A932;\nEm;E53;\nSmith, J.;S642;",
        "932\tAus\r53\tEm\r642\tSmith, J.",
        "Aus,932\nEm,53\nSmith, J.,642",
        "Aus 932\nEm   53\nSmith J. 642",
    ],
)
def test_a_table_is_read_however_it_was_saved(text, tmp_path):
    (tmp_path / "table").write_text(text.lstrip("\ufeff"), "utf-16")
    assert read_table(text) == read_table(text_of(tmp_path / "table")) == TABLE


def test_a_line_of_several_prefixes_keeps_a_forename_with_its_name():
    assert read_table("347,bas,watt,i\n348,bat,watts") == {
        "bas": "B347",
        "watt i": "W347",
        "bat": "B348",
        "watts": "W348",
    }


@pytest.mark.parametrize("text", ["Prefix,Number\nAb,n/a\nAc,2", "a,1,ok\nb,2,ok\nc,3,ok\nd,4,ok", "1,2", ""])
def test_a_doubtful_table_is_refused(text):
    with pytest.raises(UnreadableFile, match="line"):
        read_table(text)


def test_a_code_page_is_never_guessed(tmp_path):
    (tmp_path / "table").write_text("Вой;65", "cp1251")
    with pytest.raises(UnreadableFile, match="--encoding"):
        text_of(tmp_path / "table")
    assert read_table(text_of(tmp_path / "table", "cp1251")) == {"вои": "В65"}


async def mark(library, id, at=None):
    return await library.guest.get("query($id: ID!, $at: ID) { cutterMark(id: $id, libraryId: $at) }", id=id, at=at)


async def test_a_mark_changes_only_when_someone_says_so(library):
    book, event = (
        await library.admin.create("instance", title="L'Émigré"),
        await library.admin.create("event", name="The Smith Jubilee"),
    )
    assert await mark(library, book) == "E45"
    here = await library.branch()
    await library.admin.do("instanceUpdate", id=book, input={"title": "Austerlitz"})
    await library.admin.do("cutterTableSet", libraryId=here, table="932,aus\n933,auv\n641,sm\n642,smith j")
    assert [await mark(library, book), await mark(library, book, here)] == ["E45", "E45"]
    assert await mark(library, event) == "S642"

    await library.admin.do("cutterMarkSet", id=event, mark="J83")
    await library.admin.do("cutterMarksReset", libraryId=here)
    assert [await mark(library, book), await mark(library, event)] == ["A932", "J83"]
    assert await library.admin.do("cutterMarkSet", "cutterMark", id=event, mark=None) == "S642"
    await library.admin.do("cutterMarkSet", id=global_id(Collection, parse_id(book)[1]), mark="A9")
    assert await mark(library, book) == "A9"

    refused = await library.admin.attempt("cutterTableSet", libraryId=here, table="1,a\n2,3\n")
    assert "line 2" in refused.payload["userErrors"][0]["message"]
    assert await library.guest.node(here, "Library", "cutterTableSize") == 4


async def test_each_library_chooses_title_or_author(library):
    here, there = await library.branch(), await library.branch("Other")
    await library.import_records(
        "=LDR  00000nam a2200000 a 4500\n=001  1\n=100  1\\$aCampbell, Jo.\n=245  14$aThe symposium.",
    )
    (book,) = await library.guest.get("{ instances { nodes { id } } }")
    cataloguer = await library.staff(there, "CATALOGUE")
    await cataloguer.do("cutterBasisSet", libraryId=there, basis="AUTHOR")

    assert [await mark(library, book, at) for at in (here, there)] == ["S96", "C36"]
    assert (await cataloguer.attempt("cutterMarkSet", id=book, mark="X1")).error_codes == ["FORBIDDEN"]
