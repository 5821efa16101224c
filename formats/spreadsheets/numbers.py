"""Numbers and codes, after what spreadsheets do to them."""

import re
from decimal import Decimal

from stdnum import isbn

from ...models.catalogue.kinds import IdentifierKind
from ..identifiers import normalise
from ..records import Identifier

_SCIENTIFIC = re.compile(r"(\d)[.,](\d+)[eE]\+?(\d{1,2})|(\d)()[eE]\+(\d{1,2})")
_SMALL_SCIENTIFIC = re.compile(r"\d(?:[.,]\d+)?[eE]\+0?[0-4]")
_FRACTION = re.compile(r"(?<=\d)[.,]0{1,2}$")
_GROUPED = re.compile(r"\d{1,3}(?:([,. '’])\d{3})(?:\1\d{3})*")
_BETWEEN_ISBNS = re.compile(r"[,;|/\n\[\]]|(?<=[\dXx]{9})\s+(?=\d{9})")


def read_code(text: str) -> str:
    """Read a card number or barcode that a spreadsheet may have taken for a number.

    Raises ValueError if digits were lost.
    """
    if found := _SCIENTIFIC.fullmatch(text):
        first, rest, exponent = (it for it in found.groups() if it is not None)
        if len(rest) != int(exponent):
            raise ValueError("was rounded by a spreadsheet: format the column as text, and enter or export it again")
        return first + rest
    return whole if (whole := _FRACTION.sub("", text)).isdecimal() else text


def _ungrouped(text: str) -> str:
    if _SMALL_SCIENTIFIC.fullmatch(text):
        text = f"{Decimal(text.replace(',', '.')).normalize():f}"
    text = _FRACTION.sub("", text)
    return re.sub(r"\D", "", text) if _GROUPED.fullmatch(text) else text


def read_count(text: str, most: int) -> int:
    digits = _ungrouped(text)
    if not (digits.isdecimal() and len(digits) < 10 and int(digits) <= most):
        raise ValueError(f"is not a whole number from 0 to {most:,}")
    return int(digits)


def read_year(text: str) -> int | None:
    text = _ungrouped(text)
    found = re.search(r"^-?\d{1,4}$|(?<!\d)[12]\d{3}(?!\d)|^[12]\d{3}(?=\d{4}$)", text)
    return int(found[0]) or None if found else None


def read_isbns(text: str, warnings: list[str]) -> list[Identifier]:
    """Read a cell's ISBNs, adding to `warnings` for faulty ones.

    Lost leading zeros are put back if the check digit then agrees.
    """
    found: dict[str, Identifier] = {}
    for cell in map(_ungrouped, re.split(r"\s*[\n;]\s*", text)):
        for part in [cell] if _SCIENTIFIC.fullmatch(cell) else filter(None, map(str.strip, _BETWEEN_ISBNS.split(cell))):
            try:
                code = read_code(part)
            except ValueError as fault:
                warnings.append(f"the ISBN “{part}” was left out, as it {fault}")
                continue
            if re.fullmatch(r"[0-9]{5,8}[0-9Xx]", code) and isbn.is_valid(code.zfill(10)):
                code = code.zfill(10)
            number = normalise(IdentifierKind.ISBN, code)
            if not (number and number.is_valid):
                warnings.append(f"“{part[:60]}” is not a valid ISBN")
            if number:
                found.setdefault(number.value, number)
    return [*found.values()]
