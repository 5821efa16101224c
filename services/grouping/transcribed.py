"""Knowing the author of a translation whose record gives the name only in its own script, or in no heading."""

from collections import defaultdict
from collections.abc import Mapping

from rapidfuzz.distance import OSA, Indel

from ...formats.records import Name
from ...formats.text import fold
from ...models.catalogue.kinds import AgentKind
from .clusters import sole
from .evidence import Evidence
from .spelling import is_latin, romanised

# Enough to tell Apuleius's "Metamorphoses" from Ovid's, where "Aosiding" must still pass for Austen.
_FAINT_LIKENESS = 0.4


def transcribed_authors(authors: Mapping[Evidence, int | None]) -> dict[Evidence, int]:
    """Find the authors of translations that name none in Latin letters.

    Each takes the one author whom other translations with its title and language confirm.
    """
    by_title: defaultdict[tuple[str, str], list[Evidence]] = defaultdict(list)
    unknown = []
    for claim in authors:
        if not claim.speech.is_translation or (claim.author and claim.author.kind is not AgentKind.PERSON):
            continue
        if claim.author and any(map(is_latin, _surnames(claim.author))):
            for title in _titles(claim):
                by_title[title].append(claim)
        else:
            unknown.append(claim)
    found = {}
    for claim in unknown:
        namesakes = (other for title in _titles(claim) for other in by_title.get(title, ()))
        if (author := sole(authors[other] for other in namesakes if _confirms_author(claim, other))) is not None:
            found[claim] = author
    return found


def _titles(claim: Evidence) -> list[tuple[str, str]]:
    own = claim.keys[:2] if claim.author else (claim.wording,)
    return [(claim.speech.language, title) for title in own if not is_latin(title)]


def _confirms_author(one: Evidence, other: Evidence) -> bool:
    a, b = one.author, other.author
    same_original = bool(one.keys.uniform) and one.keys.uniform == other.keys.uniform
    if not (a and b):
        return same_original
    if any(x and y and abs(x - y) > 1 for x, y in ((a.born, b.born), (a.died, b.died))):
        return False
    pairs = [(x, y) for x in _surnames(a) for y in _surnames(b)]
    if same_original:
        return any(Indel.normalized_similarity(romanised(x), romanised(y)) >= _FAINT_LIKENESS for x, y in pairs)
    return any(_is_near(x, y) or _is_near(romanised(x), romanised(y)) for x, y in pairs if not is_latin(y))


def _surnames(name: Name) -> list[str]:
    return [fold(text.replace("،", ",").partition(",")[0]) for text in (name.text, *name.variants)]


def _is_near(a: str, b: str) -> bool:
    return a == b or (min(len(a), len(b)) > 2 and OSA.distance(a, b) == 1)
