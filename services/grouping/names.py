"""Whether two names are forms of one."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from rapidfuzz.distance import OSA

from ...formats.records import Name
from ...formats.text import fold
from ...models.catalogue.kinds import AgentKind
from .clusters import cluster
from .spelling import is_latin, romanised, skeleton

_GENERATIONS = {"jr": "younger", "junior": "younger", "fils": "younger", "younger": "younger", "jungere": "younger",
                "sr": "elder", "senior": "elder", "pere": "elder", "elder": "elder", "altere": "elder"}  # fmt: skip
_PARTICLES = "al el de del della der den di da dos du la le van von zu the"
_HONORIFICS = "sir dame lord lady mr mrs miss dr prof graf count baron freiherr saint pseud"
_KINSHIP = frozenset({"ibn", "bin", "ben", "abu", "abi", "abd", "ابن", "ابو", "عبد"})
_IGNORED_WORDS = frozenset(f"{_PARTICLES} {_HONORIFICS}".split())
# Forenames that publishers translate or abbreviate.
_FORENAMES = {
    romanised(form): forms.split()[0]
    for forms in ("lev leo leon", "aleksandr alexander alexandre", "petr peter pierre", "nikolai nicholas nicolas",
                  "mikhail michael michel", "iosif joseph josef", "fedor theodor theodore", "evgenii eugene",
                  "charles chas", "william wm", "thomas thos", "james jas", "robert robt")
    for form in forms.split()
}  # fmt: skip
_OFTEN_ROMANISED = re.compile("([oe]va?|ski|skaia|[^e]in|oi|vis|enko|ak|ki)$")
_BRACKETS = re.compile(r"\([^)]*\)?|\[[^\]]*\]?")
_NUMBER = re.compile(r"\d+|[ivx]{2,}")
_REGNAL = re.compile(r".*\w\.? ([IVXL]+)\.?")
# What `skeleton` leaves of the particles that may be joined to a surname: LeGuin, DeLillo, Vanderbilt, McCarthy.
_JOINED_PARTICLES = re.compile("^(?:vn(?:d[rn]?)?|ms|[dl])+")
_ABBREVIATIONS = {"dept": "department", "univ": "university", "co": "company", "us": "united states"}


class _Form(NamedTuple):
    surname: tuple[str, ...]
    forenames: tuple[str, ...]
    generation: str
    is_inverted: bool
    joined: str
    """The surname with its particles, as one word."""


def same_agent(a: Name, b: Name) -> bool:
    """Whether the names alone show one agent. "Smith, J." fits both John and Jane, so this is not transitive."""
    return _agree(a, b, lenient=False)


def same_author(a: Name, b: Name) -> bool:
    """Say whether two names that are found on one title are one agent's.

    The shared title excuses a slip in spelling or a missing forename, which `same_agent` does not.
    """
    return _agree(a, b, lenient=True)


def name_key(text: str, kind: AgentKind = AgentKind.PERSON) -> str:
    """Return what the forms of a name have in common, whichever way round they are written."""
    if kind is not AgentKind.PERSON:
        return _body(text)
    surname = _form(text).surname
    return skeleton(surname[-1]) if surname else ""


@lru_cache(maxsize=1 << 14)
def author_keys(text: str, kind: AgentKind) -> frozenset[str]:
    """Return a key for each word that another form of the name may be entered under: "Cervantes Saavedra, Miguel", "Mao
    Zedong".

    The keys are the same for "Le Guin" and "LeGuin", and too loose to show that two names agree.
    """
    if kind is not AgentKind.PERSON:
        return frozenset({_body(text)})
    form = _form(text)
    words = form.surname if form.is_inverted else form.forenames + form.surname
    entries = [*words[-1:], *(word for word in words[:1] if len(word) > 1 and word not in _KINSHIP)]
    return frozenset(_JOINED_PARTICLES.sub("", key) or key[-1:] for key in map(skeleton, entries))


def group_names(names: Iterable[Name]) -> dict[Name, int]:
    """Number the agents among the names found on one work."""
    return cluster(sorted(set(names), key=_fullness, reverse=True), same_author)


def _fullness(name: Name) -> tuple[bool, bool, int, str]:
    form = _form(name.text)
    return bool(name.born or name.died), bool(form.generation), sum(map(len, form.forenames)), repr(name)


def _agree(a: Name, b: Name, lenient: bool) -> bool:
    texts = product((a.text, *a.variants), (b.text, *b.variants))
    if AgentKind.PERSON not in (a.kind, b.kind):
        # A meeting's dates tell it from the others of its series.
        same_dates = not (a.dates and b.dates) or fold(a.dates) == fold(b.dates)
        same_parent = not (a.parent and b.parent) or _agree(a.parent, b.parent, lenient)
        return same_dates and same_parent and any(_body(x) == _body(y) for x, y in texts)
    if a.kind is not b.kind:
        return False
    gaps = [abs(x - y) for x, y in ((a.born, b.born), (a.died, b.died)) if x and y]
    same_dates = 0 in gaps
    if not same_dates and (max(gaps, default=0) > 1 or _lived_before(a, b) or _lived_before(b, a)):
        return False
    if _spelt_out_differently(a, b) and not same_dates:
        return False
    return any(_same_person(_form(x), _form(y), lenient or same_dates) for x, y in texts)


def _lived_before(a: Name, b: Name) -> bool:
    return bool(a.died and b.born and a.died < b.born)


def _spelt_out_differently(a: Name, b: Name) -> bool:
    """Say whether the names' fullest forenames disagree.

    Two headings "Smith, J." are two people when one adds "John" and the other "Jane".
    """
    x, y = (max((_form(text) for text in (name.text, *name.variants) if is_latin(text)),
                key=lambda form: len("".join(form.forenames)), default=None) for name in (a, b))  # fmt: skip
    if not (x and y and x.is_inverted and y.is_inverted and x.surname == y.surname):
        return False
    return not all(_same_forename(p, q, loosely=True) for p, q in zip(x.forenames, y.forenames, strict=False))


def _same_person(a: _Form, b: _Form, lenient: bool) -> bool:
    if not (a.surname and b.surname) or (a.generation and b.generation and a.generation != b.generation):
        return False
    # The same words in the same cyclic order: "Mao Zedong", or a compound surname entered under either part.
    words, others = a.forenames + a.surname, b.forenames + b.surname
    if words == others or (a.is_inverted != b.is_inverted and (a.surname + a.forenames == others or
                                                               b.surname + b.forenames == words)):  # fmt: skip
        return True
    a, b = _divided_like(a, b), _divided_like(b, a)
    # A double surname is often cut to its first half: García Márquez, Lowe-Porter.
    is_halved = lenient and a.forenames and b.forenames and (a.surname == b.surname[:1] or b.surname == a.surname[:1])
    if not (is_halved or a.joined == b.joined or _same_surname("".join(a.surname), "".join(b.surname), lenient)):
        return False
    if not (a.forenames and b.forenames):
        return lenient or a.forenames == b.forenames
    if "".join(a.forenames) == "".join(b.forenames):
        return True
    loosely = lenient or _is_romanised(a.surname[-1], b.surname[-1])
    return all(_same_forename(x, y, loosely) for x, y in zip(a.forenames, b.forenames, strict=False))


def _divided_like(form: _Form, model: _Form) -> _Form:
    """Divide a name in direct order where the model's surname begins.

    Only an inverted form shows where a compound surname starts.
    """
    extra = len(model.surname) - len(form.surname)
    if form.is_inverted or not 0 < extra <= len(form.forenames):
        return form
    return form._replace(surname=form.forenames[-extra:] + form.surname, forenames=form.forenames[:-extra])


def _is_romanised(a: str, b: str) -> bool:
    """Say whether two surnames may be romanisations, whose spelling varies.

    Smith and Smyth are two families, but Tolstoy and Tolstoi are one.
    """
    return is_latin(a) != is_latin(b) or all(_OFTEN_ROMANISED.search(romanised(surname)) for surname in (a, b))


def _same_surname(a: str, b: str, lenient: bool) -> bool:
    if _without_umlauts(a) == _without_umlauts(b):
        return True
    x, y = romanised(a), romanised(b)
    if x == y:
        return lenient or _is_romanised(a, b)
    return lenient and min(len(x), len(y)) > 4 and skeleton(a) == skeleton(b) and OSA.distance(x, y) <= 2


def _same_forename(a: str, b: str, loosely: bool) -> bool:
    short, long = sorted((a, b), key=len)
    if _NUMBER.fullmatch(short) and _NUMBER.fullmatch(long):
        return a == b
    if _without_umlauts(a) == _without_umlauts(b) or (len(short) <= 2 and long.startswith(short)):
        return True
    if not loosely:
        return False
    x, y = sorted((romanised(a), romanised(b)), key=len)
    if len(short) == 1:
        return is_latin(a) != is_latin(b) and y.startswith(x)
    if _FORENAMES.get(x, x) == _FORENAMES.get(y, y) or (long.startswith(short) and len(long) - len(short) > 2):
        return True
    # A last letter often tells a sister from her brother, so a slip must lie before it.
    return len(x) > 4 and (x[0], x[-1]) == (y[0], y[-1]) and OSA.distance(x, y) == 1


def _without_umlauts(word: str) -> str:
    return word.replace("ae", "a").replace("oe", "o").replace("ue", "u")


@lru_cache(maxsize=1 << 14)
def _form(text: str) -> _Form:
    """Parse a person's name into its folded parts."""
    generation = next((_GENERATIONS[word] for word in fold(text).split()[1:] if word in _GENERATIONS), "")
    before, _, after = (_BRACKETS.sub(" ", text).strip() or text).replace("،", ",").partition(",")
    surname = _words(before) or tuple(fold(before).split())
    written = fold(before).split()
    if regnal := _REGNAL.fullmatch(before.strip()):
        # "Henry VIII, King of England" has no surname and no forename, and his number is all that tells him.
        return _Form(surname, (), regnal[1], False, "".join(written))
    # What follows a second comma is a title or an epithet.
    given, _, epithet = after.partition(",")
    if forenames := _words(given):
        generation = generation or (fold(epithet) if _NUMBER.fullmatch(fold(epithet)) else "")
        return _Form(surname, forenames, generation, True, "".join(written))
    particles = [word for word in written[:-1] if word in _PARTICLES.split()]
    return _Form(surname[-1:], surname[:-1], generation, False, "".join((*particles, *surname[-1:])))


def _words(text: str) -> tuple[str, ...]:
    return tuple(word for word in fold(text).split() if word not in _IGNORED_WORDS and word not in _GENERATIONS)


@lru_cache(maxsize=1 << 12)
def _body(text: str) -> str:
    words = fold(text.replace("U.S.", "US ")).split()
    return " ".join(_ABBREVIATIONS.get(word, word) for word in words if word not in ("the", "inc", "ltd"))
