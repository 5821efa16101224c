"""Accounts: signing in, and setting, changing and resetting passwords."""

import asyncio
import re
import secrets
import unicodedata
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import timedelta
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError
from sqlalchemy import delete, func, select
from sqlalchemy.dialects.postgresql import insert

from ...models import clock
from ...models import tables as db
from ...models.access import TokenKind
from ..desk import Desk
from ..editing import Given, rule, write
from ..notifications.notices import post
from ..refusals import ErrorCode, Field
from ..removal import remove
from ..values import storable
from .roles import require_no_more_powerful
from .tokens import digest, new_token, revoke_tokens

SHORTEST_PASSWORD, LONGEST_PASSWORD = 8, 1_000
FREE_ATTEMPTS = 5
_LONGEST_WAIT_SECONDS = 900
_FORGOTTEN_AFTER = timedelta(days=1)
_RESET_LIFETIME = timedelta(hours=24)
_HASHER = PasswordHasher()
# Each hash takes 64 MB, so a crowd of sign-ins queues instead of filling the memory.
_HASHING = ThreadPoolExecutor(2, "argon2")


def _bytes(password: str) -> bytes:
    return unicodedata.normalize("NFKC", password[: LONGEST_PASSWORD + 1]).encode(errors="replace")


def login_key(login: str) -> str:
    return unicodedata.normalize("NFC", storable(login[:1_000]).strip()).lower()


async def hashed(desk: Desk, password: str, field: Field) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        desk.refuse(ErrorCode.INVALID, f"A password has {SHORTEST_PASSWORD} to {LONGEST_PASSWORD:,} characters.", field)
        return ""
    return await asyncio.wrap_future(_HASHING.submit(_HASHER.hash, _bytes(password)))


@cache
def _nobodys_hash() -> str:
    return _HASHER.hash(secrets.token_bytes())


def _matches(stored: str | None, password: str) -> bool:
    """An unknown login costs the same work, so that the time taken does not give it away."""
    nobodys = _nobodys_hash()
    with suppress(VerificationError, InvalidHashError):
        return _HASHER.verify(stored or nobodys, _bytes(password))
    return False


async def _count_attempt(desk: Desk, login: str, field: Field) -> None:
    """Counted before the password is checked, and outside the desk's transaction, so that guesses sent together count
    and a refusal does not undo the count. Each failure past the free ones doubles the wait."""
    row, now = db.SignInThrottle, clock.now()
    seconds = func.least(func.power(2, func.least(row.failures - FREE_ATTEMPTS + 1, 20)), _LONGEST_WAIT_SECONDS)
    may_try = (row.failures < FREE_ATTEMPTS) | (row.last_at + func.make_interval(0, 0, 0, 0, 0, 0, seconds) <= now)
    counted = insert(row).values(login_digest=digest(login), failures=1, last_at=now)
    counted = counted.on_conflict_do_update(
        index_elements=[row.login_digest], set_={"failures": row.failures + 1, "last_at": now}, where=may_try
    )
    await desk.database.rows(delete(row).where(row.last_at < now - _FORGOTTEN_AFTER).returning(row.failures))
    if not await desk.database.rows(counted.returning(row.failures)):
        desk.stop(ErrorCode.TOO_MANY_ATTEMPTS, "Too many attempts have failed. Wait a little, then try again.", field)


async def _verified(desk: Desk, login: str, password: str, field: Field) -> db.Account:
    await _count_attempt(desk, login, field)
    found = await desk.database.rows(select(db.Account.password_hash).filter_by(login=login))
    stored = found[0].password_hash if found else None
    is_right = await asyncio.wrap_future(_HASHING.submit(_matches, stored, password))
    # The hash is compared again under the lock, so that a password changed meanwhile signs nobody in.
    unchanged = select(db.Account).filter_by(login=login, password_hash=stored).with_for_update()
    account = await desk.session.scalar(unchanged) if is_right else None
    if account is None:
        desk.stop(ErrorCode.INVALID, "The login or the password is wrong.", field)
    await _forget_failures(desk, account)
    return account


async def _forget_failures(desk: Desk, account: db.Account) -> None:
    await desk.session.execute(delete(db.SignInThrottle).filter_by(login_digest=digest(account.login)))


async def sign_in(desk: Desk, login: str, password: str) -> str:
    account = await _verified(desk, login_key(login), password, ("password",))
    days = (await desk.session.scalars(select(db.Installation.sign_in_days))).one()
    await desk.session.execute(
        delete(db.Token).filter_by(person_id=account.person_id).where(db.Token.expires_at < clock.now())
    )
    token, secret = new_token(account.person_id, TokenKind.SIGN_IN, timedelta(days))
    await desk.save(token)
    return secret


@rule(db.Account)
async def _account(desk: Desk, account: db.Account, values: Given, at: Field) -> None:
    account.login = account.login and login_key(account.login)
    if account.person_id:
        await require_no_more_powerful(desk, account.person_id)
    if "password" in values:
        account.password_hash = await hashed(desk, values["password"], (*at, "password"))


