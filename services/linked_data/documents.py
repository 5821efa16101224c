"""What one entity's URI answers: the entity, and a page of what belongs to it."""

from typing import Any, NamedTuple

from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection
from sqlalchemy.orm import InstrumentedAttribute

from ...formats.bibframe.writing import Syntax, Writer, link, resource
from ...models import tables as db
from ...models.core.viewer import GUEST
from .exporting import describe
from .graph import Graph

PAGE = 100
_MEMBERS: dict[type[db.Entity], tuple[InstrumentedAttribute[Any], InstrumentedAttribute[Any], type[db.Entity]]] = {
    db.Work: (db.Instance.work_id, db.Instance.id, db.Instance),
    db.Instance: (db.Item.instance_id, db.Item.id, db.Item),
    db.Item: (db.Item.id, db.Item.instance_id, db.Instance),
    db.Agent: (db.Contribution.agent_id, db.Contribution.work_id, db.Work),
    db.Subject: (db.WorkSubject.subject_id, db.WorkSubject.work_id, db.Work),
    db.Region: (db.WorkRegion.region_id, db.WorkRegion.work_id, db.Work),
}


class Document(NamedTuple):
    body: bytes
    next_after: int | None


async def present_key(connection: AsyncConnection, model: type[db.Entity], key: int) -> int | None:
    """Return the key of the row that has this key or that it was merged into, or None if there is no such row."""
    merged = select(db.Redirect.entity_id).filter_by(entity=model.__tablename__, old_id=key)
    key = await connection.scalar(merged) or key
    return await connection.scalar(select(model.id).where(model.id == key))


async def document(
    connection: AsyncConnection, model: type[db.Entity], key: int, syntax: Syntax, base: str, after: int = 0
) -> Document:
    """Describe one entity, with the page of what belongs to it that follows the key `after`."""
    owner, member, member_model = _MEMBERS[model]
    query = select(member).distinct().where(owner == key, member > after).order_by(member).limit(PAGE + 1)
    query = query.where(member.in_(select(member_model.id).where(member_model.visible_to(GUEST)).correlate(None)))
    found = (await connection.scalars(query)).all()
    page, graph, writer = found[:PAGE], Graph(connection, base), Writer(syntax)
    chosen = {model: [key]}
    if member_model is db.Work:
        graph.mentioned[db.Work].update(page)
    else:
        chosen[member_model] = [*page]
    parts = [writer.start(), *[writer.write(resources) async for resources in describe(graph, chosen)]]
    if model is db.Subject and page:
        works = [link(graph.uri(db.Work, it)) for it in page]
        parts.append(writer.write([resource("", graph.uri(model, key), subjectOf=works)]))
    return Document(b"".join([*parts, writer.end()]), page[-1] if len(found) > PAGE else None)
