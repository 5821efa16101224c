"""Accounts: signing in, and setting, changing and resetting passwords."""

import re
from datetime import timedelta

from sqlalchemy import delete, select, update

from ...models import tables as db
from ...models.access import TokenKind
from ...models.core import clock
from ...models.core.viewer import Permission
from ...models.people.ages import is_minor
from ..errors import Forbidden
from ..notifications.notices import queue_mail
from ..writing import ErrorCode, Field, Given, Transaction, remove, write
from ..writing.values import storable
from . import totp
from .email_changes import void_codes
from .hashing import LONGEST_PASSWORD as LONGEST_PASSWORD
from .hashing import SHORTEST_PASSWORD as SHORTEST_PASSWORD
from .hashing import hash_new_password as hash_new_password
from .hashing import hash_of, matches
from .hashing import login_key as login_key
from .roles import require_no_more_powerful
from .throttling import FREE_ATTEMPTS as FREE_ATTEMPTS
from .throttling import count_attempt, forget_attempts, refuse_as_too_soon
from .tokens import delete_tokens, digest, keep_token_alive, new_token, revoke_tokens
from .verifying import own_account, remember_caller, verify_password

_RESET_LIFETIME = timedelta(hours=24)


async def sign_in(transaction: Transaction, login: str, password: str, code: str | None = None) -> str:
    """Check the password and any second step, and return the secret of a new sign-in token."""
    account = await verify_password(transaction, login_key(login), password, ("password",))
    if account.has_totp:
        await totp.require_code(transaction, account, code)
    await remember_caller(transaction, account)
    days = (await transaction.session.scalars(select(db.Installation.sign_in_days))).one()
    expired = delete(db.Token).filter_by(person_id=account.person_id).where(db.Token.expires_at < clock.now())
    await transaction.session.execute(expired)
    token, secret = new_token(account.person_id, TokenKind.SIGN_IN, timedelta(days))
    await transaction.save(token)
    return secret


async def check_account(transaction: Transaction, account: db.Account, values: Given[db.Account], at: Field) -> None:
    account.login = account.login and login_key(account.login)
    if account.person_id:
        await require_no_more_powerful(transaction, account.person_id)
    if "password" in values:
        account.password_hash = await hash_new_password(
            transaction, values["password"], (*at, "password"), account.login
        )


async def set_pin(transaction: Transaction, card: db.Membership, pin: str | None) -> None:
    if pin is not None and not re.fullmatch("[0-9]{4,12}", pin):
        transaction.stop(ErrorCode.INVALID, "A PIN has 4 to 12 digits.", ("pin",))
    await keep_token_alive(transaction)
    card.pin_hash = pin and await hash_of(pin)


async def require_pin(transaction: Transaction, card_number: str, pin: str) -> int:
    """Check a card's PIN, and return the id of its holder. Guesses are slowed as sign-ins are.

    Checking is slow, so call this before taking any lock.
    """
    number = storable(card_number).strip()
    if not await count_attempt(transaction.database, counter := f"pin\n{number}"):
        refuse_as_too_soon(transaction, ("pin",))
    card = select(db.Membership.person_id, db.Membership.pin_hash).filter_by(card_number=number)
    found = await transaction.database.rows(card)
    if not await matches(found[0].pin_hash if found else None, pin):
        transaction.stop(ErrorCode.INVALID, "The card or the PIN is wrong.", ("pin",))
    await forget_attempts(transaction.database, counter)
    return int(found[0].person_id)


async def account_of(transaction: Transaction, person_id: int | None) -> db.Account:
    """Return a person's account, locked, or refuse if they have none."""
    account = await transaction.session.scalar(select(db.Account).filter_by(person_id=person_id or 0).with_for_update())
    if account is None:
        transaction.stop(ErrorCode.NOT_FOUND, "This person has no account.")
    return account


async def close_account(transaction: Transaction, account: db.Account) -> None:
    """Delete the account with its secrets, since closing it and making another is one way to reset a password."""
    await require_no_more_powerful(transaction, account.person_id)
    is_own = account.person_id == transaction.viewer.person_id
    if account.has_totp and not is_own and not transaction.viewer.may_somewhere(Permission.ADMINISTER):
        raise Forbidden("This account uses an authenticator app, which only an administrator can remove.")
    await _revoke_all_secrets(transaction, account)
    await remove(transaction, account)


async def set_password(
    transaction: Transaction, account: db.Account, password: str, *, keeping: int | None = None
) -> None:
    """Set the password, and end the sign-ins, codes and unfinished changes that rested on the old one."""
    account.password_hash = await hash_new_password(transaction, password, ("new_password",), account.login)
    transaction.check()
    await revoke_tokens(transaction, account.person_id, TokenKind.SIGN_IN, but=keeping)
    await void_codes(transaction, account.person_id)
    if not account.has_totp:
        totp.turn_off(account)


