"""Checking out and renewing."""

from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import BigInteger, ColumnElement, Select, bindparam, exists, func, select, true
from sqlalchemy.orm import Bundle

from ...models import tables as db
from ...models.catalogue.kinds import RETIRED, ItemStatus
from ...models.circulation.loans import HoldStatus, ReservationStatus
from ...models.circulation.policies import AccessKind
from ...models.core import clock
from ..places.opening_hours import Calendar, calendar_of, today_at
from ..storage.locks import LibraryLock, locking_at
from ..writing import ErrorCode, Given, Transaction, for_update
from . import ledger
from .due_dates import cut_short, due_after
from .policies import CATEGORY_OF_INSTANCE, LoanRules, Source, choose, policies_for, use_of
from .queue import asks_for, fillable_by, is_in_line
from .routing import hold_on, release, take_back_copy
from .scanning import desk_library, for_card, moment, refuse_if_expired, scan_card, scan_copy
from .states import COPY_MAY_BECOME, in_words, set_copy

_BARCODE, _CARD = ("input", "barcode"), ("input", "card_number")

_MODE = use_of(bindparam("item")).subquery()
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
_TERMS: Select[*tuple[Any, ...]] = select(
    Bundle("mode", *_MODE.c), Bundle("policy", *_POLICIES.c), _IS_RESERVED
).select_from(_MODE.outerjoin(_POLICIES, true()))
"""A copy's access mode, with each policy that fits."""
_TERMS_AND_LOCK = _TERMS.add_columns(locking_at(LibraryLock.CALENDAR, bindparam("library"), shared=True))


class LoanContext(NamedTuple):
    """Everything that decides one loan."""

    item: db.Item
    card: db.Membership
    library: db.Library
    calendar: Calendar
    at: datetime
    mode: Any
    terms: LoanRules
    sources: list[Source]
    reservations: list[db.Reservation]

    def due(self, start: datetime, access: AccessKind) -> datetime:
        return due_after(self.calendar, start, access, self.terms.loan_days, self.mode.hours)

    @property
    def reserved_from(self) -> datetime | None:
        return next((it.starts_at for it in self.reservations if it.person_id != self.card.person_id), None)

    @property
    def own_reservation(self) -> db.Reservation | None:
        """One that has begun. It outranks a hold that was given the copy meanwhile."""
        begun = (it for it in self.reservations if it.person_id == self.card.person_id and it.starts_at <= self.at)
        return next(begun, None)

    def allowing(self, due: datetime) -> datetime:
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
    """Lock the calendar if a due date will come of this, so that a closure that is being entered does not miss it."""
    given = {"item": item.id, "library": library.id, "category": card.category_id, "at": at}
    found = (await transaction.session.execute(_TERMS_AND_LOCK if locks_calendar else _TERMS, given)).all()
    (mode, _, is_reserved, *_), policies = found[0], [it.policy for it in found if it.policy.id]
    booked = for_update(select(db.Reservation)).filter_by(item_id=item.id, closed_at=None)
    booked = booked.where(db.Reservation.ends_at > at)
    reservations = (
        [*await transaction.session.scalars(booked.order_by(db.Reservation.starts_at))] if is_reserved else []
    )
    calendar = await calendar_of(transaction.session, library)
    return LoanContext(item, card, library, calendar, at, mode, *choose(policies, mode), reservations)


async def _refuse_copy(transaction: Transaction, case: LoanContext, *, is_backdated: bool) -> None:
    item, hold = case.item, await hold_on(transaction, case.item)
    last_return = select(db.Loan.returned_at).filter_by(item_id=item.id).order_by(db.Loan.id.desc()).limit(1)
    if ItemStatus.ON_LOAN not in COPY_MAY_BECOME[item.status]:
        advice = "" if item.status in RETIRED else " Check it in first."
        transaction.refuse(ErrorCode.ITEM_UNAVAILABLE, f"This copy is {in_words(item.status)}.{advice}", _BARCODE)
    elif hold and hold.person_id != case.card.person_id and not case.own_reservation:
        transaction.refuse(ErrorCode.ITEM_UNAVAILABLE, "This copy is held for another member.", _BARCODE)
    elif case.reserved_from and case.reserved_from <= case.at:
        transaction.refuse(ErrorCode.ITEM_UNAVAILABLE, "This copy is reserved for another member.", _BARCODE)
    elif is_backdated and (returned_at := await transaction.session.scalar(last_return)) and returned_at > case.at:
        transaction.refuse(ErrorCode.INVALID, "The copy was on another loan at or after that time.", ("input", "at"))
    if item.kind.is_digital:
        transaction.refuse(ErrorCode.NOT_FOR_LOAN, "A digital copy is not lent at the desk.", _BARCODE)
    elif case.mode.kind is AccessKind.NOT_FOR_LOAN:
        transaction.refuse(ErrorCode.NOT_FOR_LOAN, "This copy is not for loan.", _BARCODE, overridable=True)


