"""Listing and editing highlights."""

from datetime import date

import strawberry
from sqlalchemy import func, select
from strawberry import ID

from ...loaders.links import listing
from ...models import tables as db
from ...models.core import clock
from ...schema import graph
from ...schema.catalogue.publications import LATEST_HIGHLIGHT_FIRST
from ...schema.core.connections import After, Connection, First, connect
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...schema.execution.context import Info
from ...schema.execution.limits import DEFAULT_PAGE
from ...services.storage import lookup_key
from ...services.writing import Transaction
from ...services.writing.values import require_date, storable
from ..core.mutations import cataloguing, create, delete, optional, update
from ..core.roots import query


@strawberry.type
class HighlightPayload(Payload):
    highlight: db.Highlight | None = shown_as(graph.Highlight)


@strawberry.input
class HighlightUpdateInput:
    type: str | None = optional("By name, such as “New arrival”. A type is made if there is none of that name.")
    library_id: ID | None = optional("By default it holds for every library.")
    starts_on: date | None = optional("By default, today.")
    ends_on: date | None = optional("Its last day.")
    note: str | None = optional()


@strawberry.input
class HighlightCreateInput(HighlightUpdateInput):
    instance_id: ID
    type: str


@query
def highlights(
    info: Info,
    type: str | None = None,
    library_id: ID | None = None,
    on: date | None = None,
    first: First = DEFAULT_PAGE,
    after: After = None,
) -> Connection[graph.Highlight]:
    """The highlights in force on a day, by default today in UTC, the latest first.

    A library's highlights include those for every library.
    """
    day = require_date(on, "on") if on else clock.now().date()
    conditions = [db.Highlight.starts_on <= day, func.coalesce(db.Highlight.ends_on, day) >= day]
    if type is not None:
        is_named = func.lower(db.Descriptor.name) == func.lower(storable(type).strip())
        conditions.append(db.Highlight.type_id.in_(select(db.Descriptor.id).where(is_named)))
    if library_id is not None:
        library = lookup_key(db.Library, library_id)
        conditions.append(db.Highlight.library_id.is_(None) | (db.Highlight.library_id == library))
    return connect(info, listing(db.Highlight, *conditions, order=LATEST_HIGHLIGHT_FIRST), None, first, after)


@cataloguing
async def highlight_create(transaction: Transaction, input: HighlightCreateInput) -> HighlightPayload:
    return HighlightPayload(highlight=await create(transaction, db.Highlight, input))


@cataloguing
async def highlight_update(transaction: Transaction, id: ID, input: HighlightUpdateInput) -> HighlightPayload:
    return HighlightPayload(highlight=await update(transaction, db.Highlight, id, input))


@cataloguing
async def highlight_delete(transaction: Transaction, id: ID) -> DeletePayload:
    return await delete(transaction, db.Highlight, id)
