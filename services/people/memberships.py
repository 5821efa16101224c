"""Cards, and the visits that are recorded against them."""

import secrets
from datetime import date
from typing import Literal

from dateutil.relativedelta import relativedelta
from sqlalchemy import ColumnElement, exists, inspect, select
from sqlalchemy.orm import aliased

from ...models import tables as db
from ...models.core import clock
from ..places.opening_hours import today_at
from ..writing import ErrorCode, Field, Given, Transaction, without, without_nulls, write
from ..writing.values import storable


async def _free_number(transaction: Transaction) -> str:
    """Return an unused card number. It is random, so that one card's number tells nothing of another's."""
    while True:
        number = str(secrets.randbelow(9 * 10**9) + 10**9)
        taken = (exists().where(model.card_number == number) for model in (db.Membership, db.RetiredCard))
        if not any((await transaction.session.execute(select(*taken))).one()):
            return number


def _expiry_from(library: db.Library, start: date) -> date | None:
    return start + relativedelta(months=library.membership_months) if library.membership_months else None


async def check_membership(
    transaction: Transaction, card: db.Membership, values: Given[db.Membership], at: Field
) -> None:
    if card.id is None and card.library_id:
        library = await transaction.session.get_one(db.Library, card.library_id)
        card.registered_on = card.registered_on or today_at(library)
        if "expires_on" not in values:
            card.expires_on = _expiry_from(library, card.registered_on)
    card.card_number = card.card_number or await _free_number(transaction)
    retired = select(db.RetiredCard.card_number).filter_by(card_number=card.card_number)
    if inspect(card).attrs.card_number.history.added and await transaction.session.scalar(retired):
        transaction.refuse(ErrorCode.DUPLICATE, "This is the number of a card that was replaced.", (*at, "card_number"))
    if card.expires_on and card.registered_on and card.expires_on < card.registered_on:
        transaction.refuse(ErrorCode.INVALID, "The card would expire before it was registered.", (*at, "expires_on"))


def without_blank_number(values: Given[db.Membership]) -> Given[db.Membership]:
    """Drop a null card number, so that a new card is given a number and is not refused for lacking one."""
    return values if values.get("card_number") is not None else without(values, "card_number")


async def by_card(
    transaction: Transaction, number: str, among: ColumnElement[bool], *, locks_member: bool = False
) -> db.Membership | None:
    """Find a card by its number. A missing card is noted as a cause.

    Lock the member before you check a limit, a balance or a duplicate: they count for the person, on all their cards.
    """
    number, cards = storable(number).strip(), select(db.Membership).where(among)
    query = cards.filter_by(card_number=number).with_for_update(read=not locks_member, key_share=True)
    if locks_member:
        query = query.join(holder := aliased(db.Person), holder.id == db.Membership.person_id)
    # A card that passed to another person during the wait, in a merge, is found at the second try.
    card = await transaction.session.scalar(query) or await transaction.session.scalar(query)
    if card is None:
        replaced = cards.join(db.RetiredCard).where(db.RetiredCard.card_number == number)
        message = "This card was replaced." if await transaction.session.scalar(replaced) else "There is no such card."
        transaction.refuse(ErrorCode.NOT_FOUND, message, ("input", "card_number"))
    return card


async def renew(transaction: Transaction, card: db.Membership, until: date | None) -> db.Membership:
    """Extend a card to a date, or by the library's usual term from today or its expiry, whichever is later."""
    library = await transaction.session.get_one(db.Library, card.library_id)
    today = today_at(library)
    if until and until < today:
        transaction.stop(ErrorCode.INVALID, "A card cannot be renewed to a day that has passed.", ("expires_on",))
    until = until or _expiry_from(library, max(today, card.expires_on or today))
    return await write(transaction, card, Given(expires_on=until), ())


async def replace_card(transaction: Transaction, card: db.Membership, number: str | None) -> db.Membership:
    """Give a membership a new card number, and retire the old one for good."""
    await transaction.save(db.RetiredCard(card_number=card.card_number, membership_id=card.id))
    if number is not None and number.strip() == card.card_number:
        transaction.stop(ErrorCode.DUPLICATE, "The new card needs a new number.", ("card_number",))
    number = await _free_number(transaction) if number is None else number
    return await write(transaction, card, Given(card_number=number), ())


async def record_visit(transaction: Transaction, values: Given[db.Visit | Literal["card_number"]]) -> db.Visit:
    card = await by_card(transaction, values["card_number"], db.Membership.visible_to(transaction.viewer))
    transaction.check()
    assert card
    visit = db.Visit(person_id=card.person_id, category_id=card.category_id, librarian_id=transaction.viewer.actor_id)
    visit.library_id, visit.at = card.library_id, clock.now()
    return await write(transaction, visit, without_nulls(without(values, "card_number")))


async def check_visit(transaction: Transaction, visit: db.Visit, values: Given[db.Visit], at: Field) -> None:
    if visit.at > clock.now():
        transaction.refuse(ErrorCode.INVALID, "A visit cannot be in the future.", (*at, "at"))
    if visit.library_id:
        visit.day = today_at(await transaction.session.get_one(db.Library, visit.library_id), visit.at)