async def refuse_member(transaction: Transaction, case: LoanContext) -> None:
    standing = await _loans_and_debts(transaction, case)
    if standing.is_debtor:
        transaction.refuse(ErrorCode.MEMBER_BLOCKED, "This member has an overdue loan.", _CARD, overridable=True)
    _refuse_card(transaction, case, standing, _CARD)
    if case.terms.loan_limit is not None:
        # A limit that was set for one edition category counts the loans of that category.
        policy = next(source.policy for source in case.sources if "loan_limit" in source.terms)
        if sum(policy.edition_category_id in (None, it) for it in standing.categories_lent) >= case.terms.loan_limit:
            message = f"This member has reached the limit of {case.terms.loan_limit} loans."
            transaction.refuse(ErrorCode.LOAN_LIMIT, message, _CARD, overridable=True)


def _refuse_card(transaction: Transaction, case: LoanContext, standing: Any, field: tuple[str, ...]) -> None:
    refuse_if_expired(transaction, case.card, today_at(case.library, case.at), field)
    if standing.limit_passed:
        transaction.refuse(
            ErrorCode.MEMBER_BLOCKED, f"This member owes more than {standing.limit_passed}.", field, overridable=True
        )


def is_debtor(person_id: Any, at: Any) -> ColumnElement[bool]:
    return exists().where(db.Loan.person_id == person_id, db.Loan.closed_at.is_(None), db.Loan.due_at < at)


@cache
def _loans_and_debts_query() -> Select[*tuple[Any, ...]]:
    person, entry = bindparam("person", type_=BigInteger), db.LedgerEntry
    lent = select(CATEGORY_OF_INSTANCE).select_from(db.Loan).join(db.Item).join(db.Instance)
    lent = lent.where(db.Loan.person_id == person, db.Loan.closed_at.is_(None))
    owed = select(func.sum(entry.amount)).where(entry.person_id == person, entry.currency == db.Library.currency)
    passed = select(func.concat_ws(" ", db.Library.debt_limit, db.Library.currency)).limit(1)
    passed = passed.where(
        db.Library.id.in_([bindparam("library"), bindparam("home")]), owed.scalar_subquery() > db.Library.debt_limit
    )
    return select(
        is_debtor(person, bindparam("at")).label("is_debtor"),
        func.array(lent.scalar_subquery()).label("categories_lent"),
        passed.scalar_subquery().label("limit_passed"),
    )


async def _loans_and_debts(transaction: Transaction, case: LoanContext) -> Any:
    """What the member has out, and owes at this library and at their own."""
    given = {"person": case.card.person_id, "at": case.at, "library": case.library.id, "home": case.card.library_id}
    return (await transaction.session.execute(_loans_and_debts_query(), given)).one()


async def check_out(transaction: Transaction, values: Given) -> db.Loan:
    """On a dry run, the loan is returned unsaved."""
    item, card = await scan_copy(transaction, values["barcode"]), await scan_card(transaction, values["card_number"])
    at = moment(transaction, values)
    fallback = (item.library_id if item else None) or (card.library_id if card else None)
    library = await desk_library(transaction, values.get("library_id"), fallback)
    if item is None or card is None:
        transaction.check()
    assert item
    assert card
    case = await loan_context(transaction, item, card, library, at, locks_calendar=True)
    await _refuse_copy(transaction, case, is_backdated=values.get("at") is not None)
    await refuse_member(transaction, case)
    overrides = transaction.override(values.get("override_reason"), library.id)
    transaction.check()
    loan = new_loan(transaction, case, at)
    loan.overrides, loan.due_at = overrides, case.allowing(case.due(at, loan.access))
    if not values.get("is_dry_run"):
        await hand_over(transaction, case, loan)
    return loan


