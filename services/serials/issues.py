"""Volumes, issues and articles, and the records that their copies belong to."""

from datetime import date
from typing import Any, Literal

from sqlalchemy import func, select, update

from ...models import tables as db
from ..storage import global_id
from ..writing import ErrorCode, Field, Given, Transaction, link, only, remove, without, without_nulls, write
from .journals import journal_category

_WIDEST_COMBINATION = 400


async def volume_of(
    transaction: Transaction, journal_id: int, number: int | None, year: int | None, at: Field = ("input",)
) -> db.Volume:
    """Return a journal's volume with this number, creating it if needed. With no number, it is the default volume."""
    volume = db.Volume(journal_id=journal_id, year=None if number is None else year)
    await transaction.fill(volume, Given(number=number), at)
    transaction.check()
    stored = await transaction.session.scalar(select(db.Volume).filter_by(journal_id=journal_id, number=number))
    return stored or await write(transaction, volume, Given(), at)


async def check_issue(transaction: Transaction, issue: db.Issue, values: Given[db.Issue], at: Field) -> None:
    if issue.volume_id is None and issue.journal_id:
        issue.volume_id = (await volume_of(transaction, issue.journal_id, None, None)).id
    if issue.volume_id is None and transaction.is_sound:
        transaction.refuse(ErrorCode.INVALID, "Name a journal or a volume.", at)
    if issue.last_number == issue.number:
        issue.last_number = None
    last = issue.last_number
    if last is not None and not 0 < last - (issue.number or last) <= _WIDEST_COMBINATION:
        message = "A combined issue runs from its number to a later one."
        transaction.refuse(ErrorCode.INVALID, message, (*at, "last_number"))
    if issue.number is None and not issue.label:
        if issue.published_on is None:
            transaction.refuse(ErrorCode.INVALID, "An issue needs a number, a label or a date.", (*at, "number"))
        issue.label = str(issue.published_on)


def designation(volume_number: int | None, issue: Any = None) -> str:
    """Return how a volume or an issue is cited, such as "v.12:no.3/4 (Summer)"."""
    parts = [] if volume_number is None else [f"v.{volume_number}"]
    if issue and issue.number is not None:
        parts.append(f"no.{issue.number}" + (f"/{issue.last_number}" if issue.last_number else ""))
    numbers, label = ":".join(parts), getattr(issue, "label", None)
    return f"{numbers} ({label})" if numbers and label else numbers or label or ""


async def _record_for(transaction: Transaction, part: db.Volume | db.Issue) -> db.Instance:
    """Create or update the instance of a volume or an issue, from its journal's record."""
    issue = part if isinstance(part, db.Issue) else None
    volume = part if isinstance(part, db.Volume) else await transaction.session.get_one(db.Volume, part.volume_id)
    journal_record = select(db.Instance).join(db.Journal).where(db.Journal.id == part.journal_id)
    record = (await transaction.session.scalars(journal_record)).one()
    instance = await transaction.session.get(db.Instance, part.instance_id or 0)
    instance = instance or db.Instance(category_id=await journal_category(transaction))
    instance.title, instance.work_id = f"{record.title} {designation(volume.number, issue)}".strip(), record.work_id
    instance.year = issue.published_on.year if issue and issue.published_on else volume.year
    await transaction.save(instance)
    return instance


async def instance_for(transaction: Transaction, part: db.Volume | db.Issue) -> db.Instance:
    """Return the instance that copies of a volume or an issue belong to, created or brought up to date."""
    instance = await _record_for(transaction, part)
    part.instance_id = instance.id
    await transaction.save()
    articles = select(db.Article).filter_by(**{f"{part.__tablename__}_id": part.id})
    for article in await transaction.session.scalars(articles):
        await _contain(transaction, instance.id, article.work_id)
    return instance


async def _contain(transaction: Transaction, instance_id: int, work_id: int) -> None:
    if not await transaction.session.get(db.ContainedWork, (instance_id, work_id)):
        instance, work = global_id(db.Instance, instance_id), global_id(db.Work, work_id)
        await link(transaction, db.ContainedWork, instance_id=instance, work_id=work)


async def update_part_records(
    transaction: Transaction, part: db.Volume | db.Issue, values: Given[db.Volume | db.Issue], at: Field
) -> None:
    """Bring up to date the instances and articles of a volume or an issue that was corrected."""
    parts = [part]
    if isinstance(part, db.Issue):
        articles = update(db.Article).filter_by(issue_id=part.id)
        await transaction.session.execute(articles.values(volume_id=part.volume_id))
    else:
        parts += await transaction.session.scalars(select(db.Issue).filter_by(volume_id=part.id))
    for each in parts:
        if each.instance_id:
            await instance_for(transaction, each)


