"""Placing, changing and cancelling holds and reservations."""

from datetime import timedelta
from typing import Any, Literal

from sqlalchemy import exists, func, inspect, select

from ...formats.languages import marc_language
from ...models import tables as db
from ...models.catalogue.kinds import MISSING, ItemStatus
from ...models.circulation.loans import HoldStatus, ReservationStatus
from ...models.core import clock
from ...models.core.viewer import Permission
from ..people.memberships import by_card
from ..places.opening_hours import today_of
from ..storage import key_of
from ..writing import ErrorCode, Given, Transaction, for_update, only, without_nulls
from ..writing.values import storable
from .queue import can_be_lent
from .routing import library_holding, release, route
from .scanning import member_columns, refuse_if_expired

HoldValues = Given[db.Hold | Literal["card_number", "pickup_library_id", "translation_languages", "formats"]]
MOST_OPEN = 200
LONGEST_RESERVATION = timedelta(days=90)
_TARGETS = {"work_id": "work_id", "instance_id": "instance_id", "item_id": "wanted_item_id"}
_MOST_CHOICES = 50


async def _usable_card(transaction: Transaction, model: Any, number: str) -> db.Membership:
    """Find a card and lock its member. Refuse it if it has expired, or has too many open rows of the model."""
    viewer = transaction.viewer
    usable = viewer.owns(db.Membership.person_id) | viewer.works_at(db.Membership.library_id, Permission.CIRCULATE)
    card = await by_card(transaction, number, usable, locks_member=True)
    transaction.check()
    assert card
    refuse_if_expired(transaction, card, await today_of(transaction.session, card.library_id))
    open_ones = select(func.count()).select_from(model).filter_by(membership_id=card.id, closed_at=None)
    if (await transaction.session.scalars(open_ones)).one() >= MOST_OPEN:
        message = f"A card can have {MOST_OPEN} open {model.noun()}s at most."
        transaction.refuse(ErrorCode.LOAN_LIMIT, message, ("input", "card_number"))
    return card


async def _lock_named_copy(transaction: Transaction, item_id: str | None) -> None:
    """Lock the copy, if one is named, because a copy is always locked before its member."""
    if key := key_of(db.Item, item_id or ""):
        await transaction.session.execute(for_update(select(db.Item.id).filter_by(id=key)))


async def _refuse_unless_lendable(transaction: Transaction, item_id: int) -> None:
    if not await transaction.session.scalar(select(exists().where(db.Item.id == item_id, can_be_lent(db.Item)))):
        transaction.refuse(ErrorCode.NOT_FOR_LOAN, "This copy cannot be taken out.", ("input", "item_id"))


async def _keys_by_name(transaction: Transaction, column: Any, names: list[str], argument: str) -> list[int]:
    rows = await transaction.session.execute(select(column, column.class_.id).where(column.in_(names[:_MOST_CHOICES])))
    found: dict[str, int] = dict(rows.all())
    for name in dict.fromkeys(names):
        if name not in found:
            transaction.refuse(ErrorCode.NOT_FOUND, f"We have nothing in “{name[:50]}”.", ("input", argument))
    return sorted(found.values())


async def place(transaction: Transaction, values: HoldValues) -> db.Hold:
    """Place a hold on exactly one work, instance or copy."""
    targets = without_nulls(only(values, "work_id", "instance_id", "item_id"))
    if len(targets) != 1:
        transaction.refuse(ErrorCode.INVALID, "Give exactly one of a work, an instance and an item.", ("input",))
    await _lock_named_copy(transaction, values.get("item_id"))
    card = await _usable_card(transaction, db.Hold, values["card_number"])
    hold = db.Hold(**member_columns(card), library_id=card.library_id, placed_at=clock.now(), status=HoldStatus.WAITING)
    (name,) = targets
    model = {"work_id": db.Work, "instance_id": db.Instance}.get(name, db.Item)
    if wanted := await transaction.find(model, targets[name], ("input", name)):
        setattr(hold, _TARGETS[name], wanted.id)
        twins = select(db.Hold.id).filter_by(person_id=card.person_id, closed_at=None, **{_TARGETS[name]: wanted.id})
        if await transaction.session.scalar(twins):
            transaction.refuse(ErrorCode.DUPLICATE, "This member already has a hold on this.", ("input", name))
        if model is db.Item:
            await _refuse_unless_lendable(transaction, wanted.id)
    languages = [*map(storable, values.get("translation_languages") or ())]
    formats = [*map(storable, values.get("formats") or ())]
    if (languages or formats) and model is not db.Work:
        transaction.refuse(ErrorCode.INVALID, "Only a hold on a work chooses languages or formats.", ("input", name))
    if languages:
        codes = [marc_language(text[:40]) or text for text in languages]
        hold.language_ids = await _keys_by_name(transaction, db.Language.code, codes, "translation_languages")
    if formats:
        hold.format_ids = await _keys_by_name(transaction, db.Format.name, formats, "formats")
    await _set_pickup_and_date(transaction, hold, values)
    await transaction.authorise(hold)
    await transaction.save(hold)
    return hold


