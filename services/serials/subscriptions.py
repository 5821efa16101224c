"""Expecting a journal's issues, and claiming the late ones."""

from datetime import date, timedelta
from typing import Any

from sqlalchemy import ColumnElement, delete, exists, func, select

from ...models import tables as db
from ...models.core import clock
from ...models.serials import SerialFrequency
from ..places.opening_hours import local_day, today_of
from ..storage import insert_rows
from ..writing import ErrorCode, Field, Given, Transaction
from .predicting import predict

_AHEAD = timedelta(days=366)
_MOST_PREDICTED = 5_000
_PATTERN = {
    "frequency",
    "starts_on",
    "first_volume",
    "first_number",
    "issues_per_volume",
    "is_numbered_through",
    "ends_on",
}
IS_AWAITED = db.ExpectedIssue.issue_id.is_(None) & ~db.ExpectedIssue.is_unpublished


def is_late() -> ColumnElement[bool]:
    """The condition on an expected issue."""
    expected, subscription = db.ExpectedIssue, db.JournalSubscription
    deadline = select(local_day(clock.bound()) - subscription.grace_days).join_from(subscription, db.Library)
    deadline = deadline.where(subscription.id == expected.journal_subscription_id).correlate(expected)
    return IS_AWAITED & (expected.expected_on < deadline.scalar_subquery())


async def check_subscription(transaction: Transaction, it: db.JournalSubscription, values: Given, at: Field) -> None:
    it.starts_on = it.starts_on or await today_of(transaction.session, it.library_id)
    if it.ends_on and it.ends_on < it.starts_on:
        transaction.refuse(ErrorCode.INVALID, "The subscription would end before it starts.", (*at, "ends_on"))


async def predict_again(transaction: Transaction, it: db.JournalSubscription, values: Given, at: Field) -> None:
    """A new pattern replaces what is awaited from its start. Earlier gaps stay, once anything has come."""
    if values.keys() & _PATTERN:
        expected = db.ExpectedIssue
        own = expected.journal_subscription_id == it.id
        has_begun = await transaction.session.scalar(select(exists().where(own, expected.issue_id.is_not(None))))
        stale = (own, IS_AWAITED, expected.expected_on >= (it.starts_on if has_begun else date.min))
        is_wanted = (func.cardinality(expected.claimed_on) > 0) & (expected.expected_on <= (it.ends_on or date.max))
        await transaction.session.execute(delete(expected).where(*stale, ~is_wanted))
        it.predicted, it.predicted_until = 0, None
        await _predict(transaction, it, at)


async def _predict(transaction: Transaction, it: db.JournalSubscription, at: Field = ()) -> None:
    if it.frequency is SerialFrequency.IRREGULAR:
        return
    horizon = max(clock.now().date(), it.starts_on) + _AHEAD
    rows: list[dict[str, Any]] = []
    while (issue := predict(it, it.predicted + len(rows))).expected_on <= min(horizon, it.ends_on or horizon):
        if len(rows) == _MOST_PREDICTED:
            message = f"That would expect more than {_MOST_PREDICTED:,} issues. Start later, and bind the back run."
            transaction.stop(ErrorCode.INVALID, message, (*at, "starts_on"))
        rows.append(issue._asdict())
    shared = {"journal_subscription_id": it.id, "library_id": it.library_id, "claimed_on": []}
    await insert_rows(transaction.session, db.ExpectedIssue, rows, if_new=True, **shared)
    it.predicted += len(rows)
    it.predicted_until = None if it.ends_on and it.ends_on <= horizon else horizon


async def predict_issues(transaction: Transaction) -> int:
    """Keep each subscription predicted about a year ahead."""
    short = select(db.JournalSubscription).where(
        db.JournalSubscription.predicted_until < clock.now().date() + _AHEAD - timedelta(30)
    )
    found = (await transaction.session.scalars(short.limit(20).with_for_update(skip_locked=True))).all()
    for subscription in found:
        await _predict(transaction, subscription)
    return len(found)


async def claim(transaction: Transaction, expected: db.ExpectedIssue) -> db.ExpectedIssue:
    today = await today_of(transaction.session, expected.library_id)
    if expected.issue_id or expected.is_unpublished or expected.expected_on >= today:
        transaction.stop(
            ErrorCode.INVALID, "Only an issue that is past its day and still awaited can be claimed.", ("id",)
        )
    expected.claimed_on = sorted({*expected.claimed_on, today})
    return expected
