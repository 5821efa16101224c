"""What one claim offers to grouping: whose work it is, under which titles, and in whose translation."""

import re
from hashlib import blake2b
from typing import NamedTuple

from ...formats.records import Name, WorkDescription
from ...formats.text import fold
from ...models.kinds import AgentKind, ContentType
from . import titles
from . import vocabulary as words
from .claims import Claim
from .names import name_key
from .spelling import is_latin
from .titles import Words

_NO_LANGUAGE = ("und", "mul", "zxx")
_LEADING_ROLES = ("aut", "cre", "cmp", "edt", "com", "drt", "ctb")
# A dubbed film or a song sung in English is the same work; only these are translated.
_WORDED = (ContentType.TEXT, ContentType.MAP, ContentType.DATA)
_ADAPTED = re.compile(r"\b(?:retold|adapted|dramati[sz]ed|simplified|nacherzahlt|adapte|adaptation|adaptado) "
                      r"(?:\w+ ){0,3}?(?:by|von|par|de|por) (\w+ \w+)")  # fmt: skip
_LONGEST_KEY = 120


class Evidence(NamedTuple):
    author: Name | None
    title: str
    """The key of its own title; empty if that title proves nothing."""
    parallel: str
    """The key of the same title in another script."""
    uniform: str
    """The key of the work that it says it is, or translates."""
    wording: str
    """Its own title, even one that proves nothing."""
    subtitle: Words
    """Empty unless it might tell two works apart."""
    form: str
    parts: Words
    is_selection: bool
    language: str
    is_translation: bool
    original_language: str
    translators: tuple[Name, ...]
    contributors: tuple[Name, ...]
    """People of no stated role, among whom older records leave the translator."""
    year: int | None

    @property
    def keys(self) -> frozenset[str]:
        return frozenset(filter(None, (self.title, self.parallel, self.uniform)))


def evidence_of(claim: Claim) -> Evidence:
    work = claim.work
    author = _author(work)
    is_worded = work.content in _WORDED
    language = _known(work.languages[0]) if work.languages and is_worded else ""
    title, run_on = titles.divide(work.title)
    rest = f"{run_on} {work.subtitle or ''}"
    if titles.adds_works(rest):
        title, rest = f"{title} {rest}", ""
    subtitle = tuple(fold(rest).split())
    parts = titles.part_words(work.parts)
    own = parallel = ""
    if author:
        own = _own_key(claim, author, author.text, title, subtitle, parts)
        if other := next((text for text in work.parallel_titles if is_latin(text) != is_latin(title)), None):
            name = next((text for text in author.variants if is_latin(text) == is_latin(other)), author.text)
            parallel = own and _own_key(claim, author, name, titles.divide(other)[0], subtitle, parts)
    return Evidence(
        author=author,
        title=own,
        parallel=parallel,
        uniform=_uniform_key(work, parts),
        wording=titles.spelling(titles.title_words(title, language, ())),
        subtitle=() if _is_descriptive(subtitle) else titles.significant(subtitle),
        form=_form(subtitle),
        parts=parts,
        is_selection=work.is_selection,
        language=language,
        is_translation=is_worded and (work.is_translation or bool(_people(work, "trl"))),
        original_language=_known(work.original_language) if is_worded else "",
        translators=_people(work, "trl") if is_worded else (),
        contributors=_people(work, "ctb"),
        year=work.year,
    )


def _author(work: WorkDescription) -> Name | None:
    """The principal agent, or else the first person who may answer for the whole: a body may only have issued it."""
    if principal := _principal(work):
        return principal
    if work.is_serial or work.uniform_title:
        return None
    people = (credit for credit in work.credits if credit.name.kind is AgentKind.PERSON)
    return next((credit.name for credit in people if credit.role in _LEADING_ROLES and _is_named(credit.name)), None)


def _principal(work: WorkDescription) -> Name | None:
    return next((credit.name for credit in work.credits if credit.is_principal and _is_named(credit.name)), None)


def _is_named(name: Name) -> bool:
    return fold(name.text) not in words.NOBODY


def _people(work: WorkDescription, role: str) -> tuple[Name, ...]:
    named = (credit.name for credit in work.credits if credit.role == role and not credit.is_principal)
    return tuple(name for name in named if role == "trl" or name.kind is AgentKind.PERSON)


