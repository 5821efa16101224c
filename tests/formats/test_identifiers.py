import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from stdnum import ean

from stackroom.formats.identifiers import MAX_LENGTH, normalise, spellings
from stackroom.models.catalogue.kinds import IdentifierKind as Kind

seeded = settings(derandomize=True, deadline=None, max_examples=200)
CASES = [
    (Kind.ISBN, "9782266185813 :", "9782266185813", True),
    (Kind.ISBN, "0385133553 (v. 2)", "9780385133555", True),
    (Kind.ISBN, "0385133553 2 v.", "9780385133555", True),
    (Kind.ISBN, "ISBN-13: 978 2 266 18581 3", "9782266185813", True),
    (Kind.ISBN, "0-8044-2957-x(pbk.)", "9780804429573", True),
    (Kind.ISBN, "385133553", "9780385133555", True),
    (Kind.ISBN, "0-385-13355-4", "0385133554", False),
    (Kind.ISBN, "97822661858", "97822661858", False),
    (Kind.ISSN, "ISSN 00280836 ;", "0028-0836", True),
    (Kind.ISSN, "0028-0837", "0028-0837", False),
    (Kind.DOI, "https://doi.org/10.1000/ABC%2F1", "10.1000/abc/1", True),
    (Kind.DOI, "doi:10.1000/ABC.", "10.1000/abc", True),
    (Kind.LCCN, "sn 85-1234 //r86", "sn85001234", True),
    (Kind.LCCN, "  2001000002", "2001000002", True),
    (Kind.OCLC, "(OCoLC)ocm00012345", "12345", True),
    (Kind.CONTROL_NUMBER, "(DE-605)HT01", "HT01", True),
]


@pytest.mark.parametrize(("kind", "text", "value", "is_valid"), CASES)
def test_a_number_is_stored_in_one_form_and_found_by_either(kind, text, value, is_valid):
    number = normalise(kind, text)

    assert (number.value, number.is_valid) == (value, is_valid)
    assert (kind, value) in spellings(text) & spellings(value)


@pytest.mark.parametrize(("kind", "text"), [(Kind.ISBN, "(pbk.) : $5.95"), (Kind.OCLC, "ocm000"), (Kind.DOI, " ")])
def test_text_without_a_number_gives_nothing(kind, text):
    assert normalise(kind, text) is None


def test_a_doi_does_not_stand_for_the_isbn_inside_it():
    assert (Kind.ISBN, "9782266185813") not in spellings("10.1000/978-2-266-18581-3_4")


@seeded
@given(st.text("0123456789", min_size=9, max_size=9), st.sampled_from(["", "-", " "]))
def test_any_isbn_survives_separators_and_a_qualifier(digits, separator):
    isbn = f"978{digits}{ean.calc_check_digit('978' + digits)}"

    number = normalise(Kind.ISBN, separator.join([isbn[:3], isbn[3:7], isbn[7:]]) + " (v. 1) :")

    assert (number.value, number.qualifier, number.is_valid) == (isbn, "v. 1", True)


@seeded
@given(st.sampled_from(Kind), st.text(max_size=300) | st.text("0123456789xX-./() ocm", max_size=30))
def test_a_value_is_never_empty_or_too_long(kind, text):
    number = normalise(kind, text)

    assert number is None or 0 < len(number.value) <= MAX_LENGTH
