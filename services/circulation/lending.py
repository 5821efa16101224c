"""Checking out and renewing."""

from datetime import datetime
from functools import cache
from typing import Any, Literal, NamedTuple

from sqlalchemy import BigInteger, ColumnElement, Select, bindparam, exists, func, select, true
from sqlalchemy.orm import Bundle

from ...models import tables as db
from ...models.catalogue.kinds import RETIRED, ItemStatus
from ...models.circulation.loans import HoldStatus, ReservationStatus
from ...models.circulation.policies import AccessKind
from ...models.core import clock
from ..places.opening_hours import Calendar, calendar_of, today_at
from ..storage.locks import LibraryLock, locking_at
from ..writing import ErrorCode, Given, Transaction, for_update, only
from . import ledger
from .due_dates import cut_short, due_after
from .policies import CATEGORY_OF_INSTANCE, LoanRules, RuleSource, choose_loan_rules, policies_for, select_access_mode
from .queue import asks_for, fillable_by, is_in_line
from .routing import hold_on, release, take_back_copy
from .scanning import ScanFields, desk_library, member_columns, refuse_if_expired, scan_card, scan_copy, time_of_scan
from .states import COPY_MAY_BECOME, in_words, set_copy_status

_BARCODE, _CARD = ("input", "barcode"), ("input", "card_number")

_MODE = select_access_mode(bindparam("item")).subquery()
_POLICIES = (
    policies_for(bindparam("library"), bindparam("category", type_=BigInteger), _MODE.c.category_id)
    .correlate(_MODE)
    .lateral()
)
_IS_RESERVED = exists().where(
    db.Reservation.item_id == bindparam("item"),
    db.Reservation.closed_at.is_(None),
    db.Reservation.ends_at > bindparam("at"),
)
_MODE_AND_POLICIES: Select[*tuple[Any, ...]] = select(
    Bundle("mode", *_MODE.c), Bundle("policy", *_POLICIES.c), _IS_RESERVED
).select_from(_MODE.outerjoin(_POLICIES, true()))
"""A copy's access mode, with each policy that fits."""
_CALENDAR_LOCK = locking_at(LibraryLock.CALENDAR, bindparam("library"), shared=True)
_MODE_AND_POLICIES_LOCKING = _MODE_AND_POLICIES.add_columns(_CALENDAR_LOCK)


class LoanContext(NamedTuple):
    """Everything that decides one loan."""

    item: db.Item
    card: db.Membership
    library: db.Library
    calendar: Calendar
    at: datetime
    mode: Any
    terms: LoanRules
    sources: list[RuleSource]
    reservations: list[db.Reservation]

    def due(self, start: datetime, access: AccessKind) -> datetime:
        return due_after(self.calendar, start, access, self.terms.loan_days, self.mode.hours)

    @property
    def reserved_from(self) -> datetime | None:
        """Return when the next reservation of the copy by another member begins."""
        return next((it.starts_at for it in self.reservations if it.person_id != self.card.person_id), None)

    @property
    def own_reservation(self) -> db.Reservation | None:
        """Return the member's own reservation, if it has begun.

        It outranks a hold that was given the copy meanwhile.
        """
        begun = (it for it in self.reservations if it.person_id == self.card.person_id and it.starts_at <= self.at)
        return next(begun, None)

    def allowing(self, due: datetime) -> datetime:
        """Bring a due time forward, if needed, to the card's expiry or another member's reservation."""
        return cut_short(self.calendar, due, self.card.expires_on, self.reserved_from)


async def loan_context(
    transaction: Transaction,
    item: db.Item,
    card: db.Membership,
    library: db.Library,
    at: datetime,
    *,
    locks_calendar: bool = False,
) -> LoanContext:
    """Read everything that decides a loan of this copy to this card.

    Pass `locks_calendar` if a due date will be set from it, so that a closure that is being entered does not miss the
    loan.
    """
    given = {"item": item.id, "library": library.id, "category": card.category_id, "at": at}
    query = _MODE_AND_POLICIES_LOCKING if locks_calendar else _MODE_AND_POLICIES
    found = (await transaction.session.execute(query, given)).all()
    (mode, _, is_reserved, *_), policies = found[0], [it.policy for it in found if it.policy.id]
    booked = for_update(select(db.Reservation)).filter_by(item_id=item.id, closed_at=None)
    booked = booked.where(db.Reservation.ends_at > at).order_by(db.Reservation.starts_at)
    reservations = [*await transaction.session.scalars(booked)] if is_reserved else []
    calendar = await calendar_of(transaction.session, library)
    return LoanContext(item, card, library, calendar, at, mode, *choose_loan_rules(policies, mode), reservations)


