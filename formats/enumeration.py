"""Volume and issue numbers as citations word them."""

import re

from .records import Host

_NUMBERS = re.compile(r"(?:[^\W\d]{1,7}\.? ?)?(\d{1,7})(?: ?[-‐–—/&,]+ ?(\d{1,7}))?\.?")
_SUPPLEMENT = re.compile(r"s\d|supp|spec|sonder|part|pt", re.I)
_ROMAN = re.compile(r"(?=.)C{0,3}(?:XC|XL|L?X{0,3})(?:IX|IV|V?I{0,3})")
_LONGEST = 200


def _roman(text: str) -> int:
    values = [{"I": 1, "V": 5, "X": 10, "L": 50, "C": 100}[letter] for letter in text]
    return sum(-value if value < after else value for value, after in zip(values, [*values[1:], 0], strict=True))


def host_of(title: str, issns: tuple[str, ...], volume: str, issue: str, pages: str, year: int | None) -> Host:
    """Describe where an article appeared, from a citation's words.

    An issue such as "3-4" is combined, and one such as "Suppl 2" or "Spring" has a label in place of a number.
    """
    in_volume = re.search(r"(?<!\d)\d{1,7}(?!\d)", volume)
    volume_number = (
        int(in_volume[0]) if in_volume else _roman(volume.upper()) if _ROMAN.fullmatch(volume.upper()) else None
    )
    numbers = None if _SUPPLEMENT.match(issue) else _NUMBERS.fullmatch(issue)
    first, last = (int(numbers[1]), int(numbers[2] or 0)) if numbers else (None, 0)
    return Host(
        title=title or None,
        issns=tuple(dict.fromkeys(issns)),
        volume=volume_number,
        issue=first,
        last_issue=last if first is not None and first < last < first + 100 else None,
        label=None if numbers else issue[:_LONGEST] or None,
        pages=re.sub(r" ?[-‐–—]+ ?", "–", pages)[:_LONGEST] or None,
        year=year,
    )
