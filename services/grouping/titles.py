"""Reducing a title to what stays the same from one edition to the next."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from rapidfuzz.distance import Indel

from ...formats.articles import filing_title, without_article
from ...formats.text import fold
from . import vocabulary as words

Words = tuple[str, ...]

# Where older records run a subtitle, an alternative title or a statement of responsibility into the title proper.
_RUN_ON = re.compile(
    r"""\s*(?: :\s | \s=\s? | \s?\[by\] | [,;]\s(?=(?:an?|ein|eine|or|ou|oder|by)\b[\s,])
    | \.\s(?=(?:with|illus\w*|edited|translated|by|a\snovel|roman)\b) | (?<!\s);\s(?!and\b) )""",
    re.IGNORECASE | re.VERBOSE,
)
_LAST_PHRASE = re.compile(r"(.+)(?:[,.]\s|\s[-–—]+\s|\s\()([^,.(]+)\W*$")
_DIGITS = re.compile(r"\d+")
_BRITISH = re.compile(r"(?<=\w{3})our(?=s?$)|(?<=\w{3})is(?=(?:e|ed|ing|ation)s?$)")
_AMERICAN = {"our": "or", "is": "iz"}
# A record's language is its text's and is often missing, so the same articles must go whatever it says.
_ARTICLE_LANGUAGES = (None, "ger", "spa", "dut")


def divide(title: str) -> tuple[str, str]:
    """The title proper, and whatever was run into it."""
    title = title.removesuffix(", The")
    if (joint := _RUN_ON.search(title)) and joint.start():
        return title[: joint.start()], title[joint.end() :]
    if last := _LAST_PHRASE.match(title):
        phrase = significant(fold(last[2]).split())
        if len(phrase) == 1 and phrase[0] in words.FORMS and not is_generic(fold(last[1]).split()):
            return last[1], last[2]
    if title.lower().endswith(" a novel") and not title.lower().endswith((" of a novel", " write a novel")):
        return title[: -len(" a novel")], "a novel"
    return title, ""


def title_words(title: str, language: str | None, author: Words) -> Words:
    """The words of a title, without its article or the author's name in "Jane Austen's Emma"."""
    folded = fold(title)
    if author and (owner := re.match(r"(.+?)['’]s (.+)", title)):
        name = fold(owner[1]).split()
        if len(name) > 1 and set(name) <= set(author):
            return title_words(owner[2], language, ())
    filed = filing_title(title, language)
    for other in _ARTICLE_LANGUAGES:
        if filed == folded:
            filed = without_article(folded, other)
    return tuple(filed.split())


def spelling(title: Words) -> str:
    """One string for "Pride & prejudice" and "Pride and prejudice", or "Sea-side harbour" and "Seaside harbor"."""
    last = len(title) - 1
    kept = (word for at, word in enumerate(title) if word not in words.CONJUNCTIONS or at in (0, last))
    return "".join(_BRITISH.sub(lambda ending: _AMERICAN[ending[0]], word) for word in kept)


def significant(title: Iterable[str]) -> Words:
    return tuple(word for word in title if word not in words.LINKS)


def is_generic(title: Iterable[str], author: Words = ()) -> bool:
    """Whether a title only names a kind of publication: "Selected poems", "The works of Jane Austen"."""
    found = False
    for word in title:
        if word in words.GENERIC:
            found = True
        elif word not in words.LINKS and word not in author:
            return False
    return found


def is_whole_output(title: Words, author: Words) -> bool:
    """Whether a collective title leaves no room for choice: "The complete novels of Jane Austen"."""
    return not words.WHOLE.isdisjoint(title) and not set(significant(author)).isdisjoint(title)


def is_section(title: Words) -> bool:
    """Whether any book might have a part of this name: "Introduction", "Chapter 2"."""
    return all(
        word in words.SECTIONS or word in words.NUMBERS or word.isdigit() for word in significant(title)
    ) and not (len(title) == 1 and title[0].isdigit() and len(title[0]) > 2)


def adds_works(subtitle: str) -> bool:
    """Whether a subtitle goes on to other works in the volume: "and other stories", "Emma ; Persuasion"."""
    opening = fold(subtitle).split()[:3]
    return opening[:1] == ["and"] or not words.OTHERS.isdisjoint(opening[1:]) or " ; " in subtitle


def part_words(parts: Sequence[str]) -> Words:
    """The same for "Vol. II" and "Part 2"."""
    found = (word for part in parts for word in fold(part).split())
    numbered = [words.NUMBERS.get(word, word.lstrip("0") or word) for word in found]
    # "V" is a volume where a number follows it.
    if len(numbered) > 1 and fold(parts[0]).startswith("v ") and numbered[1].isdigit():
        del numbered[0]
    return significant(word for word in numbered if word not in words.DESIGNATORS) or tuple(numbered)


def volume_in(subtitle: Words) -> Words:
    """The number in a subtitle such as "book two of the saga"."""
    for designator, number in pairwise(subtitle):
        if designator in words.DESIGNATORS and (number.isdigit() or number in words.NUMBERS):
            return (words.NUMBERS.get(number, number),)
    return ()


def same_subtitle(a: Words, b: Words) -> bool:
    """Whether one is the other cut short or misspelt. Numbers are never a slip."""
    short, long = sorted((a, b), key=len)
    if set(short) <= set(long):
        return True
    x, y = " ".join(a), " ".join(b)
    same_numbers = _DIGITS.findall(x) == _DIGITS.findall(y) and {*a} & {*words.NUMBERS} == {*b} & {*words.NUMBERS}
    return same_numbers and Indel.normalized_similarity(x, y) >= 0.9