def new_loan(transaction: Transaction, case: LoanContext, lent_at: datetime) -> db.Loan:
    """Unsaved, and with no due time yet."""
    card, terms = case.card, case.terms
    loan = db.Loan(
        **for_card(card), item_id=case.item.id, library_id=case.library.id, reader_category_id=card.category_id
    )
    loan.access = AccessKind.TAKE_HOME if case.mode.kind is AccessKind.NOT_FOR_LOAN else case.mode.kind
    loan.lent_at, loan.lent_on, loan.issued_by_id = (
        lent_at,
        today_at(case.library, lent_at),
        transaction.viewer.actor_id,
    )
    loan.fine_per_day, loan.grace_days, loan.fine_cap = terms.fine_per_day, terms.grace_days, terms.fine_cap
    return loan


async def hand_over(transaction: Transaction, case: LoanContext, loan: db.Loan) -> None:
    if (hold := await hold_on(transaction, case.item)) and hold.person_id != case.card.person_id:
        await take_back_copy(transaction, hold)
    set_copy(case.item, ItemStatus.ON_LOAN)
    await transaction.save(loan)
    await _fulfil(transaction, case, loan)


async def _fulfil(transaction: Transaction, case: LoanContext, loan: db.Loan) -> None:
    has_it = db.Hold.item_id == case.item.id
    own = select(db.Hold).filter_by(person_id=loan.person_id, closed_at=None).where(asks_for(case.item.id) | has_it)
    own = own.order_by(func.coalesce(has_it, False).desc(), db.Hold.id)
    if hold := await transaction.session.scalar(for_update(own).limit(1)):
        hold.loan_id = loan.id
        await release(transaction, hold, HoldStatus.FULFILLED, case.item.id)
    if reservation := case.own_reservation:
        reservation.status, reservation.closed_at = ReservationStatus.FULFILLED, clock.now()


async def renew(transaction: Transaction, loan: db.Loan, override_reason: str | None) -> db.Loan:
    """By one more period, from the due time, or from now if that has passed."""
    if loan.closed_at:
        transaction.stop(ErrorCode.INVALID, "This loan has ended.", ("id",))
    item = await transaction.session.get_one(db.Item, loan.item_id)
    card = await transaction.session.get_one(db.Membership, loan.membership_id)
    library = await transaction.session.get_one(db.Library, loan.library_id)
    case = await loan_context(transaction, item, card, library, clock.now(), locks_calendar=True)
    _refuse_card(transaction, case, await _loans_and_debts(transaction, case), ("id",))
    if loan.due_at < case.at:
        transaction.refuse(
            ErrorCode.MEMBER_BLOCKED, "This loan is overdue. Please bring it back.", ("id",), overridable=True
        )
    if (
        loan.renewals >= case.terms.renewals
        or loan.access is AccessKind.READING_ROOM
        or case.mode.kind is not loan.access
    ):
        transaction.refuse(ErrorCode.RENEWAL_LIMIT, "This loan has no renewals left.", ("id",), overridable=True)
    if await transaction.session.scalar(
        fillable_by(item.id).where(is_in_line(db.Hold), db.Hold.person_id != card.person_id).limit(1)
    ):
        transaction.refuse(ErrorCode.HOLD_WAITING, "Another member is waiting for this.", ("id",), overridable=True)
    start = max(loan.due_at, case.at)
    due = case.allowing(case.due(start, loan.access))
    if due <= start and case.reserved_from and case.reserved_from <= start:
        transaction.refuse(
            ErrorCode.ITEM_UNAVAILABLE, "Another member has reserved this copy from its due time.", ("id",)
        )
    elif due <= start and (card.expires_on or today_at(case.library)) >= today_at(case.library):
        transaction.refuse(
            ErrorCode.CARD_EXPIRED, "The card runs out when this loan does. Renew the card first.", ("id",)
        )
    loan.overrides = [*loan.overrides, *transaction.override(override_reason, loan.library_id)]
    transaction.check()
    await ledger.charge_fine(transaction, loan, case.at)
    loan.renewals += 1
    reschedule(loan, due)
    return loan


def reschedule(loan: db.Loan, due: datetime) -> None:
    loan.due_at, loan.was_reminded = due, False
    if due > clock.now():
        loan.dunning_level = 0
