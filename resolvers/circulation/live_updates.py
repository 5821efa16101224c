"""Subscriptions. Each event is read afresh as the viewer, who is checked again before it."""

from collections.abc import AsyncGenerator, Iterable
from contextlib import aclosing
from datetime import datetime
from time import monotonic
from typing import Any

import strawberry
from strawberry import ID

from ...loaders.batching import by_id
from ...loaders.links import listing
from ...loaders.reader import Row, Window
from ...models import tables as db
from ...models.core.change_log import Operation
from ...models.core.keys import among
from ...models.core.viewer import Permission
from ...schema import graph
from ...schema.circulation.availability import STATE_OF_COPIES
from ...schema.core.describing import described
from ...schema.execution.context import Info
from ...services.errors import RequestError, Unauthenticated
from ...services.storage import lookup_key
from ...services.storage.feed import ACCESS_TABLES, Changes
from ...services.writing.permissions import RequiredPermission
from ..core.roots import subscription

_RECHECK_SECONDS = 30


async def _changes(info: Info, *entities: str) -> AsyncGenerator[Changes]:
    """Yield batches of changes to these entities.

    An empty batch comes first, and again whenever the viewer's rights may have changed.
    """
    context = info.context
    async with context.feed.listening() as listener:
        yield []
        checked_at = monotonic()
        while True:
            changes = await listener.next(_RECHECK_SECONDS)
            wanted = [change for change in changes if change.entity in entities]
            affects_access = any(change.entity in ACCESS_TABLES for change in changes)
            if wanted or affects_access or monotonic() - checked_at >= _RECHECK_SECONDS:
                await context.authenticate(is_use=False)
                checked_at = monotonic()
                yield wanted


async def _visible(info: Info, model: type[db.Entity], ids: Iterable[int], *conditions: Any) -> list[Row]:
    if not (ids := {*ids}):
        return []
    link = listing(model, among(model.id, ids), *conditions)
    return (await info.context.loaders.reader.rows(link, [0], Window()))[0].rows


@subscription
async def notifications(info: Info) -> AsyncGenerator[graph.Notification]:
    """Each new notice in the viewer's inbox."""
    if (person_id := info.context.viewer.person_id) is None:
        raise Unauthenticated("`notifications` needs a person's token.")
    async with aclosing(_changes(info, "notification")) as batches:
        async for changes in batches:
            new = (change.entity_id for change in changes if change.operation is Operation.CREATE)
            for notice in await _visible(info, db.Notification, new, db.Notification.person_id == person_id):
                yield notice


@subscription
async def work_availability(info: Info, work_id: ID) -> AsyncGenerator[graph.Work]:
    """The work, at once and then whenever its `availability` or the status of one of its copies changes."""
    last = None
    async with aclosing(_changes(info, "item", "loan", "hold")) as batches:
        async for _ in batches:
            work = await info.context.loaders.one((), by_id(db.Work), lookup_key(db.Work, work_id))
            if work is None:
                raise RequestError("There is no such work.")
            state = await info.context.loaders.scalar((), STATE_OF_COPIES, work.id)
            if state != last:
                last = state
                yield work


@strawberry.type(description="A loan or hold that has changed.")
class DeskEvent:
    at: datetime
    action: str = described("The mutation or sweep.")
    loan: graph.Loan | None = None
    hold: graph.Hold | None = None


@subscription
async def desk_activity(info: Info, library_id: ID) -> AsyncGenerator[DeskEvent]:
    """For circulation staff: changes to the loans made at a library, and to the holds picked up there."""
    key = lookup_key(db.Library, library_id)
    async with aclosing(_changes(info, "loan", "hold")) as batches:
        async for changes in batches:
            RequiredPermission(Permission.CIRCULATE).admit_at(info.context.viewer, "deskActivity", key)
            rows: dict[tuple[str, int], Row] = {}
            for model in (db.Loan, db.Hold):
                ids = (change.entity_id for change in changes if change.entity == model.__tablename__)
                visible = await _visible(info, model, ids, model.library_id == key)
                rows |= {(model.__tablename__, row.id): row for row in visible}
            for change in changes:
                if row := rows.get((change.entity, change.entity_id)):
                    yield DeskEvent(at=change.at, action=change.action, **{change.entity: row})
