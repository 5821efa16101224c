"""A row of open loans. The copy is already out, so limits and blocks that would stop a new loan do not apply."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from sqlalchemy import select, true

from ....models import tables as db
from ....models.core import clock
from ...circulation.due_dates import SOON, dunning_level
from ...circulation.lending import Case, case_of, hand_over, new_loan
from ...people.memberships import by_card
from ...places.opening_hours import today_at
from ...writing.refusals import ErrorCode
from ...writing.transaction import Desk, for_update
from ..records.matching import Verdict
from .copies import by_mark
from .entering import Cells, Entered, Sitting, named_library


def _instant(text: str | None, library: db.Library, of_day: Callable[[date], datetime]) -> datetime | None:
    if text is None:
        return None
    if "T" not in text:
        return of_day(date.fromisoformat(text))
    moment = datetime.fromisoformat(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(library.time_zone))


async def enter_loan(desk: Desk, cells: Cells, sitting: Sitting) -> Entered:
    library_id = await named_library(desk, cells, sitting)
    item = await by_mark(desk, cells, library_id)
    if item is None:
        mark = cells.get("barcode") or cells.get("accession_number")
        desk.refuse(ErrorCode.NOT_FOUND, f"There is no copy {mark}." if mark else "The row names no copy.")
    card = await by_card(desk, cells.get("card", ""), true())
    desk.check()
    assert item
    assert card
    assert desk.access
    library = await desk.session.get_one(db.Library, library_id or item.library_id or card.library_id)
    desk.access.admit_at(desk.viewer, "import", library.id)
    case = await case_of(desk, item, card, library, clock.now())
    lent = _instant(
        cells.get("lent_on"), library, lambda day: datetime.combine(day, time(), ZoneInfo(library.time_zone))
    )
    due = _instant(cells.get("due_on"), library, case.calendar.end_of)
    if lent and lent > case.at:
        desk.refuse(ErrorCode.INVALID, "The day on which it was lent is in the future.")
    if lent and due and today_at(library, due) < today_at(library, lent):
        desk.refuse(ErrorCode.INVALID, "It would be due before it was lent.")
    desk.check()
    renewals = int(cells.get("renewals", 0))
    loans = select(db.Loan).filter_by(item_id=item.id).order_by(db.Loan.id.desc())
    for loan in await desk.session.scalars(for_update(loans)):
        if loan.closed_at is None:
            return Entered(await _correct(desk, case, loan, due, renewals, sitting), (loan.id,))
        # It was imported before, and has ended since.
        is_same = loan.lent_at == lent if lent else due in (None, loan.due_at)
        if is_same and loan.membership_id in (None, card.id):
            return Entered(Verdict.UNCHANGED)
    return Entered(Verdict.CREATED, ((await _open(desk, case, lent, due, renewals)).id,))


def _set_due(case: Case, loan: db.Loan, due: datetime) -> None:
    """The notices that have fallen due count as sent, since that was the old system's task."""
    loan.due_at, loan.was_reminded = due, due <= case.at + SOON
    loan.dunning_level = dunning_level(case.library, due, case.at)


async def _correct(
    desk: Desk, case: Case, loan: db.Loan, due: datetime | None, renewals: int, sitting: Sitting
) -> Verdict:
    if loan.membership_id != case.card.id:
        desk.stop(ErrorCode.ITEM_UNAVAILABLE, "This copy is on loan to another member.")
    await desk.authorise(loan)
    if due in (None, loan.due_at) or loan.renewals > renewals:
        return Verdict.UNCHANGED
    if loan.id in sitting.taken:
        desk.stop(ErrorCode.DUPLICATE, "An earlier row has this loan, with another due date.")
    assert due
    if today_at(case.library, due) < loan.lent_on:
        desk.stop(ErrorCode.INVALID, "It would be due before it was lent.")
    loan.renewals = renewals
    _set_due(case, loan, due)
    return Verdict.UPDATED


async def _open(desk: Desk, case: Case, lent: datetime | None, due: datetime | None, renewals: int) -> db.Loan:
    item, terms = case.item, case.terms
    if item.kind.is_digital:
        desk.stop(ErrorCode.NOT_FOR_LOAN, "A digital copy is not lent at the desk.")
    lent = lent or (due - timedelta(terms.loan_days) if due and due < case.at else case.at)
    loan = new_loan(desk, case, lent)
    loan.renewals = renewals
    _set_due(case, loan, due or case.due(lent, loan.access))
    await hand_over(desk, case, loan)
    return loan
