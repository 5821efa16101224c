"""Leading articles, which a catalogue ignores when it files or compares titles."""

import re

from .text import fold

# By MARC language code, as `fold` spells them. Words that mostly mean "one" in a title are left out.
_WORDS = {
    "afr": "die n",
    "ara": "al el",
    "cat": "el els l la les un una",
    "dan": "de den det en et",
    "dut": "de een het t",
    "eng": "a an the",
    "epo": "la",
    "fre": "l la le les un une",
    "ger": "das dem den der des die ein eine einem einen einer eines",
    "gle": "an na",
    "glg": "a as o os un unha",
    "gre": "he ho hoi ta to ο η το οι τα",
    "heb": "ha he",
    "hun": "a az egy",
    "ita": "gli i il l la le lo un una uno",
    "nno": "dei den det ei ein eit",
    "nob": "de den det ei en et",
    "nor": "de den det ei en et",
    "por": "a as o os um uma",
    "rum": "o un",
    "spa": "el la las lo los un una",
    "swe": "de den det en ett",
    "wel": "y yr",
    "yid": "a an der di dos",
}
_ARTICLES = {language: frozenset(words.split()) for language, words in _WORDS.items()}
# For a title in an unknown language: the articles that seldom begin a title as some other word.
_LIKELY = frozenset({"a", "al", "an", "das", "der", "die", "een", "ein", "eine", "el", "gli", "het", "il", "l", "la",
                     "le", "les", "the", "un", "una", "une"})  # fmt: skip
_UNKNOWN = frozenset({None, "", "und", "mul", "zxx"})
_ELIDED = re.compile(r"^\W*(l|un)['’ʼ`´](?=\w)", re.IGNORECASE)
_ARABIC_ARTICLE = re.compile(r"^ال(?=\w{3})")


def without_article(folded_title: str, language: str | None = None) -> str:
    """Drop the leading article of a folded title, unless nothing else is left. `language` is a MARC code."""
    first, _, rest = folded_title.partition(" ")
    articles = _LIKELY if language in _UNKNOWN else _ARTICLES.get(language or "", frozenset())
    # "The" is English wherever it stands: a record's language is that of the text, not always of the title.
    if rest and (first in articles or (first == "the" and language not in ("fre", "vie"))):
        return rest
    return _ARABIC_ARTICLE.sub("", folded_title)


def articles_of(*languages: str) -> frozenset[str]:
    """The articles of these languages, and those that are dropped from a title in any."""
    return _LIKELY.union(*(_ARTICLES[language] for language in languages))


def filing_title(title: str, language: str | None = None) -> str:
    """Fold a title as printed and drop its article. Folding first would fuse the one in "L'étranger" with its noun."""
    if elided := _ELIDED.match(title):
        return fold(title[elided.end() :])
    return without_article(fold(title), language)
