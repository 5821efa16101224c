"""Changing one's own e-mail address, or a ward's.

Whoever controls the address can reset the password, so being signed in is not enough. The change takes the password,
or else waits for a code that is mailed to the old address.
"""

from datetime import timedelta
from typing import Any

from sqlalchemy import ColumnElement, delete, exists, select

from ...models import tables as db
from ...models.access import TokenKind
from ...models.core import clock
from ...models.core.change_log import Operation
from ...models.notifications import NotificationKind
from ..notifications.notices import name_of, queue_mail
from ..notifications.templates import render
from ..writing import ErrorCode, Transaction
from .throttling import take_from_allowance
from .tokens import digest, new_secret, revoke_tokens
from .verifying import own_account

LIFETIME = timedelta(days=3)


async def drop_changes(transaction: Transaction, which: ColumnElement[bool]) -> int:
    """Delete waiting changes together with their unsent mail, and say how many."""
    dropped = delete(db.EmailChange).where(which).returning(db.EmailChange.id, db.EmailChange.mail_id)
    rows = (await transaction.session.execute(dropped)).all()
    transaction.changes.note(db.EmailChange, (it.id for it in rows), Operation.DELETE)
    if mail_ids := [it.mail_id for it in rows if it.mail_id]:
        await transaction.session.execute(delete(db.Mail).where(db.Mail.id.in_(mail_ids)))
    return len(rows)


async def drop_expired_email_changes(transaction: Transaction) -> int:
    return await drop_changes(transaction, db.EmailChange.expires_at <= clock.now())


async def void_codes(transaction: Transaction, person_id: int) -> None:
    """End a person's reset codes, and the waiting changes that are theirs or that they asked for."""
    await revoke_tokens(transaction, person_id, TokenKind.PASSWORD_RESET)
    is_theirs = (db.EmailChange.person_id == person_id) | (db.EmailChange.requested_by_id == person_id)
    await drop_changes(transaction, is_theirs)


async def void_codes_of_erased(transaction: Transaction, person: db.Person) -> None:
    await void_codes(transaction, person.id)


def _is_own(transaction: Transaction, person: db.Person) -> bool:
    """Say whether the person is the viewer or their ward.

    An API key's owner counts too. A key owns no data, but must not be a way around its owner's password.
    """
    return not person.is_built_in and person.id in (*transaction.viewer.own_ids, transaction.viewer.actor_id)


async def _defer_change(transaction: Transaction, person: db.Person, new_email: str | None) -> bool:
    """Store the change for confirmation, unless the viewer has neither an address nor a password to confirm it with.

    `person` still has the old address. For a ward who has none, the guardian's is used.
    """
    requester = await transaction.session.get_one(db.Person, transaction.viewer.actor_id)
    recipient = next((it for it in (person, requester) if it.email), None)
    has_account = select(exists().where(db.Account.person_id == requester.id))
    if not recipient and not await transaction.session.scalar(has_account):
        return False
    if not await take_from_allowance(transaction.database, f"email\n{person.id}"):
        message = "This address has been changed too often. Give your password, or try again later."
        transaction.stop(ErrorCode.TOO_MANY_ATTEMPTS, message, ("input", "email"))
    await drop_changes(transaction, db.EmailChange.person_id == person.id)
    change = db.EmailChange(person_id=person.id, requested_by_id=requester.id, new_email=new_email)
    change.is_mailed, change.expires_at = recipient is not None, clock.now() + LIFETIME
    if recipient:
        change.mail_id = await queue_mail(transaction, recipient, None)
    transaction.session.add(change)
    return True


async def change_email(
    transaction: Transaction, person: db.Person, new_email: str | None, password: str | None
) -> None:
    """Give a locked person a new address, or make the change wait."""
    if _is_own(transaction, person):
        if password is not None:
            await own_account(transaction, password)
        elif await _defer_change(transaction, person, new_email):
            return
    person.email = new_email
    await void_codes(transaction, person.id)


async def merge_emails(transaction: Transaction, source: db.Person, target: db.Person) -> None:
    """Settle the address of two persons who are about to be merged, since a merge can change the viewer's own."""
    merged = target.email or source.email
    await void_codes(transaction, source.id)
    own = next((it for it in (target, source) if _is_own(transaction, it)), None)
    if own and own.email != merged:
        source.email = target.email = own.email
        if await _defer_change(transaction, target, merged):
            return await transaction.save()
    if target.email != merged:
        target.email = merged
        await void_codes(transaction, target.id)
    return None


async def is_confirmation(transaction: Transaction, mail: Any) -> bool:
    """Say whether a mail with no notice is something other than a password reset.

    One that has left the outbox since it was claimed counts too: its change was dropped, and nothing is to be sent.
    """
    is_reset = exists().where(db.Mail.id == mail.id) & ~exists().where(db.EmailChange.mail_id == mail.id)
    return not await transaction.session.scalar(select(is_reset))


async def confirmation_letter(transaction: Transaction, mail: Any) -> tuple[str, str, str] | None:
    """Return the address, subject and body, or None if the change no longer waits.

    The code is made only now, so that it is never stored.
    """
    waiting = select(db.EmailChange).filter_by(mail_id=mail.id).where(db.EmailChange.expires_at > clock.now())
    change = await transaction.session.scalar(waiting.with_for_update())
    recipient = await transaction.session.get(db.Person, mail.person_id)
    if change is None or recipient is None or recipient.email is None:
        return None
    code = new_secret()
    change.code_digest = digest(code)
    person = await transaction.session.get_one(db.Person, change.person_id)
    values = {"name": name_of(person), "email": change.new_email or "—", "code": code}
    return recipient.email, *await render(transaction.session, NotificationKind.EMAIL_CHANGE, recipient, None, values)


async def confirm_change(transaction: Transaction, code: str) -> db.Person:
    """Make the change that a mailed code stands for."""
    is_meant = (db.EmailChange.code_digest == digest(code.strip())) & (db.EmailChange.expires_at > clock.now())
    query = select(db.Person, db.EmailChange.new_email).join(db.EmailChange, db.EmailChange.person_id == db.Person.id)
    found = (await transaction.session.execute(query.where(is_meant).with_for_update(key_share=True))).first()
    if found is None:
        transaction.stop(ErrorCode.INVALID, "The code is wrong, has expired, or has been used.", ("code",))
    person: db.Person = found[0]
    person.email = found.new_email
    await void_codes(transaction, person.id)
    return person
