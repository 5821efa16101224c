import pytest
from sqlalchemy import func, select

from stackroom.formats.spreadsheets.choices import DateOrder, SheetKind
from stackroom.models import tables as db
from stackroom.models.core.viewer import Permission, Viewer
from stackroom.services.storage import parse_id

EMMA = "9780141439587"
BOOKS = f"Title,Author,ISBN,Year,Barcode\nEmma,Jane Austen,{EMMA},2003,0001\nEmma,Jane Austen,{EMMA},2003,0002\n"
COPIES = f"Barcode,ISBN,Call number\n0003,{EMMA},823 AUS\n"
MEMBERS = "Card number,First name,Surname,E-mail,Expires\n007,Ada,Lind,,2020-01-31\n008,Ada,Lind,,\n"
LOANS = "Barcode,Card number,Lent,Due\n0001,007,2019-12-01,2019-12-22\n0003,008,2019-12-02,2019-12-23\n"
VENDORS = "Supplier,Contact,Phone\nPage & Co,Ida Berg,+44 20 7946 0000\n"
MARC = "=LDR  00000nam a2200000 a 4500\n=001  1\n=245  10$aPersuasion\n=952  \\\\$aNorth$p77\n"
ALL = (LOANS, COPIES, VENDORS, MEMBERS, BOOKS)


async def column(library, *columns):
    rows = await library.database.rows(select(*columns).order_by(*columns))
    return [row[0] if len(row) == 1 else tuple(row) for row in rows]


async def sizes(library):
    counts = (select(func.count()).select_from(it).scalar_subquery() for it in db.Base.metadata.tables.values())
    return await library.database.rows(select(*counts))


async def test_an_empty_installation_moves_in_from_files_in_any_order_and_only_once(library):
    assert await library.import_files(*ALL, library="Central") == {"created": 8}
    await library.sweep()

    items = await column(library, db.Item.barcode, db.Item.accession_number, db.Item.status)
    assert items == [("0001", "1", "on_loan"), ("0002", "2", "available"), ("0003", "3", "on_loan")]
    loans = await column(library, db.Loan.lent_on, db.Loan.due_at)
    assert [f"{lent} {due:%F}" for lent, due in loans] == ["2019-12-01 2019-12-22", "2019-12-02 2019-12-23"]
    assert await column(library, db.Membership.card_number) == ["007", "008"]
    assert await column(library, db.Notification.id) == []
    before = await sizes(library)
    assert await library.import_files(*ALL) == {"unchanged": 8}
    assert await sizes(library) == before


async def test_a_dry_run_gives_the_true_counts_and_writes_nothing(library):
    files, before = (*ALL, MARC, MARC, "Barcode,Card,Due\n0001,008,2020-01-01\n"), await sizes(library)

    counts = await library.import_files(*files, library="Central", dry_run=True)

    assert await sizes(library) == before
    assert counts == {"created": 9, "unchanged": 1, "refused": 1}
    assert await library.import_files(*files, library="Central") == counts


async def test_a_later_sheet_changes_only_the_columns_that_it_has(library):
    first = f"title,authors,isbn,year,summary\nEmma,Jane Austen,{EMMA},2003,A long first summary\n"
    await library.import_files(first, MEMBERS, library="Central")

    assert await library.import_files(f"isbn,summary\n{EMMA},Short\n", "card,email\n007,a@example.org\n") == {
        "updated": 2
    }
    assert await column(library, db.Work.title, db.Work.summary) == [("Emma", "Short")]
    assert await column(library, db.Instance.year) == [2003]
    assert ("Lind", "a@example.org") in await column(library, db.Person.family_name, db.Person.email)
    assert await library.import_files(first) == {"updated": 1}
    assert await column(library, db.Work.summary) == ["A long first summary"]


async def test_rows_without_numbers_are_imported_once(library):
    books = "Title,Author,Year,Copies\nEmma,Jane Austen,1990,2\nEmma,Jane Austen,1990,1\nEmma,Jane Austen,2003,\n"
    files = (books, "Name,Address\nAda Lind,\nAda Lind,\n")

    assert await library.import_files(*files, library="Central") == {"created": 5}
    assert await library.import_files(*files) == {"unchanged": 5}
    assert [len(await column(library, it.id)) for it in (db.Instance, db.Item, db.Membership)] == [2, 3, 2]


