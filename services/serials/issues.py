"""Volumes, issues and articles, and the records that their copies belong to."""

from datetime import date
from typing import Any

from sqlalchemy import func, select, update

from ...models import tables as db
from ..storage.ids import global_id
from ..writing.editing import Given, link, rule, write
from ..writing.refusals import ErrorCode, Field
from ..writing.removal import before_removing, remove
from ..writing.transaction import Desk
from .journals import journal_category

_WIDEST_COMBINATION = 400


async def volume_of(
    desk: Desk, journal_id: int, number: int | None, year: int | None, at: Field = ("input",)
) -> db.Volume:
    """Made if need be. With no number, the default volume."""
    volume = db.Volume(journal_id=journal_id, year=None if number is None else year)
    await desk.fill(volume, {"number": number}, at)
    desk.check()
    known = await desk.session.scalar(select(db.Volume).filter_by(journal_id=journal_id, number=number))
    return known or await write(desk, volume, {}, at)


@rule(db.Issue)
async def _issue(desk: Desk, issue: db.Issue, values: Given, at: Field) -> None:
    if issue.volume_id is None and issue.journal_id:
        issue.volume_id = (await volume_of(desk, issue.journal_id, None, None)).id
    if issue.volume_id is None and desk.is_sound:
        desk.refuse(ErrorCode.INVALID, "Name a journal or a volume.", at)
    if issue.last_number == issue.number:
        issue.last_number = None
    if (
        issue.last_number is not None
        and not 0 < issue.last_number - (issue.number or issue.last_number) <= _WIDEST_COMBINATION
    ):
        desk.refuse(ErrorCode.INVALID, "A combined issue runs from its number to a later one.", (*at, "last_number"))
    if issue.number is None and not issue.label:
        if issue.published_on is None:
            desk.refuse(ErrorCode.INVALID, "An issue needs a number, a label or a date.", (*at, "number"))
        issue.label = str(issue.published_on)


def designation(volume_number: int | None, issue: Any = None) -> str:
    """Such as "v.12:no.3/4 (Summer)"."""
    parts = [] if volume_number is None else [f"v.{volume_number}"]
    if issue and issue.number is not None:
        parts.append(f"no.{issue.number}" + (f"/{issue.last_number}" if issue.last_number else ""))
    numbers, label = ":".join(parts), getattr(issue, "label", None)
    return f"{numbers} ({label})" if numbers and label else numbers or label or ""


async def _record_for(desk: Desk, part: db.Volume | db.Issue) -> db.Instance:
    issue = part if isinstance(part, db.Issue) else None
    volume = part if isinstance(part, db.Volume) else await desk.session.get_one(db.Volume, part.volume_id)
    record = (
        await desk.session.scalars(select(db.Instance).join(db.Journal).where(db.Journal.id == part.journal_id))
    ).one()
    instance = await desk.session.get(db.Instance, part.instance_id or 0) or db.Instance(
        category_id=await journal_category(desk)
    )
    instance.title, instance.work_id = f"{record.title} {designation(volume.number, issue)}".strip(), record.work_id
    instance.year = issue.published_on.year if issue and issue.published_on else volume.year
    await desk.save(instance)
    return instance


async def instance_for(desk: Desk, part: db.Volume | db.Issue) -> db.Instance:
    """The record that copies of a volume or an issue belong to, made or brought up to date."""
    instance = await _record_for(desk, part)
    part.instance_id = instance.id
    await desk.save()
    for article in await desk.session.scalars(select(db.Article).filter_by(**{f"{part.__tablename__}_id": part.id})):
        await _contain(desk, instance.id, article.work_id)
    return instance


async def _contain(desk: Desk, instance_id: int, work_id: int) -> None:
    if not await desk.session.get(db.ContainedWork, (instance_id, work_id)):
        await link(
            desk, db.ContainedWork, instance_id=global_id(db.Instance, instance_id), work_id=global_id(db.Work, work_id)
        )


@rule(db.Volume, db.Issue, once_saved=True)
async def _follow(desk: Desk, part: db.Volume | db.Issue, values: Given, at: Field) -> None:
    parts = [part]
    if isinstance(part, db.Issue):
        await desk.session.execute(update(db.Article).filter_by(issue_id=part.id).values(volume_id=part.volume_id))
    else:
        parts += await desk.session.scalars(select(db.Issue).filter_by(volume_id=part.id))
    for each in parts:
        if each.instance_id:
            await instance_for(desk, each)


