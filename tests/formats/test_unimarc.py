"""UNIMARC and its variants, in each syntax and character set."""

import pytest

from stackroom.formats.marc.source import record_from_source
from stackroom.formats.records import Copy, Refused, Skipped
from support.marc_files import book, each_syntax, iso, read, xml
from support.marc_lines import record


def coded(sets="50  ", language="fre"):
    return f"100 __ $a20010203d1996    m  y0{language}y{sets}    ba"


ORGUEIL = (
    "001 f1",
    "010 __ $a2-264-02382-1$bbr.",
    coded(),
    "101 1_ $afre$ceng",
    "102 __ $aFR",
    "200 1_ $a\x88L'\x89orgueil et le préjugé$bTexte imprimé$eroman$fJane Austen$gtrad. par Valentine Leconte",
    "210 __ $aParis$cUGE$d1996",
    "215 __ $a379 p.$d18 cm",
    "225 2_ $aDomaine étranger$v1505",
    "454 _1 $tPride and prejudice",
    "606 __ $aSoeurs$yAngleterre$xRomans$2rameau",
    "700 _1 $aAusten$bJane$f1775-1817$4070",
    "702 _1 $aLeconte$bValentine$4730",
    "712 02 $aInstitut français$bBibliothèque$4340",
    "995 __ $bCENTRE$cNORD$eAdultes$f000123$kR AUS",
)


@each_syntax
def test_a_record_is_read_beside_marc_21(write):
    entry, other = read(write(record(*ORGUEIL), book("Emma")))

    it, work = entry.description, entry.description.work
    assert (entry.syntax, other.syntax) == ("unimarc", "marc21")
    assert record_from_source(entry.source)["995"]["f"] == "000123"
    assert (it.title, it.subtitle, it.year, it.pages) == ("L'orgueil et le préjugé", "roman", 1996, 379)
    assert (it.place, it.imprints[0].publisher, it.region[-1]) == ("Paris", "UGE", "France")
    assert (it.identifiers[0].value, it.series) == ("9782264023827", ("Domaine étranger ; 1505",))
    assert (work.languages, work.original_language, work.uniform_title) == (("fre",), "eng", "Pride and prejudice")
    assert [(credit.name.text, credit.role) for credit in work.credits] == [
        ("Austen, Jane", "aut"),
        ("Leconte, Valentine", "trl"),
        ("Institut français. Bibliothèque", "edt"),
    ]
    assert [(subject.path, subject.scheme) for subject in work.subjects] == [
        (("Soeurs", "Angleterre", "Romans"), "rameau")
    ]
    assert it.copies == (Copy("CENTRE", barcode="000123", call_number="R AUS", location="Adultes"),)


@pytest.mark.parametrize("write", [iso, xml])
@pytest.mark.parametrize(
    ("title", "data", "sets", "language", "warns"),
    [
        ("Élève à Noël, cœur français", b"\xc2El\xc1eve \xc1a No\xc8el, c\xfaur fran\xd0cais", "0103", "fre", False),
        ("Coração", b"Cora\xd0c\xc4ao", "50  ", "por", True),
        ("Été", "ÂEtÂe".encode(), "0103", "fre", False),
        ("Âme et âge", "Âme et âge".encode(), "0103", "fre", False),
        ("Élève à l'école", "Élève à l'école".encode("cp1252"), "0103", "fre", True),
        ("Война и мир", "Война и мир".encode("cp1251"), "0189", "rus", False),
        ("Війна і мир", "Війна і мир".encode("cp1251"), "50  ", "ukr", True),
        ("Война и мир", "Война и мир".encode("cp1251"), "0102", "rus", True),
        ("Война и мир", "Война и мир".encode("koi8-r"), "0199", "rus", False),
        ("Война и мир", "Война и мир".encode("cp866"), "0189", "rus", True),
        ("Война и мир", "Война и мир".encode(), "0189", "rus", False),
    ],
)
def test_the_bytes_outweigh_the_declared_character_set(write, title, data, sets, language, warns):
    blank = "@" * len(data)

    (entry,) = read(write(record(coded(sets, language), f"200 1_ $a{blank}")).replace(blank.encode(), data))

    assert (entry.description.title, bool(entry.warnings)) == (title, warns)


def test_iso_5426_can_be_named():
    (entry,) = read(iso(record("200 1_ $a@@@@")).replace(b"@@@@", b"\xe8\xc2od"), encoding="ISO-5426")

    assert entry.description.title == "Łód"


def test_rusmarc_volumes_names_and_copies():
    lines = (
        "200 0_ $aТ. 2",
        "461 _0 $1001set1$12001 $aВойна и мир",
        "700 _1 $aТолстой$bЛ. Н.$gЛев Николаевич$f1828-1910",
        "899 __ $aЦБ$bАбонемент$jТ53$x0042",
    )

    (entry,) = read(iso(record(*lines)))

    it = entry.description
    assert (it.title, it.work.credits[0].name.patronymic) == ("Война и мир. Т. 2", "Николаевич")
    assert it.copies == (Copy("ЦБ", barcode="0042", call_number="Т53", location="Абонемент"),)


def test_records_that_describe_no_book_are_accounted_for():
    authority, untitled = read(iso(record("200 _1 $aAusten$bJane", kind="x "), record(coded())))

    assert (type(authority), type(untitled)) == (Skipped, Refused)
    assert "field 200" in untitled.cause


async def test_translations_join_their_original(library):
    english = record("001 e1", "100 1_ $aAusten, Jane", "245 10 $aPride and prejudice", "041 0_ $aeng")
    russian = record(
        "001 r1",
        "101 1_ $arus$ceng",
        "200 1_ $aГордость и предубеждение",
        "454 _1 $12001 $aPride and prejudice$1700 1$aAusten$bJane",
        "700 _1 $aОстин$bДжейн",
    )

    await library.import_files(iso(english, record(*ORGUEIL), russian))

    originals = [await library.instance(number, "work { translationOf { id } }") for number in ("f1", "r1")]
    assert originals == [await library.instance("e1", "work { id }")] * 2