def _known(language: str | None) -> str:
    return language if language and language not in _NO_LANGUAGE else ""


def _own_key(claim: Claim, author: Name, name: str, title: str, subtitle: Words, parts: Words) -> str:
    work = claim.work
    is_person = author.kind is AgentKind.PERSON
    name_words = tuple(fold(name).split())
    proper = titles.title_words(title, work.languages[0] if work.languages else None, name_words)
    if not proper or (not claim.is_main and titles.is_section(proper)):
        return ""
    marks = [*parts] or [*titles.volume_in(subtitle)]
    is_generic = titles.is_generic(proper, name_words)
    if is_generic and not (is_person and titles.is_whole_output(proper, name_words)):
        if not (shared := _sets_apart(work, subtitle, name_words)):
            return ""
        marks += shared
    elif not is_person or work.is_serial or work.content is ContentType.MAP:
        # Bodies, serials and maps repeat a title and leave the difference to the subtitle.
        marks.append(titles.spelling(titles.significant(subtitle)))
    if work.is_serial or work.content in (ContentType.MAP, ContentType.STILL_IMAGE, ContentType.OBJECT):
        marks.append(str(work.year or ""))
    marks += _derivation(work, subtitle)
    return _key(name_key(name, author.kind), titles.spelling(proper), marks, work)


def _sets_apart(work: WorkDescription, subtitle: Words, author: Words) -> list[str]:
    """What two records with a collective title must also share: a subtitle that says something, or an editor."""
    told = titles.significant(subtitle)
    if told and not titles.is_generic(told, author):
        return [titles.spelling(told)]
    editors = (name for role in ("edt", "com", "trl") for name in _people(work, role))
    return sorted({name_key(name.text, name.kind) for name in editors})


def _derivation(work: WorkDescription, subtitle: Words) -> list[str]:
    """Marks of an adaptation that is entered under the author of its source."""
    said = " ".join(subtitle)
    marks = [phrase for phrase in words.DERIVATIVES if phrase in said]
    if work.responsibility and (adapted := _ADAPTED.search(fold(work.responsibility))):
        adapter = name_key(adapted[1])
    else:
        adapter = min((name_key(name.text) for name in _people(work, "adp")), default="")
    principal = _principal(work) if adapter else None
    return [*marks, adapter] if principal and adapter != name_key(principal.text) else marks


def _uniform_key(work: WorkDescription, own_parts: Words) -> str:
    if not work.uniform_title or work.is_selection:
        return ""
    author = _principal(work)
    name_words = tuple(fold(author.text).split()) if author else ()
    title = titles.title_words(titles.divide(work.uniform_title)[0], work.original_language, name_words)
    parts = titles.part_words(work.uniform_parts)
    qualifiers = [titles.spelling(tuple(fold(qualifier).split())) for qualifier in work.uniform_qualifiers]
    # "Symphonies, no. 5" is one work, where "Symphonies" or "Sonatas, piano" is any number.
    is_numbered = any(letter.isdigit() for word in (*parts, *qualifiers) for letter in word)
    is_told_apart = (is_numbered and work.content is not ContentType.TEXT) or (work.is_serial and bool(qualifiers))
    if not title or (titles.is_generic(title, name_words) and not is_told_apart):
        return ""
    subtitle = tuple(fold(work.subtitle or "").split())
    marks = [*(parts or own_parts), *qualifiers, *_derivation(work, subtitle)]
    return _key(name_key(author.text, author.kind) if author else "", titles.spelling(title), marks, work)


def _key(author: str, title: str, marks: list[str], work: WorkDescription) -> str:
    kind = "" if work.content is ContentType.TEXT else work.content.value
    key = "/".join((author, title, *filter(None, (*marks, kind, "serial" if work.is_serial else ""))))
    return key if len(key) <= _LONGEST_KEY else blake2b(key.encode(), digest_size=16).hexdigest()


def _is_descriptive(subtitle: Words) -> bool:
    """Whether a subtitle describes the book ("a novel in three volumes") and so names no other."""
    return not (words.FORMS.isdisjoint(subtitle[:3]) and words.EDITIONS.isdisjoint(subtitle))


def _form(subtitle: Words) -> str:
    if not words.NOVELS.isdisjoint(subtitle[:2]):
        return "novel"
    return "" if words.PLAYS.isdisjoint(subtitle[:3]) else "play"
