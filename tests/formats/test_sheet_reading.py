import gzip
import random
from datetime import date, datetime, timedelta
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from openpyxl import Workbook

from stackroom.formats.reading import read_file
from stackroom.formats.records import UnreadableFile
from stackroom.formats.spreadsheets import grids, workbooks
from stackroom.formats.spreadsheets.choices import Choices, DateOrder
from stackroom.formats.spreadsheets.dates import read_date
from stackroom.formats.spreadsheets.names import read_names


@pytest.fixture
def read(tmp_path):
    def read(content, **choices):
        (tmp_path / "sheet").write_bytes(content.encode() if isinstance(content, str) else content)
        return list(read_file(tmp_path / "sheet", choices=Choices(**choices)))

    return read


@pytest.mark.parametrize(
    ("headers", "kind"),
    [
        ("Book Id,Title,Author,Author l-f,ISBN,ISBN13,My Rating,Publisher,Year Published", "books"),
        ("Key,Item Type,Publication Year,Author,Title,Publication Title,DOI,Abstract Note", "books"),
        ("Название;Автор;Год издания;Инв. №", "books"),
        ("Mediennummer;ISBN;Signatur", "copies"),
        ("cardnumber,surname,firstname,title,email,branchcode,dateexpiry", "members"),
        ("Nome;E-mail;Telefone", "members"),
        ("Штрихкод;Номер квитка;Назва;Дата видачі;Термін повернення", "loans"),
        ("Lieferant;Telefon;E-Mail", "vendors"),
        ("Name,Contact person,Phone", "vendors"),
    ],
)
def test_headers_tell_the_kind(read, headers, kind):
    assert read(f"{headers}\nx\n")[0].kind == kind


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "windows-1251", "cp866"])
def test_a_file_as_people_save_it(read, encoding):
    text = 'Список\r\n\r\n ФАМИЛИЯ ;Номер  билета;Адрес\r\n;;\r\nОрлова;="007";"Тверь;\r\nдом 1"\r\n'

    _, row = read(text.encode(encoding))

    assert (row.line, row.values) == (5, {"family_name": "Орлова", "card": "007", "address": "Тверь;\nдом 1"})


@pytest.mark.parametrize(
    ("cell", "valid", "warning"),
    [("439023483", ["9780439023481"], ""), ("439023484", [], "not a valid"), ("9.78043902348e+12", [], "rounded")],
)
def test_a_damaged_isbn_is_restored_or_reported(read, cell, valid, warning):
    book = read(f"title,isbn\nA,{cell}\n")[1].book

    assert [it.value for it in book.description.identifiers if it.is_valid] == valid
    assert [warning in it for it in book.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(("cell", "pages"), [("374", 374), ("xii, 374 p.", 374), ("374 с.", 374), ("101-119", 19)])
def test_pages_are_counted_however_they_are_written(read, cell, pages):
    assert read(f'title,pages\nA,"{cell}"\n')[1].book.description.pages == pages


def test_a_date_is_ambiguous_until_another_or_an_option_settles_it(read):
    sheet = "card,expires\n1,03/04/2025\n"

    assert "--dates" in read(sheet)[1].fault
    assert read(f"{sheet}2,13/04/2025\n")[1].values["expires_on"] == "2025-04-03"
    assert read(sheet, dates=DateOrder.MDY)[1].values["expires_on"] == "2025-03-04"


def test_any_day_is_read_in_any_spelling():
    chance = random.Random(8)
    for day in (date(1930, 1, 1) + timedelta(chance.randrange(40_000)) for _ in range(200)):
        for shape in ("%F", "%d.%m.%Y", "%d/%m/%Y 00:00", "%d-%b-%Y", "%A, %B %d, %Y", "%Y%m%d"):
            assert read_date(day.strftime(shape), DateOrder.DMY) == day.isoformat()


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("Greta Lind, Bo Ek", ["Lind, Greta", "Ek, Bo"]),
        ("Van Lind, Greta M.", ["Van Lind, Greta M."]),
        ("Lind, Greta & Ek, Bo", ["Lind, Greta", "Ek, Bo"]),
        ("Орлова Анна Петровна", ["Орлова, Анна Петровна"]),
    ],
)
def test_names_in_one_cell(cell, names):
    assert [it.text for it in read_names(cell, is_inverted=False)] == names


def test_a_broken_line_spoils_only_itself(read):
    _, *rows = read("title,year\n\"Open,1990\n'=Sum,1991\nToo,many,cells\n")

    assert [(it.line, bool(it.fault), it.values.get("title")) for it in rows] == [
        (2, True, None),
        (3, False, "=Sum"),
        (4, True, None),
    ]


def test_a_workbook_is_read_as_it_is_shown(read):
    book, saved = Workbook(), BytesIO()
    for cells in (["Card", "Expires"], [7, datetime(2025, 4, 3)], ['="008"']):
        book.active.append(cells)
    book.active["A2"].number_format = "000"
    book.save(saved)

    assert [it.values for it in read(saved.getvalue())[1:]] == [
        {"card": "007", "expires_on": "2025-04-03"},
        {"card": "008"},
    ]


def test_the_limit_applies_after_unpacking(read, monkeypatch):
    for module in (grids, workbooks):
        monkeypatch.setattr(module, "MOST_BYTES", 100_000)
    with ZipFile(packed := BytesIO(), "w", ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", " " * 200_000)

    for content in (packed.getvalue(), gzip.compress(b"title,year\n" + b"A,1990\n" * 30_000)):
        with pytest.raises(UnreadableFile, match="when unpacked"):
            read(content)


@pytest.mark.parametrize(
    ("sheet", "values"),
    [
        ("title,author_sort,comments,library_name\nA,B,C,Mine\n", {"title": "A", "authors": "B", "summary": "C"}),
        ("title,publicationyear,copyrightdate\nEmma /,,1990\n", {"title": "Emma", "year": "1990"}),
        ("title,copies\nA,1.2E+01\n-----,\nTotal,12\n", {"title": "A", "copies": "12"}),
    ],
)
def test_what_other_programs_add_is_not_taken_for_data(read, sheet, values):
    assert [row.values for row in read(sheet)[1:]] == [values]
