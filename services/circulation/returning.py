"""Checking in, and the other ways that a loan ends: lost, damaged, or claimed returned."""

from datetime import datetime, timedelta
from decimal import Decimal
from enum import StrEnum, auto
from typing import Literal, NamedTuple

from sqlalchemy import select

from ...models import tables as db
from ...models.catalogue.kinds import MISSING, RETIRED, ItemStatus
from ...models.circulation.loans import EntryKind, HoldStatus, LoanOutcome
from ...models.core import clock
from ...models.notifications import NotificationKind
from ...models.stock import ItemEventKind
from ..notifications.notices import notify
from ..writing import ErrorCode, Given, Transaction, for_update, only
from . import ledger
from .copy_history import record
from .lending import loan_context
from .routing import hold_on, route, take_back_copy
from .scanning import ScanFields, desk_library, scan_copy, time_of_scan
from .states import in_words, set_copy_status

Scan = Given[ScanFields | Literal["is_repaired", "reason", "charge"]]
_AWAY = (ItemStatus.ON_LOAN, ItemStatus.LOST, ItemStatus.CLAIMED_RETURNED)
_STALE = timedelta(hours=1)
"""A scan from longer ago says nothing of where a travelling copy is now."""


class NextStep(StrEnum):
    RESHELVE = auto()
    HOLD_SHELF = auto()
    SEND = auto()
    REPAIR = auto()


_STEPS = {
    ItemStatus.AVAILABLE: NextStep.RESHELVE,
    ItemStatus.ON_HOLD_SHELF: NextStep.HOLD_SHELF,
    ItemStatus.IN_TRANSIT: NextStep.SEND,
    ItemStatus.DAMAGED: NextStep.REPAIR,
}


class ScanResult(NamedTuple):
    item: db.Item
    loan: db.Loan | None
    hold: db.Hold | None

    @property
    def next_step(self) -> NextStep | None:
        return _STEPS.get(self.item.status)


async def _read_scan(transaction: Transaction, values: Scan) -> tuple[db.Item, db.Loan | None, db.Library, datetime]:
    """Lock and return the scanned copy and the loan that it has not come back from, with the scan's place and time."""
    item, at = await scan_copy(transaction, values["barcode"]), time_of_scan(transaction, only(values, "at"))
    library = await desk_library(transaction, values.get("library_id"), item.library_id if item else None)
    transaction.check()
    assert item
    if item.status in RETIRED:
        transaction.stop(ErrorCode.ITEM_UNAVAILABLE, f"This copy is {in_words(item.status)}.", ("input", "barcode"))
    last = for_update(select(db.Loan)).filter_by(item_id=item.id).order_by(db.Loan.id.desc()).limit(1)
    loan = await transaction.session.scalar(last) if item.status in _AWAY else None
    if loan and loan.outcome is LoanOutcome.RETURNED:
        loan = None
    if loan and at < loan.lent_at:
        transaction.stop(ErrorCode.INVALID, "The copy was lent after that time.", ("input", "at"))
    return item, loan, library, at


def _close(loan: db.Loan, outcome: LoanOutcome) -> None:
    loan.outcome, loan.closed_at = outcome, clock.now()


async def _take_back(transaction: Transaction, loan: db.Loan, at: datetime) -> None:
    """Close a loan as returned, and charge its fine.

    For a lost copy the replacement charge is undone, and the fine stays. A copy that was claimed returned costs
    nothing.
    """
    if loan.outcome is None:
        await ledger.charge_fine(transaction, loan, at)
    elif loan.outcome is LoanOutcome.LOST:
        await ledger.undo_replacement(transaction, loan)
    _close(loan, LoanOutcome.RETURNED)
    loan.returned_at, loan.taken_back_by_id = at, transaction.viewer.actor_id


