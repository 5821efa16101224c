"""Checking a password, in such a way that guessing is slow and yet a stranger cannot lock its owner out.

Failures are counted for each login and source: a device, an address or a sign-in. Sources from which the owner has
never signed in also share one allowance, which stops a guesser who has many addresses. The owner's own sources do not
draw on it. This is OWASP's scheme of device cookies, with the address standing in for clients that keep no cookies.
"""

import secrets
from datetime import timedelta
from ipaddress import IPv6Address, ip_address, ip_network

from sqlalchemy import delete, select
from sqlalchemy.dialects.postgresql import insert

from ...models import tables as db
from ...models.access import SignInFailureReason
from ...models.core import clock
from ...models.core.viewer import Caller
from ..storage import Database
from ..writing import ErrorCode, Field, Transaction
from .failures import record_failure
from .hashing import matches
from .throttling import count_attempt, forget_attempts, refuse_as_too_soon, return_to_allowance, take_from_allowance
from .tokens import digest

SOURCE_LIFETIME = timedelta(days=180)
_MOST_SOURCES = 40


def _network_of(address: str | None) -> str:
    """Return the address, or for IPv6 its /64 network, since one subscriber has all of that."""
    try:
        parsed = ip_address(address or "")
    except ValueError:
        return "unknown"
    if isinstance(parsed, IPv6Address):
        return str(parsed.ipv4_mapped or ip_network((int(parsed), 64), strict=False))
    return str(parsed)


def _sources_of(caller: Caller) -> list[str]:
    """Return the names of the caller's sources: the device, if there is one, and then the address."""
    return [*([f"device {caller.device}"] if caller.device else []), f"address {_network_of(caller.address)}"]


def _digest_of(source: str, account_id: int) -> bytes:
    return digest(f"{account_id}\n{source}")


async def _known_source(transaction: Transaction, account_id: int) -> str | None:
    """Return a source of the caller's from which the account's owner has signed in before, if there is one."""
    query = select(db.KnownSource.digest).filter_by(account_id=account_id)
    digests = {it for (it,) in await transaction.database.rows(query)}
    return next((it for it in _sources_of(transaction.viewer.caller) if _digest_of(it, account_id) in digests), None)


async def remember_caller(transaction: Transaction, account: db.Account) -> None:
    """Note the caller's device and address as the owner's. The account must be locked."""
    caller, row, now = transaction.viewer.caller, db.KnownSource, clock.now()
    if caller.address is None:
        return
    caller.device, caller.is_remembered = caller.device or secrets.token_urlsafe(32), True
    sources = _sources_of(caller)
    rows = [{"account_id": account.id, "digest": _digest_of(it, account.id), "last_at": now} for it in sources]
    key = [row.account_id, row.digest]
    upsert = insert(row).values(rows).on_conflict_do_update(index_elements=key, set_={"last_at": now})
    await transaction.session.execute(upsert)
    spare = select(row.digest).filter_by(account_id=account.id).order_by(row.last_at.desc()).offset(_MOST_SOURCES)
    forgotten = delete(row).filter_by(account_id=account.id).where(row.digest.in_(spare.correlate(None)))
    await transaction.session.execute(forgotten)


async def drop_old_sources(database: Database) -> None:
    old = delete(db.KnownSource).where(db.KnownSource.last_at < clock.now() - SOURCE_LIFETIME)
    await database.rows(old.returning(db.KnownSource.account_id))


async def verify_password(
    transaction: Transaction, login: str, password: str, field: Field, source: str | None = None
) -> db.Account:
    """Return the locked account if the password is right. `source` names one that is known to be the owner's."""
    query = select(db.Account.id, db.Account.person_id, db.Account.password_hash).filter_by(login=login)
    account_id, person_id, stored = next(iter(await transaction.database.rows(query)), (0, None, None))
    source = source or await _known_source(transaction, account_id)
    # The hash is part of each counter's name, so a new password starts with no failures against it.
    shared_counter = f"password\n{login}\n{stored}"
    source_counter = f"{shared_counter}\n{source or _sources_of(transaction.viewer.caller)[-1]}"
    may_try = await count_attempt(transaction.database, source_counter)
    if not (may_try and (source or await take_from_allowance(transaction.database, shared_counter))):
        await record_failure(transaction, person_id, SignInFailureReason.TOO_MANY_ATTEMPTS)
        refuse_as_too_soon(transaction, field)
    # The hash is compared again under the lock, so that a password changed meanwhile signs nobody in.
    unchanged = select(db.Account).filter_by(login=login, password_hash=stored).with_for_update()
    account = await transaction.session.scalar(unchanged) if await matches(stored, password) else None
    if account is None:
        reason = SignInFailureReason.WRONG_PASSWORD if person_id else SignInFailureReason.UNKNOWN_LOGIN
        await record_failure(transaction, person_id, reason)
        transaction.stop(ErrorCode.INVALID, "The login or the password is wrong.", field)
    await forget_attempts(transaction.database, source_counter)
    if source is None:
        await return_to_allowance(transaction.database, shared_counter)
    return account


async def own_account(transaction: Transaction, password: str) -> db.Account:
    """Return the viewer's locked account, once they have given its password again."""
    viewer = transaction.viewer
    own = await transaction.database.rows(select(db.Account.login).filter_by(person_id=viewer.person_id or 0))
    if not own:
        transaction.stop(ErrorCode.NOT_FOUND, "You have no account.")
    return await verify_password(transaction, own[0].login, password, ("current_password",), f"token {viewer.token_id}")
