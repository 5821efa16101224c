import pytest

from stackroom.formats.articles import filing_title, without_article


@pytest.mark.parametrize(
    ("title", "language", "filed"),
    [
        ("The magic mountain", "eng", "magic mountain"),
        ("Der Zauberberg", "ger", "zauberberg"),
        ("Der Zauberberg", None, "zauberberg"),
        ("Die hard", "eng", "die hard"),
        ("I, robot", "eng", "i robot"),
        ("I promessi sposi", "ita", "promessi sposi"),
        ("L'étranger", "fre", "etranger"),
        ("L’étranger", None, "etranger"),
        ("Lettres persanes", "fre", "lettres persanes"),
        ("Thé au harem", "fre", "the au harem"),
        ("al-Ayyām", "ara", "ayyam"),
        ("الأيام", "ara", "ايام"),
        ("A v nashem dvore", "rus", "a v nashem dvore"),
        ("The", "eng", "the"),
    ],
)
def test_a_title_files_without_its_article(title, language, filed):
    assert filing_title(title, language) == filed


def test_only_the_first_article_goes():
    assert without_article("the a team", "eng") == "a team"
