"""A row of open loans. The copy is already out, so limits and blocks that would stop a new loan do not apply."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from sqlalchemy import select, true

from ....models import tables as db
from ....models.core import clock
from ...circulation.due_dates import SOON, dunning_level
from ...circulation.lending import LoanContext, hand_over, loan_context, new_loan
from ...people.memberships import by_card
from ...places.opening_hours import today_at
from ...writing import ErrorCode, Transaction, for_update
from ..records.matching import Verdict
from .copies import by_mark
from .entering import Cells, Entered, SheetState, named_library


def _instant(text: str | None, library: db.Library, of_day: Callable[[date], datetime]) -> datetime | None:
    if text is None:
        return None
    if "T" not in text:
        return of_day(date.fromisoformat(text))
    moment = datetime.fromisoformat(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(library.time_zone))


async def enter_loan(transaction: Transaction, cells: Cells, sheet_state: SheetState) -> Entered:
    library_id = await named_library(transaction, cells, sheet_state)
    item = await by_mark(transaction, cells, library_id)
    if item is None:
        mark = cells.get("barcode") or cells.get("accession_number")
        transaction.refuse(ErrorCode.NOT_FOUND, f"There is no copy {mark}." if mark else "The row names no copy.")
    card = await by_card(transaction, cells.get("card", ""), true())
    transaction.check()
    assert item
    assert card
    assert transaction.access
    library = await transaction.session.get_one(db.Library, library_id or item.library_id or card.library_id)
    transaction.access.admit_at(transaction.viewer, "import", library.id)
    case = await loan_context(transaction, item, card, library, clock.now())
    lent = _instant(
        cells.get("lent_on"), library, lambda day: datetime.combine(day, time(), ZoneInfo(library.time_zone))
    )
    due = _instant(cells.get("due_on"), library, case.calendar.end_of)
    if lent and lent > case.at:
        transaction.refuse(ErrorCode.INVALID, "The day on which it was lent is in the future.")
    if lent and due and today_at(library, due) < today_at(library, lent):
        transaction.refuse(ErrorCode.INVALID, "It would be due before it was lent.")
    transaction.check()
    renewals = int(cells.get("renewals", 0))
    loans = select(db.Loan).filter_by(item_id=item.id).order_by(db.Loan.id.desc())
    for loan in await transaction.session.scalars(for_update(loans)):
        if loan.closed_at is None:
            return Entered(await _correct(transaction, case, loan, due, renewals, sheet_state), (loan.id,))
        # It was imported before, and has ended since.
        is_same = loan.lent_at == lent if lent else due in (None, loan.due_at)
        if is_same and loan.membership_id in (None, card.id):
            return Entered(Verdict.UNCHANGED)
    return Entered(Verdict.CREATED, ((await _open(transaction, case, lent, due, renewals)).id,))


def _set_due(case: LoanContext, loan: db.Loan, due: datetime) -> None:
    """The notices that have fallen due count as sent, since that was the old system's task."""
    loan.due_at, loan.was_reminded = due, due <= case.at + SOON
    loan.dunning_level = dunning_level(case.library, due, case.at)


async def _correct(
    transaction: Transaction,
    case: LoanContext,
    loan: db.Loan,
    due: datetime | None,
    renewals: int,
    sheet_state: SheetState,
) -> Verdict:
    if loan.membership_id != case.card.id:
        transaction.stop(ErrorCode.ITEM_UNAVAILABLE, "This copy is on loan to another member.")
    await transaction.authorise(loan)
    if due in (None, loan.due_at) or loan.renewals > renewals:
        return Verdict.UNCHANGED
    if loan.id in sheet_state.taken:
        transaction.stop(ErrorCode.DUPLICATE, "An earlier row has this loan, with another due date.")
    assert due
    if today_at(case.library, due) < loan.lent_on:
        transaction.stop(ErrorCode.INVALID, "It would be due before it was lent.")
    loan.renewals = renewals
    _set_due(case, loan, due)
    return Verdict.UPDATED


async def _open(
    transaction: Transaction, case: LoanContext, lent: datetime | None, due: datetime | None, renewals: int
) -> db.Loan:
    item, terms = case.item, case.terms
    if item.kind.is_digital:
        transaction.stop(ErrorCode.NOT_FOR_LOAN, "A digital copy is not lent at the desk.")
    lent = lent or (due - timedelta(terms.loan_days) if due and due < case.at else case.at)
    loan = new_loan(transaction, case, lent)
    loan.renewals = renewals
    _set_due(case, loan, due or case.due(lent, loan.access))
    await hand_over(transaction, case, loan)
    return loan
