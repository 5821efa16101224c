"""What the desk has in hand: a copy, a card, a place and a time.

A scan locks its copy, then its member, then the loans and holds that it changes. The copy's lock also guards its
reservations and digital loans. Where a hold leads on to another copy the order cannot be kept; if two transactions
then block each other, one tries again.
"""

from datetime import date, datetime, timedelta
from enum import StrEnum, auto
from typing import Literal, TypeVar

from sqlalchemy import case, select, true

from ...models import tables as db
from ...models.core import clock
from ...models.core.viewer import Permission
from ..errors import Forbidden
from ..people.memberships import by_card
from ..storage import Database, key_of
from ..writing import ErrorCode, Field, Given, Transaction, for_update
from ..writing.values import check_date, storable

LoanOrHold = TypeVar("LoanOrHold", db.Loan, db.Hold)
ScanFields = Literal["barcode", "library_id", "at"]
_CLOCK_SKEW = timedelta(minutes=5)


class CardStatus(StrEnum):
    CURRENT = auto()
    REPLACED = auto()


async def scan_copy(transaction: Transaction, barcode: str, field: Field = ("input", "barcode")) -> db.Item | None:
    """Lock and return the copy with this barcode. An unknown barcode is refused and gives None."""
    item = await transaction.session.scalar(for_update(select(db.Item).filter_by(barcode=storable(barcode).strip())))
    if item is None:
        transaction.refuse(ErrorCode.NOT_FOUND, "No copy has this barcode.", field)
    return item


async def scan_card(transaction: Transaction, number: str) -> db.Membership | None:
    """Find a card and lock its member.

    A card is good at every library, so staff can use any that they are shown. A member can use only their own.
    """
    is_staff = transaction.access is None or transaction.viewer.may_somewhere(transaction.access.permission)
    usable = true() if is_staff else transaction.viewer.owns(db.Membership.person_id)
    return await by_card(transaction, number, usable, locks_member=True)


async def lock_with_copy(transaction: Transaction, model: type[LoanOrHold], id: str) -> LoanOrHold:
    """Lock a loan or a hold after its copy, which is the order in which a scan locks them."""
    copy = select(model.item_id).where(model.id == key_of(model, id), model.visible_to(transaction.viewer))
    await transaction.session.execute(for_update(select(db.Item.id).where(db.Item.id == copy.scalar_subquery())))
    return await transaction.lock(model, id)


def refuse_if_expired(
    transaction: Transaction, card: db.Membership, today: date, field: Field = ("input", "card_number")
) -> None:
    if card.expires_on and card.expires_on < today:
        transaction.refuse(ErrorCode.CARD_EXPIRED, f"This card expired on {card.expires_on}.", field)


def member_columns(card: db.Membership) -> dict[str, int]:
    """Return the columns that link a loan, hold or ledger entry to its member."""
    return {"membership_id": card.id, "person_id": card.person_id, "card_library_id": card.library_id}


async def desk_library(transaction: Transaction, given_id: str | None, fallback_id: int | None) -> db.Library:
    """Return the library whose desk the viewer is at, where they must have the circulate permission.

    It is the one given, or else the one that employs them, the only one where they may circulate, or the fallback, in
    that order.
    """
    if given_id is not None:
        library = await transaction.find(db.Library, given_id, ("input", "library_id"))
    else:
        employer = select(db.Employment.library_id).filter_by(person_id=transaction.viewer.actor_id or 0, ends_at=None)
        permitted = transaction.viewer.libraries(Permission.CIRCULATE)
        places = (employer.limit(1).scalar_subquery(), permitted[0] if len(permitted) == 1 else 0, fallback_id or 0)
        may_circulate = transaction.viewer.works_at(db.Library.id, Permission.CIRCULATE)
        allowed = select(db.Library).where(db.Library.id.in_(places), may_circulate)
        first = case((db.Library.id == places[0], 0), (db.Library.id == places[1], 1), else_=2)
        library = await transaction.session.scalar(allowed.order_by(first).limit(1))
    if library is None:
        transaction.check()
        transaction.stop(ErrorCode.INVALID, "Say which library's desk this is.", ("input", "library_id"))
    if not transaction.viewer.may(Permission.CIRCULATE, library.id):
        raise Forbidden("This needs the circulate permission at that library.")
    return library


def time_of_scan(transaction: Transaction, values: Given[Literal["at"]]) -> datetime:
    """Return when a scan happened, by default now.

    A time slightly ahead counts as now, as a desk's clock may be fast.
    """
    now = clock.now()
    at: datetime = values.get("at") or now
    try:
        check_date(at)
        if at > now + _CLOCK_SKEW:
            raise ValueError("is in the future")
    except ValueError as fault:
        transaction.refuse(ErrorCode.INVALID, f"The time {fault}.", ("input", "at"))
        return now
    return min(at, now)


async def status_of_card(database: Database, number: str) -> CardStatus | None:
    """Say whether a number is a current or a replaced card of any library, and nothing about whose it is."""
    for model, status in ((db.Membership, CardStatus.CURRENT), (db.RetiredCard, CardStatus.REPLACED)):
        if await database.rows(select(model.card_number).filter_by(card_number=storable(number).strip())):
            return status
    return None
