from collections import Counter

import pytest

from stackroom.formats.code_tables import read_table
from stackroom.formats.languages import language_name, language_script, marc_language
from stackroom.formats.marc.regions import area, known_place
from stackroom.formats.relators import relator_code, relator_name
from stackroom.formats.text import fold


@pytest.mark.parametrize(
    ("text", "code"),
    [("ger", "ger"), ("deu", "ger"), ("de", "ger"), ("German.", "ger"), ("scr", "hrv"), ("pt-BR", "por"),
     ("cmn", "chi"), ("Greek", "gre"), ("|||", None), ("", None), ("Selections", None)],
)  # fmt: skip
def test_a_language_is_known_by_any_code_or_name(text, code):
    assert marc_language(text) == code


def test_every_language_has_a_name_that_leads_back_to_it():
    codes = [code for line, _ in read_table("language_codes.tsv", 2) for code in line.split()]

    # A name of three letters can be another language's code, and the code wins.
    assert [code for code in codes if len(name := language_name(code)) > 3 and marc_language(name) != code] == []
    assert (language_name("fre"), language_script("rus"), language_script("mul")) == ("French", "Cyrillic", None)


@pytest.mark.parametrize(
    ("text", "code"),
    [("trl", "trl"), ("tr.", "trl"), ("Übersetzerin", "trl"), ("traducteur", "trl"), ("joint author.", "aut"),
     ("VerfasserIn", "aut"), ("eds.", "edt"), ("http://id.loc.gov/vocabulary/relators/ill", "ill"), ("1924-", None)],
)  # fmt: skip
def test_a_role_is_known_by_code_address_or_term(text, code):
    assert relator_code(text) == code


def test_every_role_has_a_name_that_leads_back_to_it():
    codes = [code for code, _, _ in read_table("relators.tsv", 3)]

    assert [code for code in codes if relator_code(relator_name(code)) != code] == []


def test_no_code_or_name_stands_for_two_regions():
    rows = read_table("marc/regions.tsv", 4)
    keys = Counter(
        key
        for name, areas, countries, others in rows
        for key in (
            *(("area", code) for code in areas.split()),
            *(("country", code) for code in countries.split()),
            *{("name", fold(form)) for form in (name, *others.split("|")) if form},
        )
    )

    assert [key for key, count in keys.items() if count > 1] == []


@pytest.mark.parametrize(
    ("heading", "code", "below"),
    [
        ("Great Britain", "e-uk---", ()),
        ("Washington (State)", "n-us-wa", ()),
        ("Washington (D.C.)", "n-us-dc", ()),
        ("New York (N.Y.)", "n-us-ny", ("New York",)),
        ("Atlanta (Ga.)", "n-us-ga", ("Atlanta",)),
        ("Tbilisi (Georgia)", "a-gs---", ("Tbilisi",)),
        ("Sichuan Sheng (China)", "a-cc-sz", ()),
        ("Old Mill (Stowe, Vt.)", "n-us-vt", ("Stowe", "Old Mill")),
        ("Barre (Vt. : Town)", "n-us-vt", ("Barre (Town)",)),
        ("Long River (N.H. and Vt.)", "n-us---", ("Long River",)),
        ("Portsmouth, New Hampshire", "n-us-nh", ("Portsmouth",)),
        ("Algérie", "f-ae---", ()),
    ],
)
def test_a_heading_falls_under_the_region_of_its_code(heading, code, below):
    assert area(code)
    assert known_place(heading) == (*area(code), *below)
