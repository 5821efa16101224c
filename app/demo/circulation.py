"""The demo's loans, holds and fees, made as the desk would make them."""

from datetime import timedelta
from decimal import Decimal

from sqlalchemy import select

from ...models import tables as db
from ...models.core import clock
from ...services.circulation import holds, lending, returning
from ...services.mail.failures import Stage, failure_of_reply
from ...services.storage import global_id, id_of
from ...services.writing import Given, Transaction

_MEMBER, _CHILD, _STUDENT = "2001", "2002", "2003"


async def load_circulation(transaction: Transaction) -> None:
    central = (await transaction.session.scalars(select(db.Library.id).filter_by(code="CENTRAL"))).one()
    shelved = select(db.Item).filter_by(library_id=central).where(db.Item.barcode.is_not(None)).order_by(db.Item.id)
    copies = (await transaction.session.scalars(shelved.limit(60))).all()[::10]
    policy = db.LoanPolicy(loan_limit=20, replacement_charge=Decimal(15))
    policy.fine_per_day, policy.grace_days, policy.fine_cap = Decimal("0.20"), 2, Decimal(5)
    await transaction.save(policy)
    now = clock.now()

    async def lend(copy: db.Item, card: str, days_ago: int) -> None:
        await lending.check_out(
            transaction, Given(barcode=copy.barcode, card_number=card, at=now - timedelta(days_ago))
        )

    await lend(copies[0], _MEMBER, 60)
    await returning.check_in(transaction, Given(barcode=copies[0].barcode, at=now - timedelta(30)))
    await lend(copies[1], _MEMBER, 5)
    await lend(copies[2], _CHILD, 20)
    await lend(copies[3], _STUDENT, 30)
    for copy in copies[3:5]:
        await holds.place(transaction, Given(card_number=_MEMBER, instance_id=global_id(db.Instance, copy.instance_id)))
    await returning.check_in(transaction, Given(barcode=copies[4].barcode))
    await holds.place(transaction, Given(card_number=_CHILD, item_id=id_of(copies[0])))
    period = Given(starts_at=now + timedelta(14), ends_at=now + timedelta(21))
    await holds.reserve(transaction, Given(period, card_number=_STUDENT, item_id=id_of(copies[5])))
    await _bounce_a_mail(transaction)


async def _bounce_a_mail(transaction: Transaction) -> None:
    mail = (await transaction.session.scalars(select(db.Mail).order_by(db.Mail.id).limit(1))).one()
    failure = failure_of_reply(Stage.RCPT, 550, "5.1.1 No such user (an invented reply)")
    mail.reason, mail.reply = failure.reason, failure.reply
    mail.attempts, mail.given_up_at, mail.next_attempt_at = 1, clock.now(), None
