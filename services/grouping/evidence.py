"""What one claim offers to grouping. Claims with equal evidence are weighed once."""

from typing import NamedTuple

from msgspec.structs import replace

from ...formats.records import Name, WorkDescription
from ...formats.text import fold
from ...models.catalogue.kinds import AgentKind, ContentType
from . import titles
from . import vocabulary as words
from .claims import Claim
from .credits import author_of, credited
from .keys import Keys, is_heading, keys_of
from .titles import Words

_NO_LANGUAGE = ("und", "mul", "zxx")
# A dubbed film or a song sung in English is the same work; only these are translated.
_WORDED = (ContentType.TEXT, ContentType.MAP, ContentType.DATA)


class LanguageEvidence(NamedTuple):
    """What a claim itself says of its language. An unknown language is an empty string."""

    language: str = ""
    original_language: str = ""
    is_translation: bool = False
    translators: tuple[Name, ...] = ()


class Evidence(NamedTuple):
    """The parts of a claim that grouping compares."""

    keys: Keys
    author: Name | None
    is_heading: bool
    is_selection: bool
    wording: str
    """The claim's own title, even one that proves nothing."""
    subtitle: Words
    """The subtitle's words, if they might tell two works apart."""
    form: str
    volume: Words
    """The words that tell the work from others under its uniform title."""
    version: str
    speech: LanguageEvidence
    contributors: tuple[Name, ...]
    """People of no stated role, among whom older records leave the translator."""
    year: int | None

    @property
    def is_renamed(self) -> bool:
        """Whether its title has nothing of its uniform title. In another language, that shows a translation."""
        title, parallel, uniform = self.keys
        return uniform not in (title, parallel) and uniform.partition("/")[0] not in self.wording


def evidence_of(claim: Claim) -> Evidence:
    work = claim.work
    keys, author, speech = keys_of(claim), author_of(work), language_evidence(work)
    title, subtitle = titles.divide(work.title, work.subtitle)
    wording = titles.spelling(titles.title_words(title, speech.language, ()))
    volume = titles.part_words(work.parts)
    if claim.is_main and _has_umbrella_title(work, author):
        volume = (wording, *titles.significant(subtitle), *volume)
    version = "".join(word for word in fold(work.version).split() if word != "version") if work.version else ""
    return Evidence(
        keys=keys,
        author=author,
        is_heading=is_heading(claim),
        is_selection=work.is_selection,
        wording=wording,
        subtitle=() if _is_descriptive(subtitle) else titles.significant(subtitle),
        form=_form(subtitle),
        volume=(*volume, version) if version else volume,
        version=version,
        speech=speech,
        contributors=tuple(name for name in credited(work, "ctb") if name.kind is AgentKind.PERSON),
        year=work.year,
    )


def language_evidence(work: WorkDescription) -> LanguageEvidence:
    if work.content not in _WORDED:
        return LanguageEvidence()
    language = _language_or_empty(work.languages[0] if work.languages else None)
    original = _language_or_empty(work.original_language)
    # Records disagree on a translator's dates far more often than two namesakes translate one book.
    translators = tuple(replace(name, dates=None, born=None, died=None) for name in credited(work, "trl"))
    # A text in its original language is no translation, whatever else is recorded.
    is_translation = language != original if language and original else work.is_translation or bool(translators)
    return LanguageEvidence(language, original, is_translation, translators)


def _has_umbrella_title(work: WorkDescription, author: Name | None) -> bool:
    """Say whether the uniform title covers many works.

    "Census of housing (1980)" heads hundreds of reports, which only their own titles tell apart.
    """
    if author is None:
        return work.content in _WORDED and any(map(str.isdigit, "".join(work.uniform_qualifiers)))
    return author.kind is not AgentKind.PERSON and bool(work.uniform_qualifiers or work.uniform_parts)


def _language_or_empty(language: str | None) -> str:
    return language if language and language not in _NO_LANGUAGE else ""


def _is_descriptive(subtitle: Words) -> bool:
    """Whether a subtitle describes the book ("a novel in three volumes") and so names no other."""
    return not (words.FORMS.isdisjoint(subtitle[:3]) and words.EDITIONS.isdisjoint(subtitle))


def _form(subtitle: Words) -> str:
    if not words.NOVELS.isdisjoint(subtitle[:2]):
        return "novel"
    return "" if words.PLAYS.isdisjoint(subtitle[:3]) else "play"
