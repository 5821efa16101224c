"""Text as the index sees it. Documents and queries pass through the same functions."""

import re
from functools import lru_cache

from ..formats.articles import filing_title
from ..formats.text import fold, shortened

# Scripts that do not part their words by spaces, or that join particles to them. Each character counts as a word,
# and a run of them is looked for as a phrase.
_UNSPACED = (
    "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005-\u3007\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af\uf900-\ufaff"
    "\U00020000-\U0003ffff"
)
_RUN = re.compile(f"([{_UNSPACED}]+)|([^{_UNSPACED} ]+)")
_INNER_APOSTROPHE = re.compile(r"['‘’`´′ʼ](?<=\w.)(?=\w\w)")
_HAS_UNSPACED = re.compile(f"[{_UNSPACED}]").search
_INITIALISM = re.compile(r"\b(?:[A-Z]\.){2,}(?:[A-Z]\b)?")
# This is far quicker to search for, as it starts with a fixed character.
_MAY_HAVE_INITIALISM = re.compile(r"\.[A-Z]\.").search
_IRREGULAR = {
    "children": "child", "people": "person", "peoples": "person", "mice": "mouse", "geese": "goose", "feet": "foot",
    "teeth": "tooth", "oxen": "ox", "lives": "life", "wives": "wife", "knives": "knife", "leaves": "leaf",
    "thieves": "thief", "loaves": "loaf", "criteria": "criterion", "phenomena": "phenomenon", "bacteria": "bacterium",
    "curricula": "curriculum", "fungi": "fungus", "cacti": "cactus", "nuclei": "nucleus", "indices": "index",
    "matrices": "matrix", "analyses": "analysis", "crises": "crisis", "theses": "thesis", "hypotheses": "hypothesis",
    "men": "man", "women": "woman", "quizzes": "quiz", "scarves": "scarf", "hooves": "hoof", "news": "news",
}  # fmt: skip
_PLURAL = re.compile(r"(?<=[a-z]{2}[^s0-9])s$|(?<=eau)x$")
# What is left of "boxes", "heroes" and "stories" must meet "box", "hero" and "story", so "house" loses its e too.
_SILENT_E = re.compile(r"(?:(?<=..[sxzoi])|(?<=.[cs]h))e$")
_ARABIC_ARTICLE = re.compile("^(?:وال|بال|ال)(?=...)")
_INFLECTED = ("s", "x", "e", "y", "men")
"""The endings of all the regular words that stemming changes."""
_LONGEST_WORD = 60


@lru_cache(maxsize=1 << 16)
def stem(word: str) -> str:
    """Reduce a word's singular and plural to one form."""
    if not word.isascii():
        return _ARABIC_ARTICLE.sub("", word)[:_LONGEST_WORD]
    if _IRREGULAR.get(word) == word:
        return word
    if not word.endswith(_INFLECTED) and word not in _IRREGULAR:
        return word[:_LONGEST_WORD]
    # A possessive has lost its apostrophe by now: "childrens".
    word = _IRREGULAR.get(word) or _IRREGULAR.get(word.removesuffix("s"), word)
    word = re.sub("(?<=[a-z]{4})mens?$", "man", re.sub("lves?$", "lf", word))
    word = _SILENT_E.sub("", _PLURAL.sub("", word))
    if len(word) > 3 and word.endswith("s") and not word.endswith("ss"):
        word = word[:-1]
    return (word[:-1] + "i" if len(word) > 2 and word.endswith("y") else word)[:_LONGEST_WORD]


def runs(text: str) -> list[tuple[str, ...]]:
    """Split text into runs of terms: one term for a word, and one for each character of a script that has no spaces."""
    return [tuple(unspaced) if unspaced else (stem(word),) for unspaced, word in _RUN.findall(fold(text))]


def terms(text: str) -> list[str]:
    """Split text into the terms that the index holds."""
    folded = fold(text)
    if folded.isascii() or not _HAS_UNSPACED(folded):
        return [*map(stem, folded.split())]
    return [term for run in runs(text) for term in run]


@lru_cache(maxsize=1 << 15)
def spellings(text: str) -> tuple[str, ...]:
    """Return the forms in which a text is indexed.

    "L'étranger" and "U.S.A." go in both with their marks closed up and with them as spaces.
    """
    parted = text if text.isascii() and "'" not in text and "`" not in text else _INNER_APOSTROPHE.sub(" ", text)
    if _MAY_HAVE_INITIALISM(text):
        parted = _INITIALISM.sub(lambda it: it[0].replace(".", "") + " ", parted)
    return (" ".join(terms(text)),) if parted == text else (" ".join(terms(text)), " ".join(terms(parted)))


def exact_key(title: str) -> str:
    return shortened(fold(title) or title.strip())


def filing_key(title: str, language: str | None = None) -> str:
    return shortened(filing_title(title, language) or title.strip())
