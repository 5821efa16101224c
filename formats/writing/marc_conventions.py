"""Giving new and rewritten MARC 21 fields their ISBD punctuation and their count of non-filing characters."""

import re

from pymarc import Field, Indicators, Record, Subfield

from ..articles import without_article
from ..records import WorkDescription
from ..text import fold

_IMPRINT = {"a": " ;", "b": " :", "c": ","}
_PERSON = {"d": ",", "e": ","}
_MARKS_BEFORE: dict[str, dict[str, str]] = {
    "245": {"b": " :", "c": " /", "n": ".", "p": "."}, "250": {"b": " /"}, "260": _IMPRINT, "264": _IMPRINT,
    "300": {"b": " :", "c": " ;", "e": " +"}, "490": {"v": " ;", "x": ","}, "830": {"v": " ;", "x": ","},
    "100": _PERSON, "700": _PERSON | {"t": "."}, "110": {"b": ".", "e": ","}, "710": {"b": ".", "e": ",", "t": "."},
    "111": {"j": ","}, "711": {"j": ",", "t": "."}, "650": {}, "651": {}, "655": {},
}  # fmt: skip
"""For each tag, the mark that ends the subfield before one with each code."""
_OPEN_ENDED = ("300", "490")
_ENDS_IN_MARK = re.compile(r"(?: [:;/=+]|,)\s*$")
_NON_FILING_INDICATOR = {
    **dict.fromkeys(("130", "630", "730", "740"), 0),
    **dict.fromkeys(("222", "240", "242", "243", "245", "440", "830"), 1),
}
_FIRST_WORD = re.compile(r"[\W_]*(\w{1,5})(?:['’ʼ]|-|\s)[\W_]*(?=\w)")
_NOT_AN_ARTICLE = re.compile(r"\W*(?:A (?:is for|to Z|B C|& )|Los Angeles|Las Vegas|El Salvador|El Paso|La Paz)")
_HYPHENATED_ARTICLES = ("al", "el", "ha", "he")


class Conventions:
    """Remembers a record's fields before it is revised, so that only those that change are touched afterwards."""

    def __init__(self, record: Record) -> None:
        self.record = record
        # Holding the field keeps its id from passing to a new one.
        self.before = {id(it): (it, it.indicators, [*it.subfields]) for it in record.fields}
        described = record.get_fields("245", "260", "264", "300")
        has_marks = any(_ENDS_IN_MARK.search(part.value) for it in described for part in it.subfields)
        has_stop = any(it.value().endswith(".") for it in record.get_fields("245"))
        self.uses_isbd = has_marks or (has_stop and str(record.leader)[18] in "ai")

    def apply(self, work: WorkDescription) -> None:
        language = next(iter(work.languages), None)
        for field in self.record.fields:
            _, indicators, old = self.before.get(id(field), (None, None, []))
            if field.subfields == old:
                continue
            if field.tag in _NON_FILING_INDICATOR:
                is_original = work.is_translation and field.tag in ("130", "240")
                _set_non_filing(field, indicators, old, work.original_language if is_original else language)
            if self.uses_isbd and field.tag in _MARKS_BEFORE:
                _punctuate(field, old)


def non_filing_characters(title: str, language: str | None) -> int:
    """Count the characters of a leading article, with the signs and spaces around it."""
    first = _FIRST_WORD.match(title)
    if not first or _NOT_AN_ARTICLE.match(title) or first.end() > 9:
        return 0
    word, after = fold(first[1]), title[first.end(1)]
    if after == "-" and word not in _HYPHENATED_ARTICLES:
        return 0
    return first.end() if without_article(f"{word} x", language) == "x" else 0


def _set_non_filing(field: Field, indicators: Indicators | None, old: list[Subfield], language: str | None) -> None:
    at, title = _NON_FILING_INDICATOR[field.tag], field.get("a") or ""
    count = str(non_filing_characters(title, language))
    was = next((it.value for it in old if it.code == "a"), "")
    # The cataloguer knew the title's language, so their count holds while the title begins as it did.
    if indicators and indicators[at] in "123456789" and title.startswith(was[: int(indicators[at]) + 1]):
        count = indicators[at]
    field.indicators = Indicators(count, field.indicator2) if at == 0 else Indicators(field.indicator1, count)


def _punctuate(field: Field, old: list[Subfield]) -> None:
    """End each subfield with the mark that the next one calls for, unless both stand as they did."""
    marks = _MARKS_BEFORE[field.tag]
    old = [it for it in old if not it.code.isdigit()]
    old_codes = [*(it.code for it in old), ""]
    followed_by = dict(zip(old, old_codes[1:], strict=True))
    places = [at for at, it in enumerate(field.subfields) if not it.code.isdigit()]
    next_codes = [*(field.subfields[at].code for at in places[1:]), ""]
    has_stop = field.tag not in _OPEN_ENDED and (not old or field.tag == "245" or old[-1].value.endswith("."))
    for at, next_code in zip(places, next_codes, strict=False):
        part = field.subfields[at]
        # A new subtitle may stand where a parallel title did, which had another mark before it.
        is_before_new_subtitle = field.tag == "245" and next_code == "b" and field.get("b") not in dict(old).values()
        if followed_by.get(part) == next_code and not is_before_new_subtitle:
            continue
        text = _ENDS_IN_MARK.sub("", part.value)
        if followed_by.get(part) == "" and re.search(r"(?:[^\W\d]{5}|[\d\])])\.$", text):
            text = text[:-1]
        mark = marks.get(next_code, "") if next_code else "." * has_stop
        if (mark == "." and text.endswith((".", "?", "!", "-"))) or (mark == "," and text.endswith("-")):
            mark = ""
        if mark == "." and field.tag != "245" and text.endswith(("]", ")")):
            mark = ""
        field.subfields[at] = Subfield(part.code, text + mark)