async def _revoke_all_secrets(transaction: Transaction, account: db.Account) -> None:
    """End whatever an intruder could have made while signed in as this person."""
    person_id = account.person_id
    # These go first, in a statement of their own, which waits for requests that are making secrets with them.
    await revoke_tokens(transaction, person_id, TokenKind.SIGN_IN, TokenKind.API_KEY)
    await void_codes(transaction, person_id)
    await delete_tokens(transaction, (db.Token.person_id == person_id) | (db.Token.issued_by_id == person_id))
    wards = select(db.Person.id).join(db.Guardianship, db.Guardianship.ward_id == db.Person.id)
    ward_ids = await transaction.session.scalars(wards.where(is_minor(), db.Guardianship.guardian_id == person_id))
    card = db.Membership
    pins = update(card).where(card.person_id.in_([person_id, *ward_ids]), card.pin_hash.is_not(None))
    transaction.changes.note(card, await transaction.session.scalars(pins.values(pin_hash=None).returning(card.id)))
    await transaction.session.execute(delete(db.KnownSource).filter_by(account_id=account.id))


async def _reset(transaction: Transaction, account: db.Account, password: str) -> None:
    """Set a new password, and revoke the account's other secrets.

    A confirmed authenticator app stays, or else reading someone's mail would be enough to get past it.
    """
    await set_password(transaction, account, password)
    await _revoke_all_secrets(transaction, account)


async def change_password(transaction: Transaction, current: str, new: str) -> None:
    await set_password(transaction, await own_account(transaction, current), new, keeping=transaction.viewer.token_id)


async def reset_totp(transaction: Transaction, person: db.Person) -> None:
    """Turn off another person's authenticator app, which they have lost."""
    if person.id == transaction.viewer.actor_id:
        transaction.stop(ErrorCode.INVALID, "Turn off your own with `totpDisable`.", ("person_id",))
    await require_no_more_powerful(transaction, person.id)
    await totp.remove_lost(transaction, await account_of(transaction, person.id))


async def issue_reset(transaction: Transaction, person: db.Person) -> str:
    """Return a reset code for staff or a guardian to hand to another person."""
    if person.id == transaction.viewer.actor_id:
        transaction.stop(ErrorCode.INVALID, "Change your own password with `passwordChange`.", ("person_id",))
    await require_no_more_powerful(transaction, person.id)
    await account_of(transaction, person.id)
    await keep_token_alive(transaction)
    return await new_reset_code(transaction, person.id)


async def new_reset_code(transaction: Transaction, person_id: int) -> str:
    """Make a password reset code in place of any earlier one."""
    await revoke_tokens(transaction, person_id, TokenKind.PASSWORD_RESET)
    token, secret = new_token(person_id, TokenKind.PASSWORD_RESET, _RESET_LIFETIME)
    token.issued_by_id = transaction.viewer.actor_id
    await transaction.save(token)
    return secret


async def request_reset(transaction: Transaction, login: str) -> None:
    """Queue a reset mail for a login. Requests are slowed as sign-ins are.

    The answer is the same whether or not the login exists.
    """
    if not await count_attempt(transaction.database, f"reset\n{login_key(login)}"):
        refuse_as_too_soon(transaction, ("login",))
    if person := await transaction.session.scalar(select(db.Person).join(db.Account).filter_by(login=login_key(login))):
        await queue_mail(transaction, person, None)


async def reset_password(transaction: Transaction, code: str, password: str) -> None:
    """Use up a reset code to set a new password."""
    used = delete(db.Token).filter_by(digest=digest(code), kind=TokenKind.PASSWORD_RESET)
    used = used.where(db.Token.expires_at > clock.now())
    person_id = await transaction.session.scalar(used.returning(db.Token.person_id))
    if person_id is None:
        transaction.stop(ErrorCode.INVALID, "The code is wrong, has expired, or has been used.", ("code",))
    account = await account_of(transaction, person_id)
    await _reset(transaction, account, password)
    await remember_caller(transaction, account)


async def make_administrator(transaction: Transaction, login: str, name: str, password: str) -> db.Account:
    """Make the account or, if it exists, reset its password. Either way it gets every permission."""
    account = await transaction.session.scalar(select(db.Account).filter_by(login=login_key(login)))
    if account:
        await _reset(transaction, await account_of(transaction, account.person_id), password)
    else:
        person = await write(transaction, db.Person(), Given(given_name=name))
        account = await write(transaction, db.Account(person_id=person.id), Given(login=login, password=password))
    role_id = await transaction.session.scalar(select(db.Role.id).where(db.Role.is_administrator))
    granted = {"person_id": account.person_id, "role_id": role_id, "library_id": None}
    if not await transaction.session.scalar(select(db.Grant.id).filter_by(**granted)):
        await transaction.save(db.Grant(**granted))
    return account
