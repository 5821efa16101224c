"""Sending what waits in the outbox."""

import asyncio
import logging
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from sqlalchemy import delete, func, literal, select, update
from sqlalchemy.exc import OperationalError

from ...models import tables as db
from ...models.core import clock
from ...models.core.viewer import OPERATOR
from ..storage import Database
from ..writing import run_transaction
from .composing import compose
from .failures import Blame, MailFailure, Stage
from .relay import RelaySession
from .relay import Smtp as Smtp
from .undelivered import GIVEN_UP_AFTER as GIVEN_UP_AFTER
from .undelivered import drop_stale_mail as drop_stale_mail
from .undelivered import note_failure, note_outage

logger = logging.getLogger(__name__)
_LONGEST_WAIT_MINUTES = 240
_MOST_REFUSALS_IN_A_ROW = 10
_PAUSE_AFTER_REFUSAL_SECONDS = 60
_REMOVAL_ATTEMPTS, _REMOVAL_PAUSE_SECONDS = 1_200, 0.25


class MailRun(NamedTuple):
    sent: int
    relay_failure: MailFailure | None
    """The last failure that was the relay's, or that of our settings for it."""
    was_cut_short: bool = False


async def send_due_mail(database: Database, smtp: Smtp) -> MailRun:
    """Send all that is due. A mail that fails stops no other, unless it shows that the relay takes none."""
    sent, refusals_in_a_row, relay_failure = 0, 0, None
    async with RelaySession(smtp) as session:
        while mail := await _claim(database):
            try:
                was_sent = await _send(database, session, mail)
            except MailFailure as failure:
                logger.warning("Mail %d was not sent. %s", mail.id, failure.reason)
                await note_failure(database, mail.id, failure)
                if failure.blame is Blame.RELAY:
                    relay_failure, refusals_in_a_row = failure, refusals_in_a_row + 1
                    if failure.affects_all_mail or refusals_in_a_row >= _MOST_REFUSALS_IN_A_ROW:
                        await note_outage(database, failure)
                        return MailRun(sent, failure, was_cut_short=True)
            else:
                await _remove_from_outbox(database, mail.id)
                if was_sent:
                    sent, refusals_in_a_row = sent + 1, 0
    return MailRun(sent, relay_failure)


async def send_mail(database: Database, smtp: Smtp) -> int:
    """Send all that is due, and say how many."""
    return (await send_due_mail(database, smtp)).sent


async def send_mail_or_pause(database: Database, smtp: Smtp) -> None:
    """Do one round of a server's mailing. Relays lock out a client that tries a refused sign-in every few seconds."""
    run = await send_due_mail(database, smtp)
    if run.was_cut_short and run.relay_failure and run.relay_failure.stage in (Stage.AUTH, Stage.RCPT, Stage.DATA):
        await asyncio.sleep(_PAUSE_AFTER_REFUSAL_SECONDS)


async def send_mail_and_check(database: Database, smtp: Smtp) -> MailRun:
    """Send all that is due. If failed mail only waits for its next attempt, find out whether the relay works now."""
    run = await send_due_mail(database, smtp)
    retried = select(db.Mail.id).where(db.Mail.next_attempt_at.is_not(None), db.Mail.reason.is_not(None)).limit(1)
    if not run.sent and not run.relay_failure and await database.rows(retried):
        try:
            async with RelaySession(smtp) as session:
                await session.check()
        except MailFailure as failure:
            return MailRun(0, failure)
    return run


async def _claim(database: Database) -> Any | None:
    """Take the next mail that is due, if there is one.

    Taking it puts off its next attempt, so no other process takes it, and a crash only delays it.
    """
    now = clock.now()
    due = select(db.Mail.id).where(db.Mail.next_attempt_at <= now).order_by(db.Mail.next_attempt_at, db.Mail.id)
    first = due.limit(1).with_for_update(skip_locked=True).correlate(None).scalar_subquery()
    minutes = func.least(func.power(2, func.least(db.Mail.attempts, 20)), _LONGEST_WAIT_MINUTES)
    wait = func.make_interval(0, 0, 0, 0, 0, 0, minutes * 60)
    claimed = update(db.Mail.__table__).where(db.Mail.id == first).returning(db.Mail.__table__)
    rows = await database.rows(claimed.values(attempts=db.Mail.attempts + 1, next_attempt_at=literal(now) + wait))
    return rows[0] if rows else None


async def _send(database: Database, session: RelaySession, mail: Any) -> bool:
    """Send one mail, or return False if it is no longer true. Raises MailFailure."""
    has_code = mail.notification_id is None
    try:
        if has_code:
            # Making a code revokes the one before it, so none is made until the relay is there to take it.
            await session.open(for_secret=True)
        if letter := await run_transaction(database, OPERATOR, "mail", partial(compose, mail=mail)):
            # A mail with a code has a new one each time, so it is never a repeat.
            key = None if has_code else f"{mail.id}.{mail.created_at.timestamp():f}"
            await session.send(*letter, key, secret=has_code)
    except (MailFailure, OperationalError):
        raise
    except Exception as error:
        raise MailFailure(Blame.MAIL, f"The mail could not be composed ({type(error).__name__}).") from error
    return letter is not None


async def _remove_from_outbox(database: Database, id: int) -> None:
    """Delete a mail that is done with. This waits out a database restart, or else the mail would be sent again."""
    gone = delete(db.Mail).filter_by(id=id).returning(db.Mail.id)
    for _ in range(_REMOVAL_ATTEMPTS):
        with suppress(OperationalError):
            await database.rows(gone)
            return
        await asyncio.sleep(_REMOVAL_PAUSE_SECONDS)
    await database.rows(gone)