async def set_pin(desk: Desk, card: db.Membership, pin: str | None) -> None:
    if pin is not None and not re.fullmatch("[0-9]{4,12}", pin):
        desk.stop(ErrorCode.INVALID, "A PIN has 4 to 12 digits.", ("pin",))
    card.pin_hash = pin and await asyncio.wrap_future(_HASHING.submit(_HASHER.hash, _bytes(pin)))


async def require_pin(desk: Desk, card_number: str, pin: str) -> int:
    """The card's holder. Guesses are slowed as sign-ins are. Call it before taking any lock, as it is slow."""
    number = storable(card_number).strip()
    await _count_attempt(desk, name := f"pin\n{number}", ("pin",))
    found = await desk.database.rows(
        select(db.Membership.person_id, db.Membership.pin_hash).filter_by(card_number=number)
    )
    if not await asyncio.wrap_future(_HASHING.submit(_matches, found[0].pin_hash if found else None, pin)):
        desk.stop(ErrorCode.INVALID, "The card or the PIN is wrong.", ("pin",))
    await desk.database.rows(
        delete(db.SignInThrottle).filter_by(login_digest=digest(name)).returning(db.SignInThrottle.failures)
    )
    return int(found[0].person_id)


async def account_of(desk: Desk, person_id: int | None) -> db.Account:
    account = await desk.session.scalar(select(db.Account).filter_by(person_id=person_id or 0).with_for_update())
    if account is None:
        desk.stop(ErrorCode.NOT_FOUND, "This person has no account.")
    return account


async def close_account(desk: Desk, account: db.Account) -> None:
    await require_no_more_powerful(desk, account.person_id)
    await revoke_tokens(desk, account.person_id, TokenKind.SIGN_IN, TokenKind.PASSWORD_RESET)
    await remove(desk, account)


async def set_password(desk: Desk, account: db.Account, password: str, *, keeping: int | None = None) -> None:
    account.password_hash = await hashed(desk, password, ("new_password",))
    await revoke_tokens(desk, account.person_id, TokenKind.SIGN_IN, TokenKind.PASSWORD_RESET, but=keeping)
    await _forget_failures(desk, account)


async def change_password(desk: Desk, current: str, new: str) -> None:
    own = await desk.database.rows(select(db.Account.login).filter_by(person_id=desk.viewer.person_id or 0))
    if not own:
        desk.stop(ErrorCode.NOT_FOUND, "You have no account.")
    account = await _verified(desk, own[0].login, current, ("current_password",))
    await set_password(desk, account, new, keeping=desk.viewer.token_id)


async def issue_reset(desk: Desk, person: db.Person) -> str:
    if person.id == desk.viewer.actor_id:
        desk.stop(ErrorCode.INVALID, "Change your own password with `passwordChange`.", ("person_id",))
    await require_no_more_powerful(desk, person.id)
    await account_of(desk, person.id)
    return await new_reset_code(desk, person.id)


async def new_reset_code(desk: Desk, person_id: int) -> str:
    await revoke_tokens(desk, person_id, TokenKind.PASSWORD_RESET)
    token, secret = new_token(person_id, TokenKind.PASSWORD_RESET, _RESET_LIFETIME)
    await desk.save(token)
    return secret


async def request_reset(desk: Desk, login: str) -> None:
    """The answer is the same whether or not the login exists. Requests are slowed as sign-ins are."""
    await _count_attempt(desk, f"reset\n{login_key(login)}", ("login",))
    if person := await desk.session.scalar(select(db.Person).join(db.Account).filter_by(login=login_key(login))):
        await post(desk, person, None)


async def reset_password(desk: Desk, code: str, password: str) -> None:
    used = delete(db.Token).filter_by(digest=digest(code), kind=TokenKind.PASSWORD_RESET)
    person_id = await desk.session.scalar(used.where(db.Token.expires_at > clock.now()).returning(db.Token.person_id))
    if person_id is None:
        desk.stop(ErrorCode.INVALID, "The code is wrong, has expired, or has been used.", ("code",))
    await set_password(desk, await account_of(desk, person_id), password)


async def make_administrator(desk: Desk, login: str, name: str, password: str) -> None:
    """Make the account or, if it exists, give it this password. Either way it gets every permission."""
    account = await desk.session.scalar(select(db.Account).filter_by(login=login_key(login)))
    if account:
        await set_password(desk, account, password)
    else:
        person = await write(desk, db.Person(), {"given_name": name})
        account = await write(desk, db.Account(person_id=person.id), {"login": login, "password": password})
    role_id = await desk.session.scalar(select(db.Role.id).where(db.Role.is_administrator))
    granted = {"person_id": account.person_id, "role_id": role_id, "library_id": None}
    if not await desk.session.scalar(select(db.Grant.id).filter_by(**granted)):
        await desk.save(db.Grant(**granted))