async def tick_off(desk: Desk, subscription_id: int, issue: db.Issue, day: date | None) -> None:
    """The subscription no longer awaits the numbers that the issue covers."""
    if issue.number is not None:
        volume = await desk.session.get_one(db.Volume, issue.volume_id)
        covered = select(db.ExpectedIssue).filter_by(
            journal_subscription_id=subscription_id, volume_number=volume.number, issue_id=None
        )
        for expected in await desk.session.scalars(
            covered.where(db.ExpectedIssue.number.between(issue.number, issue.last_number or issue.number))
        ):
            expected.issue_id, expected.received_on, expected.is_unpublished = issue.id, day, False


@rule(db.Issue, once_saved=True)
async def _tick_off_anew(desk: Desk, issue: db.Issue, values: Given, at: Field) -> None:
    """A corrected number holds for every library that has the issue."""
    if issue.instance_id and values.keys() & {"number", "last_number", "volume_id"}:
        taken = db.JournalSubscription
        holders = select(taken.id, func.min(db.Item.acquired_on)).filter_by(journal_id=issue.journal_id)
        holders = holders.where(db.Item.library_id == taken.library_id, db.Item.instance_id == issue.instance_id)
        days: dict[int, date | None] = dict((await desk.session.execute(holders.group_by(taken.id))).all())
        for expected in await desk.session.scalars(select(db.ExpectedIssue).filter_by(issue_id=issue.id)):
            days[expected.journal_subscription_id] = expected.received_on
            expected.issue_id = expected.received_on = None
        await desk.save()
        for subscription_id, day in days.items():
            await tick_off(desk, subscription_id, issue, day)


async def retitle_parts(desk: Desk, journal: db.Journal) -> None:
    await desk.save()
    for model in (db.Volume, db.Issue):
        parts: Any = select(model).filter_by(journal_id=journal.id).where(model.instance_id.is_not(None))
        for part in (await desk.session.scalars(parts)).all():
            await _record_for(desk, part)


@before_removing(db.Volume, db.Issue)
async def _remove_record(desk: Desk, part: db.Volume | db.Issue) -> None:
    if instance := await desk.session.get(db.Instance, part.instance_id or 0):
        await remove(desk, instance)
    if isinstance(part, db.Issue):
        await desk.session.execute(update(db.ExpectedIssue).filter_by(issue_id=part.id).values(received_on=None))


async def _records_of(desk: Desk, article: db.Article) -> list[int]:
    parts = (
        await desk.session.get(db.Issue, article.issue_id or 0),
        await desk.session.get(db.Volume, article.volume_id or 0),
    )
    return [part.instance_id for part in parts if part and part.instance_id]


async def place_article(desk: Desk, values: Given) -> int:
    """Put a work, or a new one, in a journal, or move it there. Returns the work's id."""
    if (values.get("work_id") is None) == (values.get("new_work") is None):
        desk.stop(ErrorCode.INVALID, "Name a work or describe a new one.", ("input",))
    article = db.Article()
    await desk.fill(article, {name: value for name, value in values.items() if value is not None})
    if article.journal_id is None and desk.is_sound:
        desk.refuse(ErrorCode.INVALID, "Name an issue, a volume or a journal.", ("input",))
    desk.check()
    if article.work_id is None:
        issue = await desk.session.get(db.Issue, article.issue_id or 0)
        volume = await desk.session.get(db.Volume, article.volume_id or 0)
        year = issue.published_on.year if issue and issue.published_on else volume.year if volume else None
        article.work_id = (await write(desk, db.Work(year=year), values["new_work"], ("input", "new_work"))).id
    if former := await desk.session.get(db.Article, (article.work_id, article.journal_id)):
        await take_out(desk, former)
    await desk.save(article)
    for instance_id in await _records_of(desk, article):
        await _contain(desk, instance_id, article.work_id)
    return article.work_id


async def take_out(desk: Desk, article: db.Article) -> None:
    for instance_id in await _records_of(desk, article):
        if contained := await desk.session.get(db.ContainedWork, (instance_id, article.work_id)):
            await desk.session.delete(contained)
    await desk.session.delete(article)
    await desk.save()
