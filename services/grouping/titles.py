"""Reducing a title to what stays the same from one edition to the next."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

from rapidfuzz.distance import OSA

from ...formats.articles import articles_of, filing_title, without_article
from ...formats.text import fold
from . import vocabulary as words

Words = tuple[str, ...]

# Where older records run a subtitle, an alternative title or a statement of responsibility into the title proper.
_PUNCTUATED = re.compile(r"[:=\[,;.(–—]| - | [Aa] [Nn][Oo][Vv]")
_RUN_ON = re.compile(
    r""":\s | \s=\s? | \[by\] | [,;]\s(?=(?:an?|ein|eine|or|ou|oder|by)\b[\s,])
    | \.\s(?=(?:with|illus\w*|edited|translated|by|a\snovel|roman)\b) | ;(?<!\s;)\s(?!and\b)""",
    re.IGNORECASE | re.VERBOSE,
)
_LAST_PHRASE = re.compile(r"(?:[,.] | [-–—]+ | [(\[])((?:\w+ )?\w+)\W{0,4}$")
_OWNER = re.compile(r"([^'’]+)['’]s (.+)")
_BRITISH = re.compile(r"our(?<=\w{6})(?=s?\b)|is(?<=\w{5})(?=(?:e|ed|ing|ation)s?\b)")
_AMERICAN = {"our": "or", "is": "iz"}
# A record's language is its text's and is often missing, so the same articles must go whatever it says.
_ARTICLES = articles_of("ger", "spa", "dut", "por", "ita", "swe", "hun")


@lru_cache(maxsize=1 << 8)
def divide(printed: str, subtitle: str | None = None) -> tuple[str, Words]:
    """Return the title proper and the words of the subtitle, wherever the record drew the line between them."""
    title, run_on = _without_run_on(printed.removesuffix(", The"))
    if not (run_on or subtitle):
        return title, ()
    rest = f"{run_on} {subtitle}" if run_on and subtitle else run_on or subtitle or ""
    folded = tuple(fold(rest).split())
    # Other works in the volume belong to its title: "and other stories", "Emma ; Persuasion".
    if folded[:1] == ("and",) or not words.OTHERS.isdisjoint(folded[1:3]) or " ; " in rest:
        return f"{title} {rest}", ()
    return title, folded


def _without_run_on(title: str) -> tuple[str, str]:
    if not _PUNCTUATED.search(title):
        return title, ""
    if (joint := _RUN_ON.search(title)) and joint.start():
        return title[: joint.start()], title[joint.end() :]
    if last := _LAST_PHRASE.search(title):
        phrase, before = significant(fold(last[1]).split()), title[: last.start()]
        if before and len(phrase) == 1 and phrase[0] in words.FORMS and not is_generic(fold(before).split()):
            return before, last[1]
    if title.lower().endswith(" a novel") and not title.lower().endswith((" of a novel", " write a novel")):
        return title[: -len(" a novel")], "a novel"
    return title, ""


def title_words(title: str, language: str | None, author: Words) -> Words:
    """Return the words of a title, without its article or the author's name in "Jane Austen's Emma"."""
    if author and (owner := _OWNER.match(title)):
        name = fold(owner[1]).split()
        if len(name) > 1 and set(name) <= set(author):
            return title_words(owner[2], language, ())
    filed = filing_title(title, language)
    first, _, rest = filed.partition(" ")
    # More than one may go, so that "The I Ching" ends as "I Ching" does.
    while rest and first in _ARTICLES:
        filed = rest
        first, _, rest = filed.partition(" ")
    # "The book of", which one edition of an Arabic classic prints and the next does not.
    if first in ("kitab", "كتاب") and rest:
        filed = without_article(rest, "ara")
    return tuple(filed.split())


def spelling(title: Words) -> str:
    """Join a title's words into one string, the same for "Pride & prejudice" and "Pride and prejudice", or "Sea-side
    harbour" and "Seaside harbor".
    """
    if not words.CONJUNCTIONS.isdisjoint(title[1:-1]):
        title = (title[0], *(word for word in title[1:-1] if word not in words.CONJUNCTIONS), title[-1])
    return _BRITISH.sub(lambda ending: _AMERICAN[ending[0]], " ".join(title)).replace(" ", "")


def significant(title: Iterable[str]) -> Words:
    """Drop the articles, prepositions and conjunctions."""
    return tuple(word for word in title if word not in words.LINKS)


def is_generic(title: Sequence[str], author: Words = ()) -> bool:
    """Whether a title names no one work: "Selected poems", "Works of Jane Austen", "Jane Austen"."""
    found = False
    for word in title:
        if word in words.GENERIC:
            found = True
        elif word not in words.LINKS and word not in author:
            return False
    return found or (len(title) > 1 and set(title) == set(author))


def is_whole_output(title: Words, author: Words) -> bool:
    """Whether a collective title leaves no room for choice: "The complete novels of Jane Austen"."""
    return not words.WHOLE.isdisjoint(title) and not set(significant(author)).isdisjoint(title)


def is_section(title: Words) -> bool:
    """Whether any book might have a part of this name: "Introduction", "Chapter 2"."""
    if len(title) == 1 and title[0].isdigit() and len(title[0]) > 2:
        return False
    return all(word in words.SECTIONS or word in words.NUMBERS or word.isdigit() for word in significant(title))


def part_words(parts: Sequence[str]) -> Words:
    """Normalise the names of a work's parts, so that "Vol. II" and "Part 2" are the same."""
    if not parts:
        return ()
    found = (word for part in parts for word in fold(part).split())
    numbered = [words.NUMBERS.get(word, word.lstrip("0") or word) for word in found]
    # "V" is a volume where a number follows it.
    if len(numbered) > 1 and fold(parts[0]).startswith("v ") and numbered[1].isdigit():
        del numbered[0]
    return significant(word for word in numbered if word not in words.DESIGNATORS) or tuple(numbered)


def volume_in(subtitle: Words) -> Words:
    """Return the number in a subtitle such as "book two of the saga"."""
    for designator, number in pairwise(subtitle):
        if designator in words.DESIGNATORS and (number.isdigit() or number in words.NUMBERS):
            return (words.NUMBERS.get(number, number),)
    return ()


def same_subtitle(a: Words, b: Words) -> bool:
    """Say whether one subtitle is the other, cut short or misspelt."""
    short, long = sorted((a, b), key=len)
    missing, spare = set(short) - set(long), set(long) - set(short)
    return "".join(a) == "".join(b) or all(any(_is_slip(word, other) for other in spare) for word in missing)


def _is_slip(a: str, b: str) -> bool:
    return min(len(a), len(b)) > 4 and (a + b).isalpha() and OSA.distance(a, b, score_cutoff=1) == 1
