"""A row of open loans. The copy is already out, so limits and blocks that would stop a new loan do not apply."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from sqlalchemy import select, true

from ....models import tables as db
from ....models.catalogue.kinds import ItemStatus
from ....models.core import clock
from ...circulation.due_dates import SOON, dunning_level
from ...circulation.lending import LoanContext, hand_over, loan_context, new_loan
from ...circulation.states import set_copy_status
from ...people.memberships import by_card
from ...places.opening_hours import today_at
from ...writing import ErrorCode, Transaction, for_update
from ..records.matching import Verdict
from .copies import find_copy
from .entering import Cells, Entered, SheetState, named_library


def _instant(text: str | None, zone: ZoneInfo, of_day: Callable[[date], datetime]) -> datetime | None:
    """Read a date or a time. `of_day` chooses the moment for a bare date."""
    if text is None:
        return None
    if "T" not in text:
        return of_day(date.fromisoformat(text))
    moment = datetime.fromisoformat(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=zone)


async def enter_loan(transaction: Transaction, cells: Cells, sheet_state: SheetState) -> Entered:
    """Record the loan on a row, or correct its due date if it is already recorded."""
    library_id = await named_library(transaction, cells, sheet_state)
    item = await find_copy(transaction, cells, library_id)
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
    context = await loan_context(transaction, item, card, library, clock.now())
    zone = ZoneInfo(library.time_zone)
    lent = _instant(cells.get("lent_on"), zone, lambda day: datetime.combine(day, time(), zone))
    due = _instant(cells.get("due_on"), zone, context.calendar.end_of)
    if lent and lent > context.at:
        transaction.refuse(ErrorCode.INVALID, "The day on which it was lent is in the future.")
    if lent and due and today_at(library, due) < today_at(library, lent):
        transaction.refuse(ErrorCode.INVALID, "It would be due before it was lent.")
    transaction.check()
    renewals = int(cells.get("renewals", 0))
    loans = select(db.Loan).filter_by(item_id=item.id).order_by(db.Loan.id.desc())
    for loan in await transaction.session.scalars(for_update(loans)):
        if loan.closed_at is None:
            return Entered(await _correct(transaction, context, loan, due, renewals, sheet_state.taken), (loan.id,))
        # It was imported before, and has ended since.
        is_same = loan.lent_at == lent if lent else due in (None, loan.due_at)
        if is_same and loan.membership_id in (None, card.id):
            return Entered(Verdict.UNCHANGED)
    return Entered(Verdict.CREATED, ((await _open(transaction, context, lent, due, renewals)).id,))


def _set_due(context: LoanContext, loan: db.Loan, due: datetime) -> None:
    """Set a loan's due date. The notices that have fallen due count as sent, since that was the old system's task."""
    loan.due_at, loan.was_reminded = due, due <= context.at + SOON
    loan.dunning_level = dunning_level(context.library, due, context.at)


async def _correct(
    transaction: Transaction, context: LoanContext, loan: db.Loan, due: datetime | None, renewals: int, taken: set[int]
) -> Verdict:
    if loan.membership_id != context.card.id:
        transaction.stop(ErrorCode.ITEM_UNAVAILABLE, "This copy is on loan to another member.")
    await transaction.authorise(loan)
    if due in (None, loan.due_at) or loan.renewals > renewals:
        return Verdict.UNCHANGED
    if loan.id in taken:
        transaction.stop(ErrorCode.DUPLICATE, "An earlier row has this loan, with another due date.")
    assert due
    if today_at(context.library, due) < loan.lent_on:
        transaction.stop(ErrorCode.INVALID, "It would be due before it was lent.")
    loan.renewals = renewals
    _set_due(context, loan, due)
    return Verdict.UPDATED


async def _open(
    transaction: Transaction, context: LoanContext, lent: datetime | None, due: datetime | None, renewals: int
) -> db.Loan:
    if context.item.kind.is_digital:
        transaction.stop(ErrorCode.NOT_FOR_LOAN, "A digital copy is not lent at the desk.")
    events = select(db.ItemEvent.id).filter_by(item_id=context.item.id)
    if context.item.status is ItemStatus.MISLAID and not await transaction.session.scalar(events):
        # The status came from its record, which could not say who had it.
        set_copy_status(context.item, ItemStatus.AVAILABLE)
    lent = lent or (due - timedelta(context.terms.loan_days) if due and due < context.at else context.at)
    loan = new_loan(transaction, context, lent)
    loan.renewals = renewals
    _set_due(context, loan, due or context.due(lent, loan.access))
    await hand_over(transaction, context, loan)
    return loan