async def _set_pickup_and_date(transaction: Transaction, hold: db.Hold, values: HoldValues) -> None:
    if values.get("pickup_library_id") is not None:
        library = await transaction.find(db.Library, values["pickup_library_id"], ("input", "pickup_library_id"))
        hold.library_id = library.id if library else hold.library_id
    pickup = await transaction.session.get_one(db.Library, hold.library_id)
    if not pickup.is_branch:
        message = f"{pickup.name} is not one of our branches, so nothing can be picked up there."
        transaction.refuse(ErrorCode.INVALID, message, ("input", "pickup_library_id"))
    if "needed_until" in values:
        await transaction.fill(hold, only(values, "needed_until"))
        if hold.needed_until and hold.needed_until < await today_of(transaction.session, hold.library_id):
            transaction.refuse(ErrorCode.INVALID, "That day has passed.", ("input", "needed_until"))


async def change(transaction: Transaction, hold: db.Hold, values: HoldValues) -> db.Hold:
    """Change a hold's pickup library or last useful date.

    A copy that it has been given follows it to the new library.
    """
    if hold.closed_at:
        transaction.stop(ErrorCode.INVALID, f"This hold is already {hold.status}.", ("id",))
    await _set_pickup_and_date(transaction, hold, values)
    if hold.item_id and inspect(hold).attrs.library_id.history.has_changes():
        item = await transaction.lock_row(db.Item, hold.item_id)
        await route(transaction, item, library_holding(item))
    return hold


def pause(transaction: Transaction, hold: db.Hold, *, is_paused: bool) -> db.Hold:
    if hold.status is not HoldStatus.WAITING:
        transaction.stop(ErrorCode.INVALID, "Only a waiting hold can be paused or resumed.", ("id",))
    hold.is_paused = is_paused
    return hold


async def cancel(transaction: Transaction, hold: db.Hold) -> db.Hold:
    await release(transaction, hold, HoldStatus.CANCELLED)
    return hold


async def reserve(transaction: Transaction, values: Given[db.Reservation | Literal["card_number"]]) -> db.Reservation:
    """Reserve one copy for a future period, unless it is missing, on loan or reserved then."""
    await _lock_named_copy(transaction, values.get("item_id"))
    card = await _usable_card(transaction, db.Reservation, values["card_number"])
    booked = db.Reservation(**member_columns(card))
    await transaction.fill(booked, only(values, "item_id", "starts_at", "ends_at"))
    transaction.check()
    item = await transaction.session.get_one(db.Item, booked.item_id)
    booked.library_id = item.library_id or card.library_id
    await transaction.authorise(booked)
    if not clock.now() <= booked.starts_at < booked.ends_at <= booked.starts_at + LONGEST_RESERVATION:
        message = f"The period must lie ahead, and last up to {LONGEST_RESERVATION.days} days."
        transaction.stop(ErrorCode.INVALID, message, ("input", "ends_at"))
    await _refuse_unless_lendable(transaction, item.id)
    other = db.Reservation
    overlaps = (other.starts_at < booked.ends_at) & (other.ends_at > booked.starts_at)
    is_taken = exists().where(other.item_id == item.id, other.closed_at.is_(None), overlaps)
    # A closure may be moving the copy's due date.
    await transaction.session.execute(for_update(select(db.Loan.id).filter_by(item_id=item.id, closed_at=None)))
    is_out = exists().where(db.Loan.item_id == item.id, db.Loan.closed_at.is_(None), db.Loan.due_at > booked.starts_at)
    is_missing = item.status in (*MISSING, ItemStatus.CLAIMED_RETURNED)
    if is_missing or await transaction.session.scalar(select(is_taken | is_out)):
        transaction.refuse(ErrorCode.ITEM_UNAVAILABLE, "This copy is not free for that period.", ("input", "starts_at"))
    await transaction.save(booked)
    return booked


def end_reservation(transaction: Transaction, reservation: db.Reservation, status: ReservationStatus) -> db.Reservation:
    if reservation.closed_at:
        transaction.stop(ErrorCode.INVALID, f"This reservation is already {reservation.status}.", ("id",))
    reservation.status, reservation.closed_at = status, clock.now()
    return reservation
