"""Mail that has failed: noting why, giving it up, and sending it again."""

from datetime import timedelta

from sqlalchemy import ColumnElement, func, select, update

from ...models import tables as db
from ...models.core import clock
from ...models.core.viewer import Permission
from ..storage import Database
from ..writing import ErrorCode, Transaction
from .composing import current_notice
from .failures import Blame, MailFailure

GIVEN_UP_AFTER = timedelta(days=3)
_NEVER_SENT = "It waited for three days: no mail relay was set, or no server was running."


async def _update(database: Database, which: ColumnElement[bool], **values: object) -> None:
    await database.rows(update(db.Mail).where(which).values(values).returning(db.Mail.id))


async def note_failure(database: Database, mail_id: int, failure: MailFailure) -> None:
    """Keep the reason with the mail, and give the mail up if its address is at fault."""
    giving_up = {"given_up_at": clock.now(), "next_attempt_at": None} if failure.blame is Blame.ADDRESS else {}
    await _update(database, db.Mail.id == mail_id, reason=failure.reason, reply=failure.reply, **giving_up)


async def note_outage(database: Database, failure: MailFailure) -> None:
    """Give the reason to the mail that is due and was not tried. The reply is left out, as it may name someone else."""
    held_up = (db.Mail.next_attempt_at <= clock.now()) & db.Mail.reason.is_distinct_from(failure.reason)
    await _update(database, held_up, reason=failure.reason, reply=None)


async def drop_stale_mail(database: Database) -> None:
    """Give up the mail that has waited too long. It is kept, with its last reason."""
    now = clock.now()
    is_stale = func.coalesce(db.Mail.resent_at, db.Mail.created_at) < now - GIVEN_UP_AFTER
    reason = func.coalesce(db.Mail.reason, _NEVER_SENT)
    is_waiting = db.Mail.next_attempt_at.is_not(None)
    await _update(database, is_waiting & is_stale, given_up_at=now, next_attempt_at=None, reason=reason)


async def resend(transaction: Transaction, mail: db.Mail) -> None:
    """Put one mail back in the outbox, unless it is plain already that it would not be sent."""
    if mail.notification_id and not await current_notice(transaction, mail.notification_id):
        transaction.stop(ErrorCode.INVALID, "What this mail tells of is no longer so. Discard it instead.", ("id",))
    if not await transaction.session.scalar(select(db.Person.email).filter_by(id=mail.person_id)):
        transaction.stop(ErrorCode.INVALID, "The recipient has no e-mail address.", ("id",))
    await _requeue(transaction, db.Mail.id == mail.id)


async def resend_all(transaction: Transaction) -> int:
    """Put back all undelivered mail that the viewer may send again, and return how much that is."""
    is_permitted = db.Mail.in_care_of(transaction.viewer, Permission.MEMBERS)
    return await _requeue(transaction, db.Mail.reason.is_not(None) & is_permitted)


async def _requeue(transaction: Transaction, which: ColumnElement[bool]) -> int:
    now = clock.now()
    afresh = {"attempts": 0, "next_attempt_at": now, "resent_at": now, "given_up_at": None, "reason": None}
    requeued = update(db.Mail.__table__).where(which).values(**afresh, reply=None).returning(db.Mail.id)
    ids = (await transaction.session.scalars(requeued)).all()
    transaction.changes.note(db.Mail, ids)
    return len(ids)
