"""Composing a mail, at the moment when it is sent."""

from typing import Any

from ...models import tables as db
from ...models.notifications import SUBJECTS, NotificationKind
from ..access.email_changes import confirmation_letter, is_confirmation
from ..access.passwords import new_reset_code
from ..notifications.notices import name_of, occasion_of
from ..notifications.templates import render
from ..writing import Transaction
from .failures import Blame, MailFailure


async def compose(transaction: Transaction, mail: Any) -> tuple[str, str, str] | None:
    """Return the address, subject and body; or None if what the notice tells of is no longer so."""
    # A code must not go to an address that is being changed.
    locking = None if mail.notification_id else {"read": True}
    recipient = await transaction.session.get(db.Person, mail.person_id, with_for_update=locking)
    if not mail.notification_id and await is_confirmation(transaction, mail):
        return await confirmation_letter(transaction, mail)
    notice = mail.notification_id and await current_notice(transaction, mail.notification_id)
    if recipient is None or (mail.notification_id and not notice):
        return None
    if recipient.email is None:
        raise MailFailure(Blame.ADDRESS, "The recipient no longer has an e-mail address.")
    if notice:
        return recipient.email, notice.subject, notice.contents
    # The code is made only now, so that it is never stored.
    values = {"name": name_of(recipient), "code": await new_reset_code(transaction, recipient.id)}
    return recipient.email, *await render(transaction.session, NotificationKind.PASSWORD_RESET, recipient, None, values)


async def current_notice(transaction: Transaction, id: int) -> db.Notification | None:
    """Return the notice, unless what it tells of is no longer so."""
    notice = await transaction.session.get(db.Notification, id)
    if notice is None:
        return None
    table = next(table for table in SUBJECTS if getattr(notice, f"{table}_id"))
    about: Any = await transaction.session.get_one(db.MODELS[table], getattr(notice, f"{table}_id"))
    return notice if occasion_of(notice.kind, about) == notice.occasion else None
