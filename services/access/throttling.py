"""Counters that slow guessing down. They are in the database, so all processes share them.

An attempt is counted before it is checked, and outside any transaction, so that guesses sent together all count and a
refusal does not undo the count.
"""

from datetime import timedelta
from typing import NoReturn

from sqlalchemy import delete, func, update
from sqlalchemy.dialects.postgresql import insert

from ...models.core import clock
from ...models.tables import SignInThrottle
from ..storage import Database
from ..writing import ErrorCode, Field, Transaction
from .tokens import digest

FREE_ATTEMPTS = 5
ALLOWANCE = 20
_LONGEST_WAIT_SECONDS = 900
# Shorter than the longest wait, so that one caller who is being slowed down cannot use up a shared allowance.
_RESTORED_AFTER = timedelta(minutes=10)
_FORGOTTEN_AFTER = timedelta(days=1)


async def count_attempt(database: Database, name: str) -> bool:
    """Count an attempt, or return False if it comes too soon. Each one past the free ones doubles the wait."""
    row, now = SignInThrottle, clock.now()
    seconds = func.least(func.power(2, func.least(row.failures - FREE_ATTEMPTS + 1, 20)), _LONGEST_WAIT_SECONDS)
    may_try = (row.failures < FREE_ATTEMPTS) | (row.last_at + func.make_interval(0, 0, 0, 0, 0, 0, seconds) <= now)
    counted = insert(row).values(login_digest=digest(name), failures=1, last_at=now)
    one_more = {"failures": row.failures + 1, "last_at": now}
    counted = counted.on_conflict_do_update(index_elements=[row.login_digest], set_=one_more, where=may_try)
    await database.rows(delete(row).where(row.last_at < now - _FORGOTTEN_AFTER).returning(row.failures))
    return bool(await database.rows(counted.returning(row.failures)))


async def forget_attempts(database: Database, name: str) -> None:
    await database.rows(delete(SignInThrottle).filter_by(login_digest=digest(name)).returning(SignInThrottle.failures))


async def take_from_allowance(database: Database, name: str) -> bool:
    """Take one attempt from an allowance that refills at a steady rate, or return False if none is left.

    The row's `last_at` is the time at which the allowance will be full again.
    """
    row, now = SignInThrottle, clock.now()
    taken = insert(row).values(login_digest=digest(name), failures=0, last_at=now + _RESTORED_AFTER)
    full_at = func.greatest(row.last_at, now) + _RESTORED_AFTER
    any_left = row.last_at <= now + _RESTORED_AFTER * (ALLOWANCE - 1)
    taken = taken.on_conflict_do_update(index_elements=[row.login_digest], set_={"last_at": full_at}, where=any_left)
    return bool(await database.rows(taken.returning(row.failures)))


async def return_to_allowance(database: Database, name: str) -> None:
    row = SignInThrottle
    returned = update(row).filter_by(login_digest=digest(name)).values(last_at=row.last_at - _RESTORED_AFTER)
    await database.rows(returned.returning(row.failures))


def refuse_as_too_soon(transaction: Transaction, field: Field) -> NoReturn:
    message = "Too many attempts have failed. Wait a little, then try again."
    transaction.stop(ErrorCode.TOO_MANY_ATTEMPTS, message, field)
