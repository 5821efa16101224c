"""Keys that bring together the claims worth comparing.

A key is a title, and whatever else must be equal in all the records of one work. A blocking key adds a surname.
"""

from hashlib import blake2b
from itertools import product
from typing import NamedTuple

from ...formats.records import Name, WorkDescription
from ...formats.text import fold
from ...models.catalogue.kinds import AgentKind, ContentType
from . import titles
from .claims import Claim
from .credits import adapter_key, author_of, credited, principal_of
from .names import author_keys, name_key
from .spelling import is_latin
from .titles import Words
from .vocabulary import COLLECTIONS, DERIVATIVES, EDITIONS, PERIODIC, SCREEN, STUDY, STUDY_WORDS

_LONGEST_KEY = 120
# Each survey, print or cast of these is a work of its own.
_DATED = (ContentType.MAP, ContentType.STILL_IMAGE, ContentType.OBJECT)


class Keys(NamedTuple):
    """The keys of a claim's titles. Each is empty where the claim has no such title, or one that proves nothing."""

    title: str = ""
    parallel: str = ""
    """Its own title in another script."""
    uniform: str = ""
    """The work that it says it is, or translates."""


def blocking_keys(claim: Claim) -> frozenset[str]:
    """Return the few short strings by which a claim finds others to compare with.

    Claims can share a work, or an original, only if a chain of keys connects them.
    """
    (title, parallel, uniform), author = keys_of(claim), author_of(claim.work)
    pairs = {("", anonymous_key(claim))}
    if author is None:
        pairs.add(("", title or uniform))
    else:
        pairs.update(product(author_keys(author.text, author.kind), (title, uniform)))
        if parallel:
            pairs.update(product(author_keys(_in_other_script(author, claim.work), author.kind), (parallel,)))
    if claim.work.is_translation or credited(claim.work, "trl"):
        # Other scripts have many ways to write a foreign name, so translations into them also meet by title alone.
        own = (title, parallel) if author else (wording_of(claim.work),) if uniform else ()
        pairs.update(("translated", key) for key in own if not is_latin(key))
    return frozenset(_short(f"{name}/{key}") for name, key in pairs if key)


def wording_of(work: WorkDescription) -> str:
    """Return the title proper in its normalised spelling, even if it is too generic to be a key."""
    title = titles.divide(work.title, work.subtitle)[0]
    return titles.spelling(titles.title_words(title, next(iter(work.languages), None), ()))


def anonymous_key(claim: Claim) -> str:
    """Return the key of the uniform title that a translation would give a text with no author.

    It never joins two editions.
    """
    work = claim.work
    if not claim.is_main or work.content is not ContentType.TEXT or work.uniform_title or principal_of(work):
        return ""
    title = titles.title_words(titles.divide(work.title, work.subtitle)[0], next(iter(work.languages), None), ())
    if not title or titles.is_generic(title):
        return ""
    return _key(title, [*titles.part_words(work.parts)], work)


def keys_of(claim: Claim) -> Keys:
    work = claim.work
    uniform = _uniform_key(work) if work.uniform_title and not work.is_selection else ""
    if claim.is_inferred and not uniform and work.content is ContentType.TEXT and fold(work.title) in COLLECTIONS:
        # All of an author's poems are one work, although no record with the title "Poems" need be that work.
        return Keys(f"{fold(work.title)}/collective")
    if is_heading(claim):
        return Keys(uniform)
    if (author := author_of(work)) is None:
        return Keys(uniform=uniform)
    own = _own_key(claim, author, author.text, work.title)
    for other in work.parallel_titles if own else ():
        if is_latin(other) != is_latin(work.title):
            return Keys(own, _own_key(claim, author, _in_other_script(author, work), other), uniform)
    return Keys(own, "", uniform)


def _in_other_script(author: Name, work: WorkDescription) -> str:
    return next((text for text in author.variants if is_latin(text) != is_latin(work.title)), author.text)


def is_heading(claim: Claim) -> bool:
    """Say whether a claim is a bare added entry.

    That gives one title, and does not say whether it is the original's or the title page's.
    """
    return not claim.is_main and claim.work.title == claim.work.uniform_title