async def test_a_row_adds_its_copy_to_a_book_that_was_catalogued_by_hand(library):
    edition = {"identifiers": [{"kind": "ISBN", "value": EMMA}]}
    await library.copy(await library.branch(), edition=edition)

    await library.import_files(BOOKS)

    assert [len(await column(library, it.id)) for it in (db.Instance, db.Item)] == [1, 3]


async def test_refused_rows_can_be_mended_and_imported_again(library):
    sheet = "Card,Name,Expires,Phone\n01,Ada Lind,soon,+44 20 7946 0000\n02,Bo Ek,,\n02,Cy Alm,,\n"

    assert await library.import_files(sheet, library="Central") == {"created": 1, "refused": 2}
    assert "line 2: refused: “soon” under “Expires” is not a date" in library.notes.lines[0]
    mended = library.notes.refused_rows.replace(b",soon", b",2099-01-31").replace(b",02,", b",03,")
    assert await library.import_files(mended) == {"created": 2}
    assert ["+44 20 7946 0000"] in await column(library, db.Person.phones)


async def test_a_minor_comes_with_a_guardian(library):
    library.set_time("2025-06-01T12:00Z")
    sheet = "Card,Name,Born,Guardian,Guardian card\n1,Al Ek,1/2/2020,,3\n2,Bo Alm,1/2/2020,Cy Alm,\n"
    sheet += "3,Di Ek,,,\n4,Ed Ek,1/2/2020,,"
    options = {"library": "Central", "dates": DateOrder.DMY, "kind": SheetKind.MEMBERS}

    assert await library.import_files(sheet, **options) == {"created": 3, "refused": 1}
    assert await library.import_files(sheet, **options) == {"unchanged": 3, "refused": 1}
    assert len(await column(library, db.Guardianship.ward_id)) == 2


async def test_a_loan_that_has_ended_is_not_opened_again(library):
    await library.import_files(*ALL, library="Central")
    await library.admin.do("itemCheckIn", input={"barcode": "0001"})

    assert await library.import_files(LOANS) == {"unchanged": 2}


@pytest.mark.parametrize(
    ("content", "permission", "rows"),
    [
        (COPIES.replace("0003", "0004"), Permission.CATALOGUE, 1),
        (MARC.replace("North", "Central"), Permission.CATALOGUE, 1),
        (MEMBERS.replace("00", "10"), Permission.MEMBERS, 2),
        (LOANS, Permission.CIRCULATE, 2),
    ],
)
async def test_a_row_needs_its_permission_at_its_library(library, content, permission, rows):
    here, there = [parse_id(await library.branch(name))[1] for name in ("Central", "East")]
    await library.import_files(BOOKS, COPIES, MEMBERS, library="Central")

    async def run(*rights):
        return await library.import_files(content, viewer=Viewer(rights=frozenset(rights)), library="Central")

    assert await run(*((it, None) for it in Permission if it is not permission)) == {"refused": rows}
    assert await run((permission, there)) == {"refused": rows}
    assert await run((permission, here)) == {"created": rows}


async def test_cites_become_citations(library):
    sheet = f"Paper,doi,isbn,cites\nOne,10.1000/a,,10.1000/B; {EMMA}\nTwo,10.1000/b,,\nEmma,,{EMMA},\n"

    await library.import_files(sheet, columns=(("paper", "title"),))

    assert len(await column(library, db.Citation.cited_id)) == 2


async def test_an_original_title_joins_a_translation_but_not_the_volumes_of_a_series(library):
    await library.import_files(
        "title,authors,language,original_title\nThe Trial,Franz Kafka,en,Der Process\nDer Process,Franz Kafka,de,\n"
        "Dawn,Bo Ek,en,The Day Cycle\nDusk,Bo Ek,en,The Day Cycle\n"
    )

    works = await column(library, db.Work.title, db.Work.translation_of_id.is_not(None))
    assert works == [("Dawn", False), ("Der Process", False), ("Dusk", False), ("The Trial", True)]
