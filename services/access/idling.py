"""What becomes of existing sign-ins when the idle limit for staff is changed."""

from datetime import timedelta

from sqlalchemy import func, inspect, select, update

from ...models import tables as db
from ...models.access import TokenKind
from ...models.core import clock
from ..writing import Field, Given, Transaction


async def check_idle_limit(
    transaction: Transaction, installation: db.Installation, values: Given[db.Installation], at: Field
) -> None:
    """Bring the staff's existing sign-ins into line with a new idle limit."""
    history = inspect(installation).attrs.staff_idle_minutes.history
    if not history.has_changes():
        return
    token, now = db.Token, clock.now()
    of_staff = update(token).where(token.kind == TokenKind.SIGN_IN, token.person_id.in_(select(db.Grant.person_id)))
    if old_minutes := next(iter(history.deleted), None):
        # A longer limit must not revive what the old one has ended.
        has_ended = func.coalesce(token.last_used_at, token.created_at) < now - timedelta(minutes=old_minutes)
        await transaction.session.execute(of_staff.where(has_ended, token.expires_at > now).values(expires_at=now))
    else:
        # Use is not recorded while there is no limit, so it runs from now.
        await transaction.session.execute(of_staff.values(last_used_at=now))