async def _refuse_copy(transaction: Transaction, context: LoanContext, *, is_backdated: bool) -> None:
    item, hold = context.item, await hold_on(transaction, context.item)
    last_return = select(db.Loan.returned_at).filter_by(item_id=item.id).order_by(db.Loan.id.desc()).limit(1)
    if ItemStatus.ON_LOAN not in COPY_MAY_BECOME[item.status]:
        advice = "" if item.status in RETIRED else " Check it in first."
        transaction.refuse(ErrorCode.ITEM_UNAVAILABLE, f"This copy is {in_words(item.status)}.{advice}", _BARCODE)
    elif hold and hold.person_id != context.card.person_id and not context.own_reservation:
        transaction.refuse(ErrorCode.ITEM_UNAVAILABLE, "This copy is held for another member.", _BARCODE)
    elif context.reserved_from and context.reserved_from <= context.at:
        transaction.refuse(ErrorCode.ITEM_UNAVAILABLE, "This copy is reserved for another member.", _BARCODE)
    elif is_backdated and (returned_at := await transaction.session.scalar(last_return)) and returned_at > context.at:
        transaction.refuse(ErrorCode.INVALID, "The copy was on another loan at or after that time.", ("input", "at"))
    if item.kind.is_digital:
        transaction.refuse(ErrorCode.NOT_FOR_LOAN, "A digital copy is not lent at the desk.", _BARCODE)
    elif context.mode.kind is AccessKind.NOT_FOR_LOAN:
        transaction.refuse(ErrorCode.NOT_FOR_LOAN, "This copy is not for loan.", _BARCODE, overridable=True)


async def refuse_member(transaction: Transaction, context: LoanContext) -> None:
    """Refuse a member who has an overdue loan, an expired card, too much debt or too many loans."""
    account = await _loans_and_debts(transaction, context)
    if account.is_debtor:
        transaction.refuse(ErrorCode.MEMBER_BLOCKED, "This member has an overdue loan.", _CARD, overridable=True)
    _refuse_card(transaction, context, account, _CARD)
    if context.terms.loan_limit is not None:
        # A limit that was set for one edition category counts the loans of that category.
        policy = next(source.policy for source in context.sources if "loan_limit" in source.terms)
        if sum(policy.edition_category_id in (None, it) for it in account.categories_lent) >= context.terms.loan_limit:
            message = f"This member has reached the limit of {context.terms.loan_limit} loans."
            transaction.refuse(ErrorCode.LOAN_LIMIT, message, _CARD, overridable=True)


def _refuse_card(transaction: Transaction, context: LoanContext, account: Any, field: tuple[str, ...]) -> None:
    refuse_if_expired(transaction, context.card, today_at(context.library, context.at), field)
    if account.limit_passed:
        message = f"This member owes more than {account.limit_passed}."
        transaction.refuse(ErrorCode.MEMBER_BLOCKED, message, field, overridable=True)


def is_debtor(person_id: Any, at: Any) -> ColumnElement[bool]:
    """Return the condition that a person has a loan that is overdue at this time."""
    return exists().where(db.Loan.person_id == person_id, db.Loan.closed_at.is_(None), db.Loan.due_at < at)


@cache
def _loans_and_debts_query() -> Select[*tuple[Any, ...]]:
    person, entry = bindparam("person", type_=BigInteger), db.LedgerEntry
    lent = select(CATEGORY_OF_INSTANCE).select_from(db.Loan).join(db.Item).join(db.Instance)
    lent = lent.where(db.Loan.person_id == person, db.Loan.closed_at.is_(None))
    owed = select(func.sum(entry.amount)).where(entry.person_id == person, entry.currency == db.Library.currency)
    passed = select(func.concat_ws(" ", db.Library.debt_limit, db.Library.currency)).limit(1)
    is_concerned = db.Library.id.in_([bindparam("library"), bindparam("home")])
    passed = passed.where(is_concerned, owed.scalar_subquery() > db.Library.debt_limit)
    return select(
        is_debtor(person, bindparam("at")).label("is_debtor"),
        func.array(lent.scalar_subquery()).label("categories_lent"),
        passed.scalar_subquery().label("limit_passed"),
    )


async def _loans_and_debts(transaction: Transaction, context: LoanContext) -> Any:
    """Read what the member has on loan, and whether they owe more than this library or their own allows."""
    given: dict[str, Any] = {"person": context.card.person_id, "home": context.card.library_id}
    given |= {"library": context.library.id, "at": context.at}
    return (await transaction.session.execute(_loans_and_debts_query(), given)).one()


async def check_out(
    transaction: Transaction, values: Given[ScanFields | Literal["card_number", "override_reason", "is_dry_run"]]
) -> db.Loan:
    """Lend a copy to a card, and return the loan. On a dry run, the loan is returned unsaved."""
    item, card = await scan_copy(transaction, values["barcode"]), await scan_card(transaction, values["card_number"])
    at = time_of_scan(transaction, only(values, "at"))
    fallback = (item.library_id if item else None) or (card.library_id if card else None)
    library = await desk_library(transaction, values.get("library_id"), fallback)
    if item is None or card is None:
        transaction.check()
    assert item
    assert card
    context = await loan_context(transaction, item, card, library, at, locks_calendar=True)
    await _refuse_copy(transaction, context, is_backdated=values.get("at") is not None)
    await refuse_member(transaction, context)
    overrides = transaction.override(values.get("override_reason"), library.id)
    transaction.check()
    loan = new_loan(transaction, context, at)
    loan.overrides, loan.due_at = overrides, context.allowing(context.due(at, loan.access))
    if not values.get("is_dry_run"):
        await hand_over(transaction, context, loan)
    return loan


