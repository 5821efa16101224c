"""When each issue of a subscription should come, and what it should be numbered."""

from datetime import date
from typing import Any, NamedTuple

from dateutil.relativedelta import relativedelta

from ...models.serials import SerialFrequency as Frequency

_MONTHS = {
    Frequency.MONTHLY: 1,
    Frequency.EVERY_TWO_MONTHS: 2,
    Frequency.QUARTERLY: 3,
    Frequency.THREE_A_YEAR: 4,
    Frequency.TWICE_A_YEAR: 6,
    Frequency.YEARLY: 12,
}
_DAYS = {Frequency.DAILY: 1, Frequency.WEEKLY: 7, Frequency.FORTNIGHTLY: 14}


class Prediction(NamedTuple):
    volume_number: int | None
    number: int
    expected_on: date


def _day(first: date, frequency: Frequency, index: int) -> date:
    """Return the day on which an issue is due.

    It is counted from the first issue, so that the 31st does not become the 28th for good.
    """
    if frequency in _DAYS:
        return first + relativedelta(days=_DAYS[frequency] * index)
    if frequency is Frequency.TWICE_A_MONTH:
        return first + relativedelta(months=index // 2, days=14 * (index % 2))
    return first + relativedelta(months=_MONTHS[frequency] * index)


def predict(pattern: Any, index: int) -> Prediction:
    """The issue that comes `index` after a subscription's first.

    Without a number of issues to the volume, a volume is a year's worth, and for a daily or weekly a calendar year.
    """
    day, count = _day(pattern.starts_on, pattern.frequency, index), pattern.first_number + index
    if pattern.first_volume is None:
        return Prediction(None, count, day)
    if pattern.frequency in _DAYS and not pattern.issues_per_volume:
        years = day.year - pattern.starts_on.year
        in_year = (day - date(day.year, 1, 1)).days // _DAYS[pattern.frequency] + 1
        number = in_year if years and not pattern.is_numbered_through else count
        return Prediction(pattern.first_volume + years, number, day)
    size = pattern.issues_per_volume or (12 // _MONTHS[pattern.frequency] if pattern.frequency in _MONTHS else 24)
    volumes, within = divmod((pattern.first_number - 1) % size + index, size)
    restarts = volumes and not pattern.is_numbered_through
    return Prediction(pattern.first_volume + volumes, within + 1 if restarts else count, day)
