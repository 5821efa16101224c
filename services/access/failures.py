"""The record of failed sign-ins. It holds nothing that was typed, since people type passwords into the wrong box."""

from datetime import timedelta

from sqlalchemy import delete, insert, select, update

from ...models.access import SignInFailureReason
from ...models.core import clock
from ...models.tables import SignInFailure
from ..storage import Database
from ..writing import Transaction

KEPT_FOR = timedelta(days=90)
MOST_KEPT = 10_000
_COUNTED_TOGETHER = timedelta(hours=1)


async def record_failure(transaction: Transaction, person_id: int | None, reason: SignInFailureReason) -> None:
    """Record a failure outside the transaction, which is about to be refused.

    Repeats within an hour share a row, so that one persistent guesser does not push out the rest of the record.
    """
    row, now, database = SignInFailure, clock.now(), transaction.database
    same = {"person_id": person_id, "address": transaction.viewer.caller.address, "reason": reason}
    recent = select(row.id).filter_by(**same).where(row.first_at > now - _COUNTED_TOGETHER).limit(1).correlate(None)
    repeated = update(row).where(row.id == recent.scalar_subquery()).values(attempts=row.attempts + 1, last_at=now)
    if not await database.rows(repeated.returning(row.id)):
        await database.rows(insert(row).values(**same, attempts=1, first_at=now, last_at=now).returning(row.id))
        newest_spare = select(row.id).order_by(row.id.desc()).offset(MOST_KEPT).limit(1).correlate(None)
        await database.rows(delete(row).where(row.id <= newest_spare.scalar_subquery()).returning(row.id))


async def drop_old_failures(database: Database) -> None:
    old = delete(SignInFailure).where(SignInFailure.first_at < clock.now() - KEPT_FOR)
    await database.rows(old.returning(SignInFailure.id))
