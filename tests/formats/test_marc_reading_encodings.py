import pytest

from stackroom.formats.records import Refused
from support.marc_files import book, each_syntax, iso_with_title, read, summary, title, xml


@pytest.mark.parametrize("coding", [b" ", b"a"])
@pytest.mark.parametrize(
    ("data", "text"),
    [
        ("Dvořák".encode(), "Dvořák"),
        (b"Dvo\xe9r\xe2ak", "Dvořák"),
        (b"\x88The \x89c\xe3ote", "The côte"),
        ("\x98The \x9cend\0".encode(), "The end"),
        (b"\x1b(NwOJNA\x1b(B 1", "Война 1"),
        (b"\x1b)N\xf7\xcf\xca\xce\xc1\x1b)!E 1", "Война 1"),
        (b"\x1b$1!<c !We\x1b(B", "平 裝"),
        (b"$1!<c!We(B", "平裝"),
        (b"NO\x1bb2\x1bs", "NO₂"),
        (b"n\xe5a\x8emah", "nā\u200cmah"),
        (b"Texte imprim\xc2e", "Texte imprimé"),
        (b"Q &amp; A &#x2265; 2", "Q & A ≥ 2"),
    ],
)
def test_text_is_decoded_whatever_the_leader_says(coding, data, text):
    [entry] = read(iso_with_title(data, coding))

    assert (title(entry), entry.warnings) == (text, ())


@pytest.mark.parametrize("data", [b"Cut \x1b$1!<", b"Cut \x1b(N\xff\x1b", "Война".encode()[:-1], "MÃ¼ller".encode()])
def test_damaged_text_gets_a_warning_and_prints_nothing(capsys, data):
    [entry] = read(iso_with_title(data))

    assert entry.warnings
    assert not capsys.readouterr().err


@pytest.mark.parametrize("damaged", ["MÃ¼ller", "MA\u0303¼ller", "M&#195;&#188;ller", "MÃƒÂ¼ller"])
def test_text_that_was_encoded_twice_is_mended_in_one_reading(damaged):
    [entry] = read(iso_with_title(damaged.encode()))

    assert (title(entry), entry.warnings) == ("Müller", ("field 245 was encoded as UTF-8 twice, and has been mended",))


@each_syntax
@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("Война и мир: роман в четырех томах", "windows-1251"),
        ("Война и мир: роман в четырех томах", "koi8-r"),
        ("Ο βίος και η πολιτεία του Αλέξη Ζορμπά", "windows-1253"),
        ("Société des études", "windows-1252"),
        ("Napoléon", "windows-1252"),
        ("Les misérables", "windows-1252"),
        ("Świat książki", "windows-1250"),
        ("Die Brücke über den Fluß", "cp850"),
    ],
)
def test_a_code_page_is_suggested_and_then_obeyed(write, text, page):
    data = write(book("@")).replace(b"@", text.encode(page))

    [guessed], [named] = read(data), read(data, encoding=page)

    assert f"--encoding {page}" in (guessed.cause if isinstance(guessed, Refused) else " ".join(guessed.warnings))
    assert title(named) == text


def test_other_records_settle_text_that_reads_two_ways():
    either = iso_with_title(b"Espa\xf1a")

    assert summary(read(either + iso_with_title(b"Caf\xe9 Z\xfcrich"))) == ["España", "Café Zürich"]
    assert summary(read(either + iso_with_title(b"Caf\xe2e"))) == ["Espaą", "Café"]


def test_xml_declares_its_encoding():
    data = b'<?xml version="1.0" encoding="windows-1251"?>' + xml(book("@")).replace(b"@", "Мир".encode("cp1251"))

    assert summary(read(data)) == ["Мир"]
