"""A work's languages, and the evidence that it is a translation."""

import re
from functools import lru_cache
from typing import NamedTuple

from ...models.catalogue.kinds import ContentType
from ..languages import marc_language
from ..records import Credit
from .added_works import translated_entry
from .fields import Fields, first
from .punctuation import clean, tidy
from .statements import says_translated
from .titles import UniformTitle, read_uniform

_NO_LANGUAGE = frozenset({"und", "zxx"})
_WORDED = (ContentType.TEXT, ContentType.MAP, ContentType.DATA)
_HINT = re.compile("ransl|RANSL|rad[u.]|berset|rigin|Orig|ерев|Einheitss")
_TRANSLATION_OF = re.compile(
    r"\W{0,2}(?:(?:an? )?(?:\w+ ){0,2}translation of(?: the \w+(?: (?:work|novel|title|edition))? ?(?=:))?|"
    r"translated from(?: the \w+)? ?(?=:)|übersetzung von|перевод изд|"
    # Without a colon, these introduce the translator.
    r"(?:traduction de|trad\. de|traducci[oó]n de|traduzione di) ?(?=:))"
    r"(?:\.? ?: ?| (?:his|her|the author's) | (?=(?-i:[A-ZÀ-Þ])))(.+)",
    re.I,
)
_ORIGINAL_TITLE = re.compile(
    r"\W{0,2}(?:original (?:\w+ )?title|titre original|t[ií]tulo original|titolo originale|originaltitel|"
    r"(?:translated from .{0,30}|originally |first )published(?: in \w+)?(?: in \d+)?:? (?:as|under (?:the )?title))"
    r" ?:? ?(.+)",
    re.I,
)
_AFTER_TITLE = re.compile(
    r"(?<=\w{3})\. | / |(?:, \w+(?: \w+)?)? : |\.\.\.|\"?--|, (?:originally|first|published|which|by|\d\w+ ed)\b|"
    r"[,.] \d{4}\.?$| \(\d{4}\)\.?$"
)
_TRANSLATION_NOTE = re.compile(
    r"\W{0,2}(?:(?:vol\. \d+ of )?(?:an? )?(?:\w+ )?translation (?:of|from)|translated (?:from|by)|"
    r"traduit|traduction de|traducci[oó]n de|aus dem \w+\.? übers)",
    re.I,
)
_SOURCE_LANGUAGE = re.compile(
    r"(?:[Tt]ransl\w*\.?|[Tt]r\.|published) (?:\w+ ){0,3}?(?:from|in) (?:the )?(?:original )?([A-Z]\w+(?: [A-Z]\w+)?)|"
    r"[Tt]r(?:ad\w*)?\.? (?:de l['’]|du |del |dal |dall['’])(\w+)|[Aa]us dem (\w+isch)en"
)
_ORIGINAL_LABEL = re.compile(r"translation of|original title|titre original|originaltitel|traduction de", re.I)


class Origin(NamedTuple):
    languages: tuple[str, ...]
    uniform: UniformTitle
    is_translation: bool = False
    original_language: str | None = None


def read_origin(
    fields: Fields, content: ContentType, uniform: UniformTitle, responsibility: str, credits: tuple[Credit, ...]
) -> Origin:
    """Decide from the codes, titles, roles and notes whether a work is a translation, and of what.

    If `uniform` has no title, the result takes the original's from another field.
    """
    languages, originals, is_flagged = _coded(fields)
    languages = languages or uniform.languages
    if content not in _WORDED:
        # Subtitles and librettos set 041's flag on films and music that are not translated themselves.
        return Origin(languages, uniform, uniform.names_language)
    notes = [note for note in fields.values("500", "a") + fields.values("546", "a") if _HINT.search(note)]
    source = _source_entry(fields)
    is_stated = bool(
        source
        or uniform.names_language
        or fields.one("765")
        or any(credit.role == "trl" for credit in credits)
        or says_translated(responsibility)
        or any(_TRANSLATION_NOTE.match(note) for note in notes)
    )
    if not (is_stated or is_flagged or originals or notes):
        return Origin(languages, uniform)
    main = languages[0] if languages else None
    original = next((code for code in originals if code != main), None) or _named_source([responsibility, *notes], main)
    # A text in its own language, with a translation beside it or in a part of it, is still the original.
    if main in originals and not (uniform.languages[:1] == (main,) and original):
        return Origin(languages, uniform)
    if not (is_stated or is_flagged or original):
        return Origin(languages, uniform)
    if not uniform.title:
        uniform = source or _noted_title(notes) or uniform
    return Origin(languages, uniform, True, original)


def _coded(fields: Fields) -> tuple[tuple[str, ...], list[str], bool]:
    """The languages of the text, those of its original, and whether 041 calls it a translation."""
    languages = list(_codes(fields.fixed[35:38]))
    originals: list[str] = []
    is_flagged = False
    for field in fields.all("041"):
        texts: list[str] = []
        is_run_together = has_other_matter = False
        for code, value in field.subfields:
            if code in "ad":
                texts += _codes(value)
                is_run_together = is_run_together or len(_codes(value)) > 1
            elif code == "h":
                originals += _codes(value)
            elif code in "befgj":
                has_other_matter = True
        if field.indicator1 == "1" and not originals:
            if is_run_together:
                # Before $h was used, the original's code followed the text's: "engger".
                originals.append(texts.pop())
            is_flagged = not has_other_matter and len(texts) < 2
        languages += texts
    known = [code for code in dict.fromkeys(languages) if code != "mul"]
    return tuple(known or languages[:1]), originals, is_flagged


@lru_cache(maxsize=1024)
def _codes(text: str) -> tuple[str, ...]:
    """Read the language codes in a subfield, where several may be run together."""
    text = text.lower().strip(" .,;")
    whole = marc_language(text) if text.isalpha() else None
    codes = [whole] if whole else [marc_language(code) for code in re.findall("[a-z]{3}", text[:120])]
    return tuple(code for code in codes if code and code not in _NO_LANGUAGE)


def _source_entry(fields: Fields) -> UniformTitle | None:
    """The original's title from a field that is labelled as giving it."""
    for field in fields.all("765"):
        if title := clean(_AFTER_TITLE.split(first(field.subfields, "s") or first(field.subfields, "t"))[0]):
            return UniformTitle(title)
    for field in fields.all("246"):
        if _ORIGINAL_LABEL.match(first(field.subfields, "i")) and (uniform := read_uniform(field.subfields)).title:
            return uniform
    return translated_entry(fields)


def _noted_title(notes: list[str]) -> UniformTitle | None:
    """Find the original's title in a note such as "Translation of: ..."."""
    for pattern in (_TRANSLATION_OF, _ORIGINAL_TITLE):
        for note in notes:
            match = pattern.match(tidy(note))
            title = clean(clean(_AFTER_TITLE.split(match[1])[0]).strip('"')) if match else ""
            if title and " and as " not in title:
                return UniformTitle(title)
    return None


def _named_source(texts: list[str], main: str | None) -> str | None:
    """Find the original's language in words such as "translated from the French"."""
    for text in texts:
        for match in _SOURCE_LANGUAGE.finditer(text):
            name = match[1] or match[2] or match[3]
            code = (marc_language(name) or marc_language(name.split()[0])) if len(name) > 3 else None
            if code and code != main:
                return code
    return None
