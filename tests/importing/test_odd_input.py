"""One odd field or optional cell never costs its record."""

import json

import pytest

from stackroom.formats.records import Refused, Row, Sheet
from support.marc_files import iso_with_title, read, title
from support.records import record

LEADER = "00000nam a2200000 i 4500"
ODD_TAGS = [
    f'<record><leader>{LEADER}</leader><datafield tag="245"><subfield code="a">Tides</subfield></datafield>'
    '<datafield tag="HLD866"><subfield code="a">v.1</subfield></datafield></record>',
    json.dumps({"leader": LEADER, "fields": [{"245": {"subfields": [{"a": "Tides"}]}}, {"HLD866": "v.1"}]}),
    f"=LDR  {LEADER}\n=245  00$aTides\n=HLD866  \\\\$av.1\n",
    f"{LEADER}245001000000HLD866000800010\x1e00\x1faTides\x1e  \x1fav.1\x1e\x1d",
]
TEXTS = [
    ("Война и мир: роман в четырех томах", "windows-1251"),
    ("Война и мир: роман в четырех томах", "koi8-r"),
    ("Війна і мир: роман у чотирьох томах", "koi8-u"),
    ("Война и мир: роман в четырех томах", "cp866"),
    ("Příliš hlučná samota a jiné povídky, přeložil Jiří Dvořák", "windows-1250"),
    ("Βίος και πολιτεία του Αλέξη Ζορμπά", "windows-1253"),
    ("الأيام طه حسين القاهرة دار المعارف", "windows-1256"),
    ("红楼梦 曹雪芹 人民文学出版社 北京", "gb18030"),
    ("吾輩は猫である 夏目漱石 岩波書店", "cp932"),
    ("ノルウェイの森 村上春樹 講談社", "cp932"),
    ("Société des études à Genève, déjà parue", "windows-1252"),
]


@pytest.mark.parametrize("text", ODD_TAGS)
def test_a_field_with_an_odd_tag_is_kept_with_a_warning(text):
    [entry] = read(text.encode())

    assert title(entry) == "Tides"
    assert any("HLD866" in warning for warning in entry.warnings)
    assert b"v.1\x1f2HLD866" in entry.source


@pytest.mark.parametrize(
    ("stated", "shown"), [("<>.", "토지"), ("???", "토지"), ("[Title in Korean]", "토지"), ("T'oji", "T'oji")]
)
def test_a_placeholder_gives_way_to_the_title_in_another_script(stated, shown):
    [entry] = read(record("1", f"{stated}$6880-01", "880 10$6245-01$a토지").encode())

    assert entry.description.title == shown


@pytest.mark.parametrize(("text", "page"), TEXTS)
def test_a_code_page_that_is_beyond_doubt_is_used_with_a_warning(text, page):
    [entry] = read(iso_with_title(text.encode(page)))
    sheet, row = read(f'Title,Year\n"{text}",1999\n'.encode(page))

    assert (title(entry), row.values["title"]) == (text, text)
    assert page in entry.warnings[0]
    assert page in sheet.warnings[0]


def test_a_doubtful_code_page_is_asked_for():
    [outcome] = read(iso_with_title("Война".encode("cp1251")))

    assert isinstance(outcome, Refused)
    assert "--encoding" in outcome.cause


@pytest.mark.parametrize(
    ("headers", "cells", "is_refused"),
    [
        ("Title,Acquired", "Kim,[2015-012-07]", False),
        ("Title,Copies", "Kim,several", False),
        ("Title,Publisher", "Kim,#REF!", False),
        ("Name,Card,Date of birth", "Ann Reed,1,31/31/1950", False),
        ("Name,Card,Date of birth", "Ann Reed,1,31/31/2020", True),
        ("Name,Card,Expires", "Ann Reed,1,soon", True),
        ("Barcode,Card,Due,Lent", "1,1,2025-01-31,Monday", False),
        ("Barcode,Card,Lent,Due", "1,1,2025-01-31,Monday", True),
    ],
)
def test_an_unreadable_cell_is_left_out_unless_the_meaning_depends_on_it(headers, cells, is_refused):
    sheet, row = read(f"{headers}\n{cells}\n".encode())

    assert (type(sheet), type(row), bool(row.fault)) == (Sheet, Row, is_refused)
    assert f"“{cells.split(',')[-1]}” under “{headers.split(',')[-1]}”" in (row.fault or row.warnings[0])


def test_a_date_in_brackets_is_read():
    assert read(b"Title,Acquired\nKim,[2014-09-17]\n")[1].values["acquired_on"] == "2014-09-17"


async def test_a_member_is_loaded_without_a_mistyped_address(library):
    await library.branch()

    assert await library.import_files("Name,Card,Email\nAnn Reed,1,ann at home\n") == {"created": 1}

    assert "“ann at home” under “Email” was left out" in library.notes.lines[0]
