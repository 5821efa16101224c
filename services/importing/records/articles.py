"""Joining articles to their journals, volumes and issues, whichever arrives first."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from sqlalchemy import func, select

from ....formats.records import Description, Host
from ....models import tables as db
from ....models.catalogue.kinds import ReferenceKind
from ....models.core.change_log import Operation
from ....models.core.keys import among
from ...storage import ChangeSet, ConnectionOrSession, Values, delete_rows, insert_rows, new_ids
from ..reading.batches import unpack_description
from .journals import Journals, name_of
from .references import Reference, wanted_references, write_references

Versions = Mapping[int, tuple[Description | None, Description]]


class Placement(NamedTuple):
    work_id: int
    journal_id: int
    host: Host


async def write_articles(
    connection: ConnectionOrSession, changes: ChangeSet, versions: Versions, new_links: Collection[Reference]
) -> None:
    """Place articles in their journals.

    `versions` holds each instance's old and new description, and only a difference between them is acted on.
    """
    were_serials = {id for id, (old, _) in versions.items() if old and old.work.is_serial}
    serials = {id: new for id, (_, new) in versions.items() if new.work.is_serial and id not in were_serials}
    hosts = {id: new.host for id, (old, new) in versions.items() if new.host and new.host != (old and old.host)}
    former = {id: old.host for id, (old, new) in versions.items() if old and old.host and old.host != new.host}
    late = {near for near, far, kind in new_links if kind is ReferenceKind.HOST and far in serials} - hosts.keys()
    hosts |= await _stored_hosts(connection, late)
    if not (serials or hosts or former):
        return
    owners = select(db.Instance.id, db.Instance.work_id).where(among(db.Instance.id, {*hosts, *former}))
    works = {id: work_id for id, work_id in await connection.execute(owners) if work_id}
    link = db.InstanceReference
    links = select(link.instance_id, link.referenced_id).filter_by(kind=ReferenceKind.HOST)
    linked = sorted(await connection.execute(links.where(among(link.instance_id, works))))
    journals = Journals(connection, changes)
    names = [*hosts.values(), *former.values(), *map(name_of, serials.values())]
    await journals.load(names, {*serials, *(far for _, far in linked)})
    late &= hosts.keys()
    named = {far: found.instance_id for near, far in linked if near in late and (found := journals.find(hosts[near]))}
    await journals.catalogue(serials, named)
    by_link = {near: journals.by_instance[far] for near, far in linked if far in journals.by_instance}
    journals.mention(host for id, host in hosts.items() if id not in by_link or not by_link[id].is_catalogued)
    await write_references(connection, changes, set(), await wanted_references(connection, await journals.save()))

    def placements(stated: Mapping[int, Host]) -> list[Placement]:
        found = ((id, by_link.get(id) or journals.find(host)) for id, host in stated.items() if id in works)
        return [Placement(works[id], journal.id, stated[id]) for id, journal in found if journal]

    await _withdraw(connection, changes, [(works[id], host) for id, host in former.items() if id in works])
    await _place(connection, changes, placements(hosts))


async def _stored_hosts(connection: ConnectionOrSession, ids: Collection[int]) -> dict[int, Host]:
    query = select(db.SourceRecord.instance_id, db.SourceRecord.description)
    rows = await connection.execute(query.where(among(db.SourceRecord.instance_id, ids))) if ids else ()
    return {id: host for id, packed in rows if (host := unpack_description(packed).host)}


async def _withdraw(connection: ConnectionOrSession, changes: ChangeSet, former: list[tuple[int, Host]]) -> None:
    """Take back what records no longer say, unless a cataloguer has corrected it."""
    if not former:
        return
    said = {(work_id, it.volume, it.issue, it.label, it.pages) for work_id, it in former}
    query = (
        select(db.Article.work_id, db.Volume.number, db.Issue.number, db.Issue.label, db.Article.pages)
        .add_columns(db.Article.journal_id, db.Issue.instance_id)
        .outerjoin(db.Volume, db.Volume.id == db.Article.volume_id)
        .outerjoin(db.Issue, db.Issue.id == db.Article.issue_id)
        .where(among(db.Article.work_id, {work_id for work_id, _ in former}))
    )
    rows = [row for row in await connection.execute(query) if row[:5] in said]
    await delete_rows(connection, db.Article, [{"work_id": it.work_id, "journal_id": it.journal_id} for it in rows])
    contents = [{"work_id": it.work_id, "instance_id": it.instance_id} for it in rows if it.instance_id]
    await delete_rows(connection, db.ContainedWork, contents)
    changes.note(db.Work, (it.work_id for it in rows))
    changes.note(db.Instance, (it.instance_id for it in rows))


async def _place(connection: ConnectionOrSession, changes: ChangeSet, placements: list[Placement]) -> None:
    if not placements:
        return
    stored = select(db.Article.work_id, db.Article.journal_id)
    stored = stored.where(among(db.Article.work_id, [article.work_id for article in placements]))
    taken = {*map(tuple, await connection.execute(stored))}
    placements = [*{it[:2]: it for it in reversed(placements) if it[:2] not in taken}.values()][::-1]
    in_issue = [article for article in placements if article.host.issue is not None or article.host.label]

    wanted: dict[tuple[Any, ...], Values] = {
        (journal_id, host.volume): {"year": None if host.volume is None else host.year}
        for _, journal_id, host in (*in_issue, *(article for article in placements if article.host.volume is not None))
    }
    volumes = await _ensure(connection, changes, db.Volume, ("journal_id", "number"), wanted)
    issue_keys = {it: (volumes[it.journal_id, it.host.volume], it.host.issue, it.host.label) for it in in_issue}
    wanted = {key: {"journal_id": it.journal_id, "last_number": it.host.last_issue} for it, key in issue_keys.items()}
    issues = await _ensure(connection, changes, db.Issue, ("volume_id", "number", "label"), wanted)

    rows: list[Values] = []
    for article in placements:
        issue_id = issues[issue_keys[article]] if article in issue_keys else None
        has_volume = issue_id or article.host.volume is not None
        volume_id = volumes[article.journal_id, article.host.volume] if has_volume else None
        ends = {"work_id": article.work_id, "journal_id": article.journal_id}
        rows.append(ends | {"volume_id": volume_id, "issue_id": issue_id, "pages": article.host.pages})
    await insert_rows(connection, db.Article, rows)
    changes.note(db.Work, (article.work_id for article in placements))
    await _list_in_issues(connection, changes, [row for row in rows if row["issue_id"]])


async def _ensure(
    connection: ConnectionOrSession,
    changes: ChangeSet,
    model: type[db.Entity],
    names: tuple[str, ...],
    wanted: dict[tuple[Any, ...], Values],
) -> dict[tuple[Any, ...], int]:
    """Return the ids of the rows with these values in the named columns, and make those that are missing."""
    if not wanted:
        return {}
    columns = [model.__table__.c[name] for name in names]
    query = select(model.id, *columns).where(among(columns[0], {key[0] for key in wanted}))
    ids = {tuple(row[1:]): row[0] for row in await connection.execute(query)}
    if model is db.Issue:
        # A combined issue stands for each of its numbers.
        numbers = func.generate_series(db.Issue.number, func.least(db.Issue.last_number, db.Issue.number + 100))
        combined = select(db.Issue.id, db.Issue.volume_id, numbers).where(db.Issue.last_number.is_not(None))
        combined = combined.where(among(db.Issue.volume_id, {key[0] for key in wanted}))
        ids = {(volume_id, number, None): id for id, volume_id, number in await connection.execute(combined)} | ids
    lacking = [key for key in wanted if key not in ids]
    ids.update(zip(lacking, await new_ids(connection, model, len(lacking)), strict=True))
    rows = [{"id": ids[key], **dict(zip(names, key, strict=True)), **wanted[key]} for key in lacking]
    await insert_rows(connection, model, rows)
    changes.note(model, (ids[key] for key in lacking), Operation.CREATE)
    return ids


async def _list_in_issues(connection: ConnectionOrSession, changes: ChangeSet, articles: list[Values]) -> None:
    """Add articles to the contents of their issues, where the library holds the issue as an instance."""
    if not articles:
        return
    last = select(func.max(db.ContainedWork.position)).where(db.ContainedWork.instance_id == db.Issue.instance_id)
    query = select(db.Issue.id, db.Issue.instance_id, func.coalesce(last.scalar_subquery(), 0))
    query = query.where(among(db.Issue.id, {it["issue_id"] for it in articles}), db.Issue.instance_id.is_not(None))
    held = {id: (instance_id, position) for id, instance_id, position in await connection.execute(query)}
    rows = [
        {"instance_id": issue[0], "work_id": article["work_id"], "position": issue[1] + at}
        for at, article in enumerate(articles, 1)
        if (issue := held.get(article["issue_id"]))
    ]
    await insert_rows(connection, db.ContainedWork, rows, if_new=True)
    changes.note(db.Instance, (instance_id for instance_id, _ in held.values()))