async def mark_received(transaction: Transaction, subscription_id: int, issue: db.Issue, day: date | None) -> None:
    """Mark as received the subscription's expected issues whose numbers this issue covers."""
    if issue.number is not None:
        volume = await transaction.session.get_one(db.Volume, issue.volume_id)
        is_covered = db.ExpectedIssue.number.between(issue.number, issue.last_number or issue.number)
        awaited = select(db.ExpectedIssue).filter_by(journal_subscription_id=subscription_id, issue_id=None)
        awaited = awaited.filter_by(volume_number=volume.number).where(is_covered)
        for expected in await transaction.session.scalars(awaited):
            expected.issue_id, expected.received_on, expected.is_unpublished = issue.id, day, False


async def mark_received_again(transaction: Transaction, issue: db.Issue, values: Given[db.Issue], at: Field) -> None:
    """Match an issue to the expected issues again after its number is corrected, at every library that has it."""
    if issue.instance_id and only(values, "number", "last_number", "volume_id"):
        subscription = db.JournalSubscription
        holders = select(subscription.id, func.min(db.Item.acquired_on)).filter_by(journal_id=issue.journal_id)
        holders = holders.where(db.Item.library_id == subscription.library_id, db.Item.instance_id == issue.instance_id)
        holders = holders.group_by(subscription.id)
        days: dict[int, date | None] = dict((await transaction.session.execute(holders)).all())
        for expected in await transaction.session.scalars(select(db.ExpectedIssue).filter_by(issue_id=issue.id)):
            days[expected.journal_subscription_id] = expected.received_on
            expected.issue_id = expected.received_on = None
        await transaction.save()
        for subscription_id, day in days.items():
            await mark_received(transaction, subscription_id, issue, day)


async def retitle_parts(transaction: Transaction, journal: db.Journal) -> None:
    await transaction.save()
    for model in (db.Volume, db.Issue):
        parts: Any = select(model).filter_by(journal_id=journal.id).where(model.instance_id.is_not(None))
        for part in (await transaction.session.scalars(parts)).all():
            await _record_for(transaction, part)


async def remove_part_record(transaction: Transaction, part: db.Volume | db.Issue) -> None:
    if instance := await transaction.session.get(db.Instance, part.instance_id or 0):
        await remove(transaction, instance)
    if isinstance(part, db.Issue):
        await transaction.session.execute(update(db.ExpectedIssue).filter_by(issue_id=part.id).values(received_on=None))


async def _records_of(transaction: Transaction, article: db.Article) -> list[int]:
    issue = await transaction.session.get(db.Issue, article.issue_id or 0)
    volume = await transaction.session.get(db.Volume, article.volume_id or 0)
    return [part.instance_id for part in (issue, volume) if part and part.instance_id]


async def place_article(transaction: Transaction, values: Given[db.Article | Literal["new_work"]]) -> int:
    """Put a work, or a new one, in a journal, or move it there. Returns the work's id."""
    if (values.get("work_id") is None) == (values.get("new_work") is None):
        transaction.stop(ErrorCode.INVALID, "Name a work or describe a new one.", ("input",))
    article = db.Article()
    await transaction.fill(article, without_nulls(without(values, "new_work")))
    if article.journal_id is None and transaction.is_sound:
        transaction.refuse(ErrorCode.INVALID, "Name an issue, a volume or a journal.", ("input",))
    transaction.check()
    if article.work_id is None:
        issue = await transaction.session.get(db.Issue, article.issue_id or 0)
        volume = await transaction.session.get(db.Volume, article.volume_id or 0)
        year = issue.published_on.year if issue and issue.published_on else volume.year if volume else None
        new_work: Given[db.Work] = values["new_work"]
        article.work_id = (await write(transaction, db.Work(year=year), new_work, ("input", "new_work"))).id
    if former := await transaction.session.get(db.Article, (article.work_id, article.journal_id)):
        await take_out(transaction, former)
    await transaction.save(article)
    for instance_id in await _records_of(transaction, article):
        await _contain(transaction, instance_id, article.work_id)
    return article.work_id


async def take_out(transaction: Transaction, article: db.Article) -> None:
    """Remove an article from its journal, and from the contents of its issue and volume."""
    for instance_id in await _records_of(transaction, article):
        if contained := await transaction.session.get(db.ContainedWork, (instance_id, article.work_id)):
            await transaction.session.delete(contained)
    await transaction.session.delete(article)
    await transaction.save()


async def remove_article(transaction: Transaction, work: db.Work, journal: db.Journal) -> None:
    article = await transaction.session.get(db.Article, (work.id, journal.id))
    if article is None:
        transaction.stop(ErrorCode.NOT_FOUND, "This work is not in that journal.", ("work_id",))
    await take_out(transaction, article)