def _own_key(claim: Claim, author: Name, name: str, printed: str) -> str:
    work = claim.work
    is_person = author.kind is AgentKind.PERSON
    name_words = tuple(fold(name).split())
    title, subtitle = titles.divide(printed, work.subtitle)
    proper = titles.title_words(title, work.languages[0] if work.languages else None, name_words)
    if not proper or (not claim.is_main and titles.is_section(proper)) or _is_one_of_a_run(work, proper + subtitle):
        return ""
    marks = [*(titles.part_words(work.parts) or titles.volume_in(subtitle))]
    if titles.is_generic(proper, name_words):
        if not (is_person and titles.is_whole_output(proper, name_words)):
            if not (shared := _sets_apart(work, subtitle, name_words)):
                return ""
            marks += shared
    elif work.is_selection and titles.title_words(work.uniform_title or "", None, ()) == proper:
        marks.append("selections")
    elif not is_person or work.is_serial or work.content is ContentType.MAP or "report" in subtitle:
        # These repeat a title and leave the difference to the subtitle.
        marks.append(titles.spelling(titles.significant(subtitle)))
    if work.is_serial or work.content in _DATED:
        marks.append(str(work.year or ""))
    return _key(proper, marks, work)


def _is_one_of_a_run(work: WorkDescription, title: Words) -> bool:
    """Whether a record describes one issue or sheet, under a title that does not say which."""
    if work.is_serial or work.parts:
        return False
    if work.content is ContentType.MAP:
        return "series" in title
    return bool(PERIODIC.search(" ".join(title))) and not any(map(str.isdigit, title))


def _sets_apart(work: WorkDescription, subtitle: Words, author: Words) -> list[str]:
    """Return what two records with a collective title must also share: a subtitle that says something, or an editor."""
    telling_words = titles.significant(subtitle)
    if telling_words and not titles.is_generic(telling_words, author):
        return [titles.spelling(telling_words)]
    return sorted({name_key(name.text, name.kind) for name in credited(work, "edt", "com", "trl")})


def _uniform_key(work: WorkDescription) -> str:
    author = principal_of(work)
    name_words = tuple(fold(author.text).split()) if author else ()
    title = titles.title_words(titles.divide(work.uniform_title or "")[0], work.original_language, name_words)
    parts = titles.part_words(work.uniform_parts)
    qualifiers = [fold(qualifier).replace(" ", "") for qualifier in work.uniform_qualifiers]
    if author and author.kind is AgentKind.PERSON and work.content is ContentType.TEXT:
        # After a writer's title, a bare year is that of an edition.
        qualifiers = [qualifier for qualifier in qualifiers if not qualifier.isdigit()]
    if not title:
        return ""
    if titles.is_generic(title, name_words):
        # "Symphonies, no. 5" is one work, where "Symphonies" or "Sonatas, piano" is any number.
        is_numbered = work.content is not ContentType.TEXT and any(map(str.isdigit, "".join((*parts, *qualifiers))))
        if not (is_numbered or (work.is_serial and qualifiers)):
            return ""
    marks = [*(parts or titles.part_words(work.parts)), *qualifiers]
    return _key(title, marks, work)


def _key(title: Words, marks: list[str], work: WorkDescription) -> str:
    if work.subtitle:
        subtitle = fold(work.subtitle)
        marks += [phrase for phrase in DERIVATIVES if phrase in subtitle]
        if is_study(work, subtitle):
            marks.append("study")
    kind = "" if work.content is ContentType.TEXT else work.content.value
    if not kind and any(map(SCREEN.search, work.uniform_qualifiers)):
        marks.append("screen")
    marks += [adapter_key(work), kind, "serial" if work.is_serial else ""]
    return "/".join((titles.spelling(title), *filter(None, marks)))


def is_study(work: WorkDescription, subtitle: str) -> bool:
    """Say whether the subtitle calls the work a study, or hints at that while the work's own title is among its
    subjects.
    """
    words = subtitle.split()
    if STUDY_WORDS.isdisjoint(words) or not EDITIONS.isdisjoint(words) or "with" in words:
        return False
    is_own_subject = (fold(heading.path[0]).endswith(f" {fold(work.title)}") for heading in work.subjects)
    return bool(STUDY.search(subtitle)) or any(is_own_subject)


def _short(key: str) -> str:
    return key if len(key) <= _LONGEST_KEY else blake2b(key.encode(), digest_size=16).hexdigest()
