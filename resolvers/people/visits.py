"""Recording and counting visits."""

from datetime import date, datetime

import strawberry
from sqlalchemy import func, select
from strawberry import ID

from ...loaders.links import foreign_key
from ...models import tables as db
from ...models.core.viewer import Permission
from ...schema import graph
from ...schema.core.describing import described
from ...schema.core.fields import one
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...schema.execution.context import Info
from ...services.errors import LimitExceeded
from ...services.people.memberships import record_visit
from ...services.storage import lookup_key
from ...services.writing import Transaction
from ...services.writing.values import require_date
from ..core.mutations import delete, given, mutation, optional
from ..core.roots import query

_MOST_DAYS = 366


@strawberry.type
class VisitPayload(Payload):
    visit: db.Visit | None = shown_as(graph.Visit)


@strawberry.input
class VisitRecordInput:
    card_number: str
    library_id: ID | None = optional("By default, the card's.")
    at: datetime | None = optional("By default, now.")


@mutation(Permission.MEMBERS)
async def visit_record(transaction: Transaction, input: VisitRecordInput) -> VisitPayload:
    return VisitPayload(visit=await record_visit(transaction, given(input)))


@mutation(Permission.MEMBERS)
async def visit_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a visit that was recorded by mistake."""
    return await delete(transaction, db.Visit, id)


@strawberry.type
class VisitCount:
    day: date = described("In the library's time zone.")
    visits: int
    library: graph.Library = one(foreign_key(db.Visit.library_id))
    category: graph.ReaderCategory | None = one(foreign_key(db.Visit.category_id))


@query
async def visit_counts(info: Info, from_day: date, to_day: date, library_id: ID | None = None) -> list[VisitCount]:
    """The visits that the viewer may see, by day, library and reader category, over at most 366 days."""
    if (require_date(to_day, "toDay") - require_date(from_day, "fromDay")).days >= _MOST_DAYS:
        raise LimitExceeded(f"Ask for at most {_MOST_DAYS} days at a time.")
    groups = db.Visit.day, db.Visit.library_id, db.Visit.category_id
    counts = select(*groups, func.count().label("visits")).where(db.Visit.day.between(from_day, to_day))
    if library_id is not None:
        counts = counts.where(db.Visit.library_id == lookup_key(db.Library, library_id))
    return await info.context.loaders.reader.summary(db.Visit, counts.group_by(*groups).order_by(*groups))
