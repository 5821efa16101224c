"""Checking in the issues of a subscription."""

from datetime import date, timedelta
from typing import Literal

from sqlalchemy import func, select

from ...models import tables as db
from ...models.acquisitions import MOST_COPIES
from ...models.catalogue.kinds import GONE, ItemKind, ItemStatus
from ..acquisitions.requests import shelve
from ..places.opening_hours import today_of
from ..stock.accessions import make_copies
from ..storage import global_id
from ..writing import ErrorCode, Given, Transaction, only, without_nulls, write
from .issues import instance_for, mark_received, volume_of
from .subscriptions import IS_AWAITED

_ReceiptFields = Literal["expected_issue_id", "volume_number", "received_on", "barcodes", "is_extra_copy"]
Receipt = Given[db.Issue | _ReceiptFields]
_EARLY = timedelta(days=45)
"""How long before its day an issue may come."""


async def _expected(
    transaction: Transaction, subscription: db.JournalSubscription, values: Receipt, today: date
) -> db.ExpectedIssue | None:
    """Return the expected issue that has come.

    It is the one named, or else the nearest in time that fits what was given, or else the next after the last that
    came.
    """
    if values.get("expected_issue_id") is not None:
        field = ("input", "expected_issue_id")
        named = await transaction.lock(db.ExpectedIssue, values["expected_issue_id"], field)
        if named.journal_subscription_id != subscription.id:
            transaction.stop(ErrorCode.INVALID, "That is expected of another subscription.", field)
        return named
    day = db.ExpectedIssue.expected_on
    stated = {str(name): value for name, value in without_nulls(only(values, "volume_number", "number")).items()}
    own = select(db.ExpectedIssue).filter_by(journal_subscription_id=subscription.id, **stated).limit(1)
    if "number" in stated or values.get("label") or values.get("published_on"):
        near = values.get("published_on") or today
        return await transaction.session.scalar(own.order_by(day > near + _EARLY, func.abs(day - near)))
    latest = own.with_only_columns(func.max(day)).where(db.ExpectedIssue.issue_id.is_not(None))
    last = await transaction.session.scalar(latest)
    return await transaction.session.scalar(own.where(IS_AWAITED, day > (last or date.min)).order_by(day))


async def _issue_for(
    transaction: Transaction, subscription: db.JournalSubscription, values: Receipt, today: date
) -> db.Issue:
    """Return the issue that has come, creating it unless another library or an imported article has entered it."""
    issue = db.Issue(journal_id=subscription.journal_id)
    await transaction.fill(issue, only(values, "number", "last_number", "label", "published_on"))
    transaction.check()
    expected = await _expected(transaction, subscription, values, today)
    is_special = issue.number is None and issue.label and values.get("expected_issue_id") is None
    if expected and not is_special:
        issue.number = expected.number if issue.number is None else issue.number
        issue.published_on = issue.published_on or expected.expected_on
    elif issue.number is None and not (issue.label or issue.published_on):
        message = "No issue is expected. Give its number, label or date."
        transaction.stop(ErrorCode.INVALID, message, ("input", "number"))
    issue.published_on = issue.published_on or today
    usual = expected.volume_number if expected else subscription.first_volume
    volume_number = usual if values.get("volume_number") is None else values["volume_number"]
    issue.volume_id = (await volume_of(transaction, subscription.journal_id, volume_number, issue.published_on.year)).id
    stored = select(db.Issue).filter_by(volume_id=issue.volume_id).order_by(db.Issue.id)
    if issue.number is None:
        stored = stored.filter_by(number=None, label=issue.label or str(issue.published_on))
    else:
        last = func.coalesce(db.Issue.last_number, db.Issue.number)
        stored = stored.where(db.Issue.number <= issue.number, last >= issue.number)
        stored = stored.filter_by(label=issue.label) if issue.label else stored
    if found := await transaction.session.scalar(stored.limit(1)):
        found.published_on = found.published_on or issue.published_on
    return await write(transaction, found or issue, without_nulls(Given(last_number=issue.last_number or None)))


async def check_in(transaction: Transaction, subscription: db.JournalSubscription, values: Receipt) -> db.Issue:
    """Receive an issue of a subscription: make its copies, offer them to holds, and stop expecting it."""
    draft = db.ExpectedIssue()
    await transaction.fill(draft, only(values, "received_on"))
    today = await today_of(transaction.session, subscription.library_id)
    if (day := draft.received_on or today) > today:
        transaction.refuse(ErrorCode.INVALID, "That day is still to come.", ("input", "received_on"))
    issue = await _issue_for(transaction, subscription, values, day)
    instance = await instance_for(transaction, issue)
    library_id = subscription.library_id
    own = select(func.count()).select_from(db.Item).filter_by(instance_id=instance.id, library_id=library_id)
    is_held = db.Item.status.not_in(GONE) | (db.Item.status == ItemStatus.BOUND)
    held = (await transaction.session.scalars(own.where(is_held))).one()
    barcodes = values.get("barcodes") or ()
    count = len(barcodes) or max(subscription.copies - held, 1)
    if held + count > subscription.copies and not values.get("is_extra_copy"):
        holding = f"The library takes {subscription.copies} of “{instance.title}” and has {held}."
        transaction.stop(ErrorCode.DUPLICATE, f"{holding} Say if this is an extra copy.", ("input", "is_extra_copy"))
    if count > MOST_COPIES:
        transaction.stop(ErrorCode.INVALID, f"At most {MOST_COPIES:,} copies come at once.", ("input", "barcodes"))
    shelf_id = await shelf_for(transaction, subscription.journal_id, library_id, subscription.shelf_id)
    details = {"kind": ItemKind.OTHER, "acquired_on": day, "shelf_id": shelf_id}
    items = await make_copies(transaction, instance.id, library_id, count, barcodes, ("input",), **details)
    columns = {"library_id": library_id, "vendor_id": subscription.vendor_id, "fund_id": subscription.fund_id}
    for item in items:
        await write(transaction, db.Acquisition(item_id=item.id, **columns), Given())
    await shelve(transaction, items, ())
    await mark_received(transaction, subscription.id, issue, day)
    return issue


async def shelf_for(
    transaction: Transaction, journal_id: int, library_id: int, chosen_id: int | None = None
) -> str | None:
    """Return the global id of the chosen shelf, or else of the journal's own shelf if that is in this library."""
    own = select(db.Shelf.id).join(db.Journal).where(db.Journal.id == journal_id, db.Shelf.library_id == library_id)
    shelf_id = chosen_id or await transaction.session.scalar(own)
    return global_id(db.Shelf, shelf_id) if shelf_id else None