def new_loan(transaction: Transaction, context: LoanContext, lent_at: datetime) -> db.Loan:
    """Return a loan that is not saved and has no due time yet."""
    card, terms = context.card, context.terms
    loan = db.Loan(**member_columns(card), item_id=context.item.id, library_id=context.library.id, lent_at=lent_at)
    loan.access = AccessKind.TAKE_HOME if context.mode.kind is AccessKind.NOT_FOR_LOAN else context.mode.kind
    loan.reader_category_id, loan.issued_by_id = card.category_id, transaction.viewer.actor_id
    loan.lent_on = today_at(context.library, lent_at)
    loan.fine_per_day, loan.grace_days, loan.fine_cap = terms.fine_per_day, terms.grace_days, terms.fine_cap
    return loan


async def hand_over(transaction: Transaction, context: LoanContext, loan: db.Loan) -> None:
    """Save a loan and mark its copy as lent. Another member's hold that had the copy waits again."""
    if (hold := await hold_on(transaction, context.item)) and hold.person_id != context.card.person_id:
        await take_back_copy(transaction, hold)
    set_copy_status(context.item, ItemStatus.ON_LOAN)
    await transaction.save(loan)
    await _fulfil(transaction, context, loan)


async def _fulfil(transaction: Transaction, context: LoanContext, loan: db.Loan) -> None:
    """Close the member's hold and reservation that this loan satisfies."""
    has_it = db.Hold.item_id == context.item.id
    own = select(db.Hold).filter_by(person_id=loan.person_id, closed_at=None).where(asks_for(context.item.id) | has_it)
    own = own.order_by(func.coalesce(has_it, False).desc(), db.Hold.id)
    if hold := await transaction.session.scalar(for_update(own).limit(1)):
        hold.loan_id = loan.id
        await release(transaction, hold, HoldStatus.FULFILLED, context.item.id)
    if reservation := context.own_reservation:
        reservation.status, reservation.closed_at = ReservationStatus.FULFILLED, clock.now()


async def renew(transaction: Transaction, loan: db.Loan, override_reason: str | None) -> db.Loan:
    """Extend a loan by one more period, from its due time, or from now if that has passed."""
    if loan.closed_at:
        transaction.stop(ErrorCode.INVALID, "This loan has ended.", ("id",))
    item = await transaction.session.get_one(db.Item, loan.item_id)
    card = await transaction.session.get_one(db.Membership, loan.membership_id)
    library = await transaction.session.get_one(db.Library, loan.library_id)
    context = await loan_context(transaction, item, card, library, clock.now(), locks_calendar=True)
    _refuse_card(transaction, context, await _loans_and_debts(transaction, context), ("id",))
    if loan.due_at < context.at:
        message = "This loan is overdue. Please bring it back."
        transaction.refuse(ErrorCode.MEMBER_BLOCKED, message, ("id",), overridable=True)
    is_renewable = loan.access is not AccessKind.READING_ROOM and context.mode.kind is loan.access
    if not is_renewable or loan.renewals >= context.terms.renewals:
        transaction.refuse(ErrorCode.RENEWAL_LIMIT, "This loan has no renewals left.", ("id",), overridable=True)
    waiting = fillable_by(item.id).where(is_in_line(db.Hold), db.Hold.person_id != card.person_id)
    if await transaction.session.scalar(waiting.limit(1)):
        transaction.refuse(ErrorCode.HOLD_WAITING, "Another member is waiting for this.", ("id",), overridable=True)
    start = max(loan.due_at, context.at)
    due = context.allowing(context.due(start, loan.access))
    if due <= start and context.reserved_from and context.reserved_from <= start:
        message = "Another member has reserved this copy from its due time."
        transaction.refuse(ErrorCode.ITEM_UNAVAILABLE, message, ("id",))
    elif due <= start and (card.expires_on or today_at(context.library)) >= today_at(context.library):
        message = "The card runs out when this loan does. Renew the card first."
        transaction.refuse(ErrorCode.CARD_EXPIRED, message, ("id",))
    loan.overrides = [*loan.overrides, *transaction.override(override_reason, loan.library_id)]
    transaction.check()
    await ledger.charge_fine(transaction, loan, context.at)
    loan.renewals += 1
    reschedule(loan, due)
    return loan


def reschedule(loan: db.Loan, due: datetime) -> None:
    """Give a loan a new due time, and let its reminders begin again."""
    loan.due_at, loan.was_reminded = due, False
    if due > clock.now():
        loan.dunning_level = 0
