"""Dates as people and spreadsheets spell them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from dateutil import parser

from ..text import fold
from .choices import DateOrder

_MONTHS = (
    "jan янв січ", "feb fev фев лют", "mar mrz maer мар бер", "apr abr апр кві", "may mai май мая тра", "jun июн чер",
    "jul июл лип", "aug ago авг сер", "sep set сен вер", "oct okt out окт жов", "nov ноя лис", "dec dez дек гру",
)  # fmt: skip
_MONTH_PREFIXES = [tuple(fold(names).split()) for names in _MONTHS]
_NUMERIC = re.compile(r"(\d{1,2}) ?([./ -]) ?(\d{1,2}) ?\2 ?(\d{4}|\d\d)\.?")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[./ -] ?(\d{1,2})[./ -] ?(\d{1,2})\.?|(\d\d)(\d\d))")
_TIME = re.compile(r"(?:T|,? )(\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:Z|UTC|[+-]\d\d(?::?\d\d)?)?)$", re.I)
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?")
_YEAR_MARK = re.compile(r" ?(?:г|р|года|року)\.?$")


def _without_time(text: str) -> tuple[str, str | None]:
    # LibraryThing puts dates in brackets, to keep spreadsheets from changing them.
    text = text.strip("[]() ")
    found = _TIME.search(text)
    return _YEAR_MARK.sub("", text[: found.start()] if found else text).strip(), found[1] if found else None


def order_of(texts: Iterable[str]) -> DateOrder | None:
    """The order that a sheet's dates prove, if they prove one and only one."""
    numeric = (found for text in texts if (found := _NUMERIC.fullmatch(_without_time(text[:60])[0])))
    pairs = {(int(it[1]), int(it[3])) for it in numeric}
    orders = {DateOrder.DMY if a > 12 else DateOrder.MDY for a, b in pairs if min(a, b) <= 12 < max(a, b) <= 31}
    return orders.pop() if len(orders) == 1 else None


def _year(digits: str, is_past: bool) -> int:
    """Expand a two-digit year to the latest that is at most 30 years ahead, or not ahead at all if `is_past`."""
    if len(digits) > 2:
        return int(digits)
    latest = date.today().year + (0 if is_past else 30)
    return latest - (latest - int(digits)) % 100


class _Ambiguous(ValueError):
    """The date could have either the day or the month first."""


def _day(text: str, order: DateOrder | None, is_past: bool) -> date:
    if found := _YEAR_FIRST.fullmatch(text):
        return date(*map(int, filter(None, found.groups())))
    if found := _SERIAL.fullmatch(text):
        return date(1899, 12, 30) + timedelta(int(found[1]))
    if found := _NUMERIC.fullmatch(text):
        day, month = int(found[1]), int(found[3])
        if order is None and found[2] != "." and day != month and max(day, month) <= 12:
            raise _Ambiguous
        if order is DateOrder.MDY or (order is None and month > 12):
            day, month = month, day
        return date(_year(found[4], is_past), month, day)
    words = re.findall(r"[^\W\d]{3,}", fold(text))
    # The last such word is the month, since a weekday comes first and may start like a month.
    *_, month = (
        number for word in words for number, starts in enumerate(_MONTH_PREFIXES, 1) if word.startswith(starts)
    )
    first, last = re.findall(r"\d+", text)
    return date(int(first), month, int(last)) if len(first) == 4 else date(_year(last, is_past), month, int(first))


def read_date(text: str, order: DateOrder | None, *, is_past: bool = False) -> str:
    """Convert a date to ISO 8601, with the time if there is one.

    Raises ValueError with a message that completes a sentence about the cell.
    """
    day_text, time_text = _without_time(text[:60])
    try:
        day = _day(day_text, order, is_past)
        moment = parser.parse(time_text, default=datetime(day.year, day.month, day.day)) if time_text else None
        written = moment.isoformat() if moment and (moment.hour or moment.minute) else day.isoformat()
    except _Ambiguous:
        raise ValueError("could have the day or the month first: say which with --dates dmy or --dates mdy") from None
    except (ValueError, OverflowError):
        raise ValueError("is not a date" + (f" in the order {order} (see --dates)" if order else "")) from None
    if not 1800 <= day.year <= 2200:
        raise ValueError("is not between the years 1800 and 2200")
    return written