async def check_in(transaction: Transaction, values: Scan) -> ScanResult:
    """Handle any scan of a copy: end its loan, note that it was found or repaired, and send it on."""
    item, loan, library, at = await _read_scan(transaction, values)
    if loan:
        await _take_back(transaction, loan, at)
    elif item.status in (ItemStatus.IN_TRANSIT, ItemStatus.ON_HOLD_SHELF) and at < clock.now() - _STALE:
        return ScanResult(item, None, await hold_on(transaction, item))
    if item.status in MISSING:
        await record(transaction, item, ItemEventKind.FOUND, at)
    stays_aside = item.status is ItemStatus.DAMAGED and not values.get("is_repaired")
    if item.status is ItemStatus.DAMAGED and not stays_aside:
        await record(transaction, item, ItemEventKind.REPAIRED, at)
    return ScanResult(item, loan, None if stays_aside else await route(transaction, item, library.id))


async def withdraw(transaction: Transaction, item: db.Item, status: ItemStatus) -> db.Hold | None:
    """Give a copy a new status, and put back in the queue any hold that was given it.

    Return that hold if its member had been told to come for the copy.
    """
    hold = await hold_on(transaction, item)
    disappointed = hold if hold and hold.status is HoldStatus.READY else None
    if hold:
        await take_back_copy(transaction, hold)
    set_copy_status(item, status)
    return disappointed


async def tell_of_delay(transaction: Transaction, hold: db.Hold | None) -> None:
    """Tell a member that the copy which they were to pick up is no longer there."""
    if hold and not hold.closed_at:
        await notify(transaction, NotificationKind.HOLD_DELAYED, hold, even_again=True)


async def _take_out_of_use(
    transaction: Transaction, item: db.Item, status: ItemStatus, at: datetime, values: Scan
) -> None:
    await tell_of_delay(transaction, await withdraw(transaction, item, status))
    await record(transaction, item, ItemEventKind[status.name], at, reason=values.get("reason"))


async def mark_mislaid(transaction: Transaction, values: Scan) -> ScanResult:
    item, _, _, at = await _read_scan(transaction, values)
    await transaction.authorise(item)
    await _take_out_of_use(transaction, item, ItemStatus.MISLAID, at, values)
    return ScanResult(item, None, None)


async def mark_damaged(transaction: Transaction, values: Scan) -> ScanResult:
    item, loan, _, at = await _read_scan(transaction, values)
    if loan is None and item.status is ItemStatus.AVAILABLE:
        await transaction.authorise(item)
    await _take_out_of_use(transaction, item, ItemStatus.DAMAGED, at, values)
    if loan:
        await _take_back(transaction, loan, at)
    await _charge(transaction, loan, EntryKind.DAMAGE, values.get("charge"))
    return ScanResult(item, loan, None)


async def mark_lost(transaction: Transaction, values: Scan) -> ScanResult:
    item, loan, _, at = await _read_scan(transaction, values)
    await transaction.authorise(loan or item)
    await _take_out_of_use(transaction, item, ItemStatus.LOST, at, values)
    charge = values.get("charge")
    if loan:
        if loan.outcome is None:
            await ledger.charge_fine(transaction, loan, at)
        _close(loan, LoanOutcome.LOST)
        if charge is None and loan.membership_id:
            card = await transaction.session.get_one(db.Membership, loan.membership_id)
            library = await transaction.session.get_one(db.Library, loan.library_id)
            charge = (await loan_context(transaction, item, card, library, at)).terms.replacement_charge
    await _charge(transaction, loan, EntryKind.REPLACEMENT, charge)
    return ScanResult(item, loan, None)


async def _charge(transaction: Transaction, loan: db.Loan | None, kind: EntryKind, charge: Decimal | None) -> None:
    if charge is None:
        return
    amount = ledger.checked_amount(transaction, charge, ("input", "charge"))
    if loan and loan.membership_id:
        await ledger.charge(transaction, loan, kind, amount)
    elif amount:
        transaction.refuse(ErrorCode.INVALID, "Nobody has this copy on loan. Use `feeCharge`.", ("input", "charge"))


async def claim_returned(transaction: Transaction, loan: db.Loan) -> db.Loan:
    """Record that the member says the copy is back. The loan stops counting as overdue while staff look for it."""
    if loan.closed_at:
        transaction.stop(ErrorCode.INVALID, "This loan has ended.", ("id",))
    set_copy_status(await transaction.session.get_one(db.Item, loan.item_id), ItemStatus.CLAIMED_RETURNED)
    _close(loan, LoanOutcome.CLAIMED_RETURNED)
    return loan
