"""Sending what waits in the outbox."""

import asyncio
import logging
from contextlib import suppress
from datetime import timedelta
from email.message import EmailMessage
from email.utils import format_datetime, make_msgid, parseaddr
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

import aiosmtplib
from sqlalchemy import delete, func, literal, select, update
from sqlalchemy.exc import OperationalError

from ...models import clock
from ...models import tables as db
from ...models.notifications import SUBJECTS, NotificationKind
from ...models.viewer import OPERATOR
from ..access.passwords import new_reset_code
from ..database import Database
from ..desk import Desk, at_desk
from .notices import name_of, occasion_of
from .templates import render

logger = logging.getLogger(__name__)
GIVEN_UP_AFTER = timedelta(days=3)
_LONGEST_WAIT_MINUTES = 240
_STRIKING_ATTEMPTS, _STRIKING_PAUSE_SECONDS = 1_200, 0.25


class Smtp(NamedTuple):
    host: str
    port: int
    uses_tls: bool
    user: str | None
    password: str | None
    sender: str

    @classmethod
    def at(cls, url: str, sender: str) -> "Smtp":
        """Raises ValueError."""
        parts = urlsplit(url)
        if parts.scheme not in ("smtp", "smtps") or not parts.hostname:
            raise ValueError
        user, password = (text and unquote(text) for text in (parts.username, parts.password))
        uses_tls = parts.scheme == "smtps"
        return cls(parts.hostname, parts.port or (465 if uses_tls else 25), uses_tls, user, password, sender)

    async def send(self, address: str, subject: str, body: str, key: str | None = None) -> None:
        """Mails with one `key` have one Message-ID, by which a mailbox knows a repeat."""
        message = EmailMessage()
        message["From"], message["To"], message["Subject"] = self.sender, address, subject.replace("=?", "= ?")
        message["Date"], message["Auto-Submitted"] = format_datetime(clock.now()), "auto-generated"
        domain = parseaddr(self.sender)[1].rpartition("@")[2]
        message["Message-ID"] = f"<{key}@{domain}>" if key else make_msgid(domain=domain)
        message.set_content(body)
        await aiosmtplib.send(
            message,
            recipients=[address],
            hostname=self.host,
            port=self.port,
            use_tls=self.uses_tls,
            username=self.user,
            password=self.password,
            timeout=20,
        )


async def drop_stale_mail(database: Database) -> None:
    await database.rows(delete(db.Mail).where(db.Mail.created_at < clock.now() - GIVEN_UP_AFTER).returning(db.Mail.id))


async def _claim(database: Database) -> Any | None:
    """Taking a mail puts off its next attempt, so no other process takes it, and a crash only delays it."""
    now = clock.now()
    first = (
        select(db.Mail.id).where(db.Mail.next_attempt_at <= now).order_by(db.Mail.next_attempt_at, db.Mail.id).limit(1)
    )
    minutes = func.least(func.power(2, func.least(db.Mail.attempts, 20)), _LONGEST_WAIT_MINUTES)
    wait = func.make_interval(0, 0, 0, 0, 0, 0, minutes * 60)
    claimed = update(db.Mail.__table__).where(
        db.Mail.id == first.with_for_update(skip_locked=True).correlate(None).scalar_subquery()
    )
    rows = await database.rows(
        claimed.values(attempts=db.Mail.attempts + 1, next_attempt_at=literal(now) + wait).returning(db.Mail.__table__)
    )
    return rows[0] if rows else None


async def _compose(desk: Desk, mail: Any) -> tuple[str, str, str] | None:
    """The address, subject and body; or None if what the notice tells of is no longer so."""
    reader = await desk.session.get(db.Person, mail.person_id)
    if reader is None or reader.email is None:
        return None
    if mail.notification_id is None:
        # The code is made only now, so that it is never stored.
        values = {"name": name_of(reader), "code": await new_reset_code(desk, reader.id)}
        return reader.email, *await render(desk.session, NotificationKind.PASSWORD_RESET, reader, None, values)
    notice = await desk.session.get(db.Notification, mail.notification_id)
    if notice is None:
        return None
    table = next(table for table in SUBJECTS if getattr(notice, f"{table}_id"))
    about: Any = await desk.session.get_one(db.MODELS[table], getattr(notice, f"{table}_id"))
    return (
        (reader.email, notice.subject, notice.contents) if occasion_of(notice.kind, about) == notice.occasion else None
    )


async def send_mail(database: Database, smtp: Smtp) -> int:
    """Send all that is due, and say how many. A refusal of one address stops no other."""
    sent = 0
    while mail := await _claim(database):
        try:
            if letter := await at_desk(database, OPERATOR, "mail", partial(_compose, mail=mail)):
                # A reset has a new code each time, so it is never a repeat.
                await smtp.send(*letter, mail.notification_id and f"{mail.id}.{mail.created_at.timestamp():f}")
                sent += 1
        except (
            aiosmtplib.SMTPRecipientsRefused,
            aiosmtplib.SMTPDataError,
            aiosmtplib.SMTPNotSupported,
            ValueError,
        ) as error:
            logger.warning("Mail %d was not accepted (%s).", mail.id, type(error).__name__)
            if _may_pass(error):
                continue
        except (aiosmtplib.SMTPException, OSError) as error:
            logger.warning("The mail server cannot be used: %s", error)
            break
        await _strike_off(database, mail.id)
    return sent


async def _strike_off(database: Database, id: int) -> None:
    """Waits out a restart of the database, since a mail that stays in the outbox is sent again."""
    gone = delete(db.Mail).filter_by(id=id).returning(db.Mail.id)
    for _ in range(_STRIKING_ATTEMPTS):
        with suppress(OperationalError):
            await database.rows(gone)
            return
        await asyncio.sleep(_STRIKING_PAUSE_SECONDS)
    await database.rows(gone)


def _may_pass(error: Exception) -> bool:
    refusals = error.recipients if isinstance(error, aiosmtplib.SMTPRecipientsRefused) else [error]
    return any(400 <= getattr(refusal, "code", 500) < 500 for refusal in refusals)
