"""Expecting a journal's issues, and claiming the late ones."""

from datetime import date, timedelta
from typing import Any

from sqlalchemy import ColumnElement, delete, exists, func, select

from ...models import tables as db
from ...models.core import clock
from ...models.serials import SerialFrequency
from ..places.opening_hours import local_day, today_of
from ..storage import insert_rows
from ..writing import ErrorCode, Field, Given, Transaction, only
from .predicting import predict

_AHEAD = timedelta(days=366)
_MOST_PREDICTED = 5_000

IS_AWAITED = db.ExpectedIssue.issue_id.is_(None) & ~db.ExpectedIssue.is_unpublished


def is_late() -> ColumnElement[bool]:
    """Return the condition that an expected issue is still awaited after its subscription's days of grace."""
    expected, subscription = db.ExpectedIssue, db.JournalSubscription
    deadline = select(local_day(clock.bound()) - subscription.grace_days).join_from(subscription, db.Library)
    deadline = deadline.where(subscription.id == expected.journal_subscription_id).correlate(expected)
    return IS_AWAITED & (expected.expected_on < deadline.scalar_subquery())


async def check_subscription(
    transaction: Transaction, subscription: db.JournalSubscription, values: Given[db.JournalSubscription], at: Field
) -> None:
    subscription.starts_on = subscription.starts_on or await today_of(transaction.session, subscription.library_id)
    if subscription.ends_on and subscription.ends_on < subscription.starts_on:
        transaction.refuse(ErrorCode.INVALID, "The subscription would end before it starts.", (*at, "ends_on"))


async def predict_again(
    transaction: Transaction, subscription: db.JournalSubscription, values: Given[db.JournalSubscription], at: Field
) -> None:
    """Predict a subscription's issues anew after its pattern changes.

    The new pattern replaces what is awaited from its start. Earlier gaps stay, once any issue has come.
    """
    timing = only(values, "frequency", "starts_on", "ends_on")
    if timing or only(values, "first_volume", "first_number", "issues_per_volume", "is_numbered_through"):
        expected = db.ExpectedIssue
        own = expected.journal_subscription_id == subscription.id
        has_begun = await transaction.session.scalar(select(exists().where(own, expected.issue_id.is_not(None))))
        stale = (own, IS_AWAITED, expected.expected_on >= (subscription.starts_on if has_begun else date.min))
        is_in_period = expected.expected_on <= (subscription.ends_on or date.max)
        is_wanted = (func.cardinality(expected.claimed_on) > 0) & is_in_period
        await transaction.session.execute(delete(expected).where(*stale, ~is_wanted))
        subscription.predicted, subscription.predicted_until = 0, None
        await _predict(transaction, subscription, at)


async def _predict(transaction: Transaction, subscription: db.JournalSubscription, at: Field = ()) -> None:
    """Add the expected issues that a subscription lacks, up to a year ahead."""
    if subscription.frequency is SerialFrequency.IRREGULAR:
        return
    horizon = max(clock.now().date(), subscription.starts_on) + _AHEAD
    rows: list[dict[str, Any]] = []
    last_day = min(horizon, subscription.ends_on or horizon)
    while (issue := predict(subscription, subscription.predicted + len(rows))).expected_on <= last_day:
        if len(rows) == _MOST_PREDICTED:
            message = f"That would expect more than {_MOST_PREDICTED:,} issues. Start later, and bind the back run."
            transaction.stop(ErrorCode.INVALID, message, (*at, "starts_on"))
        rows.append(issue._asdict())
    shared = {"journal_subscription_id": subscription.id, "library_id": subscription.library_id, "claimed_on": []}
    await insert_rows(transaction.session, db.ExpectedIssue, rows, if_new=True, **shared)
    subscription.predicted += len(rows)
    subscription.predicted_until = None if subscription.ends_on and subscription.ends_on <= horizon else horizon


async def predict_issues(transaction: Transaction) -> int:
    """Keep each subscription predicted about a year ahead."""
    horizon = clock.now().date() + _AHEAD - timedelta(30)
    short = select(db.JournalSubscription).where(db.JournalSubscription.predicted_until < horizon)
    found = (await transaction.session.scalars(short.limit(20).with_for_update(skip_locked=True))).all()
    for subscription in found:
        await _predict(transaction, subscription)
    return len(found)


async def claim(transaction: Transaction, expected: db.ExpectedIssue) -> db.ExpectedIssue:
    """Record that the vendor was asked today for an issue that is past its day."""
    today = await today_of(transaction.session, expected.library_id)
    if expected.issue_id or expected.is_unpublished or expected.expected_on >= today:
        message = "Only an issue that is past its day and still awaited can be claimed."
        transaction.stop(ErrorCode.INVALID, message, ("id",))
    expected.claimed_on = sorted({*expected.claimed_on, today})
    return expected
