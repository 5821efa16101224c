"""Class marks, and telling their scheme from its name or from the shape of a call number."""

import re
from functools import cache, lru_cache

from ...models.catalogue.kinds import ClassScheme
from ..records import ClassMark
from .notations import shipped_classes

MARK_LENGTH = 200
_NAMES = {
    ClassScheme.LCC: r"\blcco?\b|library of congress classification|id\.loc\.gov/authorities/classification",
    ClassScheme.DDC: r"\bddc(\b|\d)|dewey",
    ClassScheme.UDC: r"\budc(\b|data)|\budk\b|удк|universal decimal",
    ClassScheme.BBK: r"\b(ru)?bbk|ббк",
}
_SEGMENTATION = re.compile(r"(?<=[\d.])[/'′](?=[\d.])")
_COLLECTION = r"(?:[A-Za-z]+\.? )??"
_LCC = re.compile(rf"{_COLLECTION}(([A-Z]{{1,3}})(?: ?\d{{1,4}}(?:\.\d+)?(?= ?\.? ?[A-Z]\d)|\d{{1,4}}\.\d+(?= |$)))")
_DEWEY = re.compile(rf"{_COLLECTION}[jJR]?(\d{{3}}(?:\.\d+(?= |$)|(?= [A-Za-z])))")
_BBK = re.compile(r"(\d\d(?:\.\d|\(\d|[яр]\d|(?= [А-ЯЁІЇЄ]))[^\s/]*)")
_UDC = re.compile(r"(\d{3}\.\d{3}\.\d\S*|\d{1,3}(?:\.\d{1,3})*\(\d[\d.]*\)\S*)")
_THREE_DIGITS = re.compile(r"(\d{3}(?:\.\d[^\s/]*|(?= )))")
_CYRILLIC = re.compile("[А-яЁёІіЇїЄє]")


@lru_cache(maxsize=256)
def scheme_named(name: str) -> ClassScheme | None:
    """Return the scheme that a source code, a title or a URI names."""
    return next((scheme for scheme, pattern in _NAMES.items() if re.search(pattern, name.lower())), None)


def class_mark(scheme: str, text: str) -> ClassMark:
    """Make a mark. Dewey's segmentation signs are left out, as nobody types them: 823/.914 is 823.914."""
    text = " ".join(text[:MARK_LENGTH].split())
    return ClassMark(scheme[:MARK_LENGTH], _SEGMENTATION.sub("", text) if scheme == ClassScheme.DDC else text)


@cache
def _lcc_letters() -> set[str]:
    return {it.notation for it in shipped_classes() if it.scheme is ClassScheme.LCC}


@lru_cache(maxsize=1 << 12)
def mark_in_call_number(call_number: str) -> ClassMark | None:
    """Return the class mark that a call number starts with, after a word such as "REF".

    Its shape must leave little doubt, since "CD 1234" and "512" are more often running numbers than classes.
    """
    text = class_mark(ClassScheme.DDC, call_number).mark
    if (found := _LCC.match(text)) and found[2][: 2 if found[2][0] == "K" else 3] in _lcc_letters():
        return ClassMark(ClassScheme.LCC.value, found[1].replace(" ", ""))
    if _CYRILLIC.search(text):
        shapes = ((ClassScheme.BBK, _BBK), (ClassScheme.UDC, _THREE_DIGITS))
    else:
        shapes = ((ClassScheme.UDC, _UDC), (ClassScheme.DDC, _DEWEY))
    return next((ClassMark(scheme.value, found[1]) for scheme, shape in shapes if (found := shape.match(text))), None)
