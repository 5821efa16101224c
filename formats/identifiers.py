"""Standard numbers and control numbers, in the one form that is stored."""

import re
from collections.abc import Callable
from urllib.parse import unquote

from stdnum import isbn, issn

from ..models.catalogue.kinds import IdentifierKind
from .records import Identifier

MAX_LENGTH = 200
OCLC_AGENCY = "ocolc"

_DASHES = "-‐‑‒–—−"
_WITHOUT_SEPARATORS = str.maketrans("хХ", "XX", _DASHES + " .")
_LABEL = re.compile(r"(?:urn:)?(?:[ep]-?)?(?:isbn(?:[- ]?1[03](?=[: ]))?|issn(?:-l)?|sbn)[: ]*", re.I)
# Spaces divide a number's groups, but also end it ("0385133553 2 v."), so whole lengths are tried first.
_GROUPED = rf"(?<![0-9])(?:[0-9][{_DASHES} .]{{0,2}}){{%s}}[0-9XxхХ](?![{_DASHES}]?[0-9])"
_ISBN_SHAPES = [re.compile("(?=9.?7.?[89])" + _GROUPED % 12), re.compile(_GROUPED % 9), re.compile(_GROUPED % 8)]
_ISSN_SHAPE = re.compile(_GROUPED % 7)
_ANY_NUMBER = re.compile(r"\w*[0-9][\w-]*")
_DOI = re.compile(r"10\.[0-9]{4,9}(?:\.[0-9]+)*/\S+")
_DOI_LABEL = re.compile(r"^(?:doi:?|https?://(?:dx\.)?doi\.org/)\s*", re.I)
_LCCN_LABEL = re.compile(r"^(?:\(dlc\)|lccn:?|(?:https?://)?lccn\.loc\.gov/)")
_LCCN = re.compile(r"[a-z]{0,3}[0-9]{8}|[a-z]{0,2}[0-9]{10}")
_OCLC = re.compile(
    r"(?:\(ocolc\)|ocolc|oclc[:#]?|\S*worldcat\.org/oclc/)?\s*(?:ocm|ocn|on|ocl7)?\s*0*([1-9][0-9]*)\.?", re.I
)
_AGENCY = re.compile(r"\(([^()]*)\)\s*(.*)")


def normalise(kind: IdentifierKind, text: str) -> Identifier | None:
    """The identifier that `text` holds, or None. A faulty number is kept, marked invalid, so that it can be found."""
    text = " ".join(text[: 4 * MAX_LENGTH].split())
    found = _READERS[kind](text) if text else None
    return found if found and 0 < len(found.value) <= MAX_LENGTH else None


def spellings(text: str) -> set[tuple[IdentifierKind, str]]:
    """Every kind and stored value that a typed identifier might mean."""
    found = {(kind, number.value) for kind in IdentifierKind if (number := normalise(kind, text))}
    whole = " ".join(text.split())
    # A DOI or a control number may well contain digits that would pass for a standard number.
    if _DOI.search(unquote(whole)) or not _LABEL.sub("", whole, count=1)[:1].isdigit():
        standard_kinds = (IdentifierKind.ISBN, IdentifierKind.ISSN)
        found = {(kind, value) for kind, value in found if kind not in standard_kinds or value == whole.upper()}
    if 0 < len(whole) <= MAX_LENGTH:
        found.add((IdentifierKind.CONTROL_NUMBER, whole))
    return found


def _isbn(text: str) -> Identifier | None:
    text = _LABEL.sub("", text, count=1)
    matches = [match for shape in _ISBN_SHAPES if (match := shape.search(text))]
    for match in matches:
        digits = _compact(match[0])
        if _is_whole(match, matches) and isbn.is_valid(digits):
            value = digits if len(digits) == 13 else isbn.to_isbn13(digits.zfill(10))
            return Identifier(IdentifierKind.ISBN, value, qualifier=_qualifier(text[match.end() :]))
    return _faulty(IdentifierKind.ISBN, text, matches[0] if matches else _ANY_NUMBER.search(text))


def _is_whole(match: re.Match[str], matches: list[re.Match[str]]) -> bool:
    """Whether a match is a whole number and not part of a longer, faulty one, which could pass the check by chance."""
    return match is matches[0] or (match.start() == matches[0].start() and " " not in match[0])


def _issn(text: str) -> Identifier | None:
    text = _LABEL.sub("", text, count=1)
    match = _ISSN_SHAPE.match(text.lstrip("([ "))
    if not match:
        return _faulty(IdentifierKind.ISSN, text, _ANY_NUMBER.search(text))
    digits = _compact(match[0])
    return Identifier(IdentifierKind.ISSN, f"{digits[:4]}-{digits[4:]}", is_valid=issn.is_valid(digits))


def _faulty(kind: IdentifierKind, text: str, match: re.Match[str] | None) -> Identifier | None:
    """Keep a number that failed its check, marked as invalid."""
    # A few digits are a price or a volume's number.
    if not match or len(value := _compact(match[0])) < 5:
        return None
    return Identifier(kind, value, qualifier=_qualifier(text[match.end() :]), is_valid=False)


def _compact(number: str) -> str:
    return number.translate(_WITHOUT_SEPARATORS).upper()


def _qualifier(text: str) -> str | None:
    return text.strip(" :;,").replace(") (", "; ").removesuffix(").").strip("()[] ").lstrip(". ")[:MAX_LENGTH] or None


def _doi(text: str) -> Identifier | None:
    if match := _DOI.search(unquote(re.split("[?#]", text)[0]) if "://" in text else text):
        return Identifier(IdentifierKind.DOI, match[0].rstrip(".,;").lower())
    return Identifier(IdentifierKind.DOI, _DOI_LABEL.sub("", text).lower(), is_valid=False)


def _lccn(text: str) -> Identifier | None:
    value = _LCCN_LABEL.sub("", text.lower()).partition("/")[0].replace(" ", "").strip("^#\\.")
    year, hyphen, serial = value.partition("-")
    if hyphen:
        value = year + serial.zfill(6)
    if _LCCN.fullmatch(value):
        return Identifier(IdentifierKind.LCCN, value)
    return Identifier(IdentifierKind.LCCN, value, is_valid=False) if _ANY_NUMBER.search(value) else None


def _oclc(text: str) -> Identifier | None:
    match = _OCLC.fullmatch(text)
    return Identifier(IdentifierKind.OCLC, match[1], OCLC_AGENCY) if match else None


def _control_number(text: str) -> Identifier | None:
    if match := _AGENCY.fullmatch(text):
        return Identifier(IdentifierKind.CONTROL_NUMBER, match[2], match[1].strip().lower()[:MAX_LENGTH] or None)
    return Identifier(IdentifierKind.CONTROL_NUMBER, text)


_READERS: dict[IdentifierKind, Callable[[str], Identifier | None]] = {
    IdentifierKind.ISBN: _isbn,
    IdentifierKind.ISSN: _issn,
    IdentifierKind.DOI: _doi,
    IdentifierKind.LCCN: _lccn,
    IdentifierKind.OCLC: _oclc,
    IdentifierKind.CONTROL_NUMBER: _control_number,
}
