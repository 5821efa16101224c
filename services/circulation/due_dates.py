"""When a loan is due, how late it is, and what that costs."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from enum import StrEnum, auto
from typing import Any

from ...models.circulation.policies import AccessKind
from ..places.opening_hours import Calendar, today_at

SOON = timedelta(days=3)
DUNNING_DAYS = (0, 7, 21)
"""How many days overdue a loan is at each dunning level."""


class LoanStatus(StrEnum):
    OK = auto()
    SOON = auto()
    OVERDUE = auto()
    RETURNED = auto()
    LOST = auto()
    CLAIMED_RETURNED = auto()


def status_of(loan: Any, now: datetime) -> LoanStatus:
    if loan.outcome:
        return LoanStatus(loan.outcome)
    if now > loan.due_at:
        return LoanStatus.OVERDUE
    return LoanStatus.SOON if now >= loan.due_at - SOON else LoanStatus.OK


def due_after(calendar: Calendar, start: datetime, access: AccessKind, days: int, hours: int | None) -> datetime:
    """Return when a loan that begins at `start` is due, by its kind of access and the library's opening hours."""
    if access is AccessKind.SHORT_LOAN:
        due = start + timedelta(hours=hours or 1)
        return due if calendar.is_open(due) else min(due, calendar.closing_after(start))
    if access is AccessKind.READING_ROOM:
        return calendar.closing_after(start)
    return calendar.end_of(calendar.open_day_from(today_at(calendar, start) + timedelta(days)))


def cut_short(calendar: Calendar, due: datetime, card_ends: date | None, reserved_from: datetime | None) -> datetime:
    """Return the earliest of the due time, the end of the card's last day, and the start of a reservation."""
    return min(filter(None, (due, calendar.end_of(card_ends) if card_ends else None, reserved_from)))


def days_overdue(library: Any, due_at: datetime, at: datetime) -> int:
    return max(0, (today_at(library, at) - today_at(library, due_at)).days)


def dunning_level(library: Any, due_at: datetime, at: datetime) -> int:
    return sum(days_overdue(library, due_at, at) >= days for days in DUNNING_DAYS) if at > due_at else 0


def fine_for(library: Any, loan: Any, at: datetime) -> Decimal:
    """Return the fine for a loan that comes back at this time.

    There is none within the grace days, and past them every overdue day counts. Being hours late on the due day counts
    as one day.
    """
    days = max(days_overdue(library, loan.due_at, at), at > loan.due_at)
    fine: Decimal = loan.fine_per_day * days if days > loan.grace_days else Decimal(0)
    return fine if loan.fine_cap is None else min(fine, loan.fine_cap)
