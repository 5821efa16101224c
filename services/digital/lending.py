"""Lending a digital copy to a few readers at once. The lock on the copy guards the count."""

from datetime import timedelta
from typing import Any, Literal
from zoneinfo import ZoneInfo

from sqlalchemy import select

from ...models import tables as db
from ...models.catalogue.kinds import ItemStatus
from ...models.circulation.policies import OnlineAccess
from ...models.core import clock
from ...models.digital import DigitalLoan
from ..circulation.lending import loan_context, refuse_member
from ..circulation.scanning import member_columns, scan_card
from ..circulation.states import in_words
from ..writing import ErrorCode, Given, Transaction, for_update

_ITEM = ("input", "item_id")
_RUNNING = select(DigitalLoan).where(DigitalLoan.is_running()).order_by(DigitalLoan.due_at)


async def lend(transaction: Transaction, values: Given[DigitalLoan | Literal["card_number"]]) -> DigitalLoan:
    """Lend a digital copy to a card. A member who has the copy already gets that loan again."""
    item = await transaction.find(db.Item, values["item_id"], _ITEM, to_change=True)
    card = await scan_card(transaction, values["card_number"])
    transaction.check()
    assert item
    assert card
    library = await transaction.session.get_one(db.Library, item.library_id or card.library_id)
    loan = DigitalLoan(**member_columns(card), item_id=item.id, library_id=library.id, lent_at=clock.now())
    await transaction.authorise(loan)
    running = (await transaction.session.scalars(_RUNNING.filter_by(item_id=item.id))).all()
    if own := next((it for it in running if it.person_id == card.person_id), None):
        return own
    context = await loan_context(transaction, item, card, library, loan.lent_at)
    if not item.kind.is_digital or not (item.file_id or item.url):
        transaction.refuse(ErrorCode.NOT_FOR_LOAN, "This is not a digital copy with a file or an address.", _ITEM)
    elif context.mode.online is not OnlineAccess.LENT:
        transaction.refuse(ErrorCode.NOT_FOR_LOAN, "This copy is opened without a loan.", _ITEM)
    elif item.status is not ItemStatus.AVAILABLE:
        transaction.refuse(ErrorCode.ITEM_UNAVAILABLE, f"This copy is {in_words(item.status)}.", _ITEM)
    elif len(running) >= context.mode.readers:
        free_at = running[-context.mode.readers].due_at.astimezone(ZoneInfo(library.time_zone))
        message = f"This copy has all the readers that it may. It is free by {free_at:%Y-%m-%d %H:%M}."
        transaction.refuse(ErrorCode.ITEM_UNAVAILABLE, message, _ITEM)
    # The limit on loans counts what is carried away.
    await refuse_member(transaction, context._replace(terms=context.terms._replace(loan_limit=None)))
    period = timedelta(hours=context.mode.hours) if context.mode.hours else timedelta(context.terms.loan_days)
    loan.due_at = loan.lent_at + period
    if card.expires_on:
        loan.due_at = min(loan.due_at, context.calendar.end_of(card.expires_on))
    await transaction.save(loan)
    return loan


def end(loan: DigitalLoan) -> DigitalLoan:
    loan.closed_at = loan.closed_at or min(clock.now(), loan.due_at)
    return loan


async def end_members_digital_loans(transaction: Transaction, row: Any) -> None:
    loans = for_update(_RUNNING).filter_by(**{f"{row.__tablename__}_id": row.id})
    for loan in await transaction.session.scalars(loans):
        end(loan)


async def refuse_while_lent(transaction: Transaction, item: db.Item) -> None:
    if await transaction.session.scalar(_RUNNING.filter_by(item_id=item.id).limit(1)):
        transaction.refuse(ErrorCode.IN_USE, "A member has this copy on loan.", ("id",))
