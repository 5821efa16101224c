"""Checking in the issues of a subscription."""

from datetime import date, timedelta

from sqlalchemy import func, select

from ...models import tables as db
from ...models.acquisitions import MOST_COPIES
from ...models.catalogue.kinds import GONE, ItemKind, ItemStatus
from ..acquisitions.requests import shelve
from ..places.opening_hours import today_of
from ..stock.accessions import make_copies
from ..storage import global_id
from ..writing import ErrorCode, Given, Transaction, write
from .issues import instance_for, mark_received, volume_of
from .subscriptions import IS_AWAITED

_EARLY = timedelta(days=45)
"""How long before its day an issue may come."""


async def _expected(
    transaction: Transaction, it: db.JournalSubscription, values: Given, today: date
) -> db.ExpectedIssue | None:
    """The one that is named; or the nearest in time that fits what is said; or the next after the last that came."""
    if values.get("expected_issue_id") is not None:
        field = ("input", "expected_issue_id")
        named = await transaction.lock(db.ExpectedIssue, values["expected_issue_id"], field)
        if named.journal_subscription_id != it.id:
            transaction.stop(ErrorCode.INVALID, "That is expected of another subscription.", field)
        return named
    day = db.ExpectedIssue.expected_on
    stated = {name: values[name] for name in ("volume_number", "number") if values.get(name) is not None}
    own = select(db.ExpectedIssue).filter_by(journal_subscription_id=it.id, **stated).limit(1)
    if "number" in stated or values.get("label") or values.get("published_on"):
        near = values.get("published_on") or today
        return await transaction.session.scalar(own.order_by(day > near + _EARLY, func.abs(day - near)))
    last = await transaction.session.scalar(
        own.with_only_columns(func.max(day)).where(db.ExpectedIssue.issue_id.is_not(None))
    )
    return await transaction.session.scalar(own.where(IS_AWAITED, day > (last or date.min)).order_by(day))


async def _issue_for(transaction: Transaction, it: db.JournalSubscription, values: Given, today: date) -> db.Issue:
    """Another library, or an imported article, may have entered it already."""
    issue = db.Issue(journal_id=it.journal_id)
    await transaction.fill(
        issue, {name: values.get(name) for name in ("number", "last_number", "label", "published_on")}
    )
    transaction.check()
    expected = await _expected(transaction, it, values, today)
    is_special = issue.number is None and issue.label and values.get("expected_issue_id") is None
    if expected and not is_special:
        issue.number = expected.number if issue.number is None else issue.number
        issue.published_on = issue.published_on or expected.expected_on
    elif issue.number is None and not (issue.label or issue.published_on):
        transaction.stop(
            ErrorCode.INVALID, "No issue is expected. Give its number, label or date.", ("input", "number")
        )
    issue.published_on = issue.published_on or today
    usual = expected.volume_number if expected else it.first_volume
    volume_number = usual if values.get("volume_number") is None else values["volume_number"]
    issue.volume_id = (await volume_of(transaction, it.journal_id, volume_number, issue.published_on.year)).id
    known = select(db.Issue).filter_by(volume_id=issue.volume_id).order_by(db.Issue.id)
    if issue.number is None:
        known = known.filter_by(number=None, label=issue.label or str(issue.published_on))
    else:
        last = func.coalesce(db.Issue.last_number, db.Issue.number)
        known = known.where(db.Issue.number <= issue.number, last >= issue.number)
        known = known.filter_by(label=issue.label) if issue.label else known
    if found := await transaction.session.scalar(known.limit(1)):
        found.published_on = found.published_on or issue.published_on
    return await write(transaction, found or issue, {"last_number": issue.last_number} if issue.last_number else {})


async def check_in(transaction: Transaction, it: db.JournalSubscription, values: Given) -> db.Issue:
    draft = db.ExpectedIssue()
    await transaction.fill(draft, {"received_on": values.get("received_on")})
    today = await today_of(transaction.session, it.library_id)
    if (day := draft.received_on or today) > today:
        transaction.refuse(ErrorCode.INVALID, "That day is still to come.", ("input", "received_on"))
    issue = await _issue_for(transaction, it, values, day)
    instance = await instance_for(transaction, issue)
    own = select(func.count()).select_from(db.Item).filter_by(instance_id=instance.id, library_id=it.library_id)
    held = (
        await transaction.session.scalars(own.where(db.Item.status.not_in(GONE) | (db.Item.status == ItemStatus.BOUND)))
    ).one()
    barcodes = values.get("barcodes") or ()
    count = len(barcodes) or max(it.copies - held, 1)
    if held + count > it.copies and not values.get("is_extra_copy"):
        message = f"The library takes {it.copies} of “{instance.title}” and has {held}. Say if this is an extra copy."
        transaction.stop(ErrorCode.DUPLICATE, message, ("input", "is_extra_copy"))
    if count > MOST_COPIES:
        transaction.stop(ErrorCode.INVALID, f"At most {MOST_COPIES:,} copies come at once.", ("input", "barcodes"))
    shelf_id = await shelf_for(transaction, it.journal_id, it.library_id, it.shelf_id)
    items = await make_copies(
        transaction,
        instance.id,
        it.library_id,
        count,
        barcodes,
        ("input",),
        kind=ItemKind.OTHER,
        acquired_on=day,
        shelf_id=shelf_id,
    )
    known = {"library_id": it.library_id, "vendor_id": it.vendor_id, "fund_id": it.fund_id}
    for item in items:
        await write(transaction, db.Acquisition(item_id=item.id, **known), {})
    await shelve(transaction, items, ())
    await mark_received(transaction, it.id, issue, day)
    return issue


async def shelf_for(
    transaction: Transaction, journal_id: int, library_id: int, chosen_id: int | None = None
) -> str | None:
    """The one chosen, or else the journal's if it stands in this library."""
    own = select(db.Shelf.id).join(db.Journal).where(db.Journal.id == journal_id, db.Shelf.library_id == library_id)
    shelf_id = chosen_id or await transaction.session.scalar(own)
    return global_id(db.Shelf, shelf_id) if shelf_id else None
