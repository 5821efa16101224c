"""Libraries, their hours and their closures."""

from datetime import date, time
from decimal import Decimal

import strawberry
from strawberry import ID

from ...loaders.links import listing
from ...models import tables as db
from ...models.core.viewer import Permission
from ...models.places import LegalIdentifierKind, Weekday
from ...schema import graph
from ...schema.core.connections import After, Connection, First, connect
from ...schema.core.describing import described
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...schema.execution.context import Info
from ...schema.execution.limits import DEFAULT_PAGE
from ...services.places.merging import merge_libraries
from ...services.storage import Lock
from ...services.writing import Transaction
from ..core.mutations import create, delete, mutation, optional, update
from ..core.roots import query


@query
def libraries(
    info: Info, first: First = DEFAULT_PAGE, after: After = None, is_branch: bool | None = None
) -> Connection[graph.Library]:
    """All libraries. With `isBranch`, only our branches, where holds can be picked up, or only the other holders."""
    link = listing(db.Library) if is_branch is None else listing(db.Library).only(db.Library.is_branch == is_branch)
    return connect(info, link, None, first, after)


@strawberry.type
class LibraryPayload(Payload):
    library: db.Library | None = shown_as(graph.Library)


@strawberry.input
class OpeningPeriodInput:
    weekday: Weekday
    opens: time
    closes: time = described("00:00 is the midnight that ends the day.")


@strawberry.input
class LegalIdentifierInput:
    kind: LegalIdentifierKind
    value: str


@strawberry.input
class LibraryUpdateInput:
    name: str | None = optional()
    time_zone: str | None = optional("An IANA name, such as `Europe/Berlin`.")
    code: str | None = optional("How imported records name it.")
    is_branch: bool | None = optional("False for another holder. True unless given.")
    region_id: ID | None = optional()
    currency: str | None = optional("An ISO 4217 code; USD unless given.")
    address: str | None = optional()
    phones: list[str] | None = optional()
    membership_months: int | None = optional("How long a card lasts. Null for no end.")
    hold_shelf_days: int | None = optional("7 unless given.")
    debt_limit: Decimal | None = optional("A member who owes more cannot borrow here. 10 unless given.")
    print_credit: Decimal | None = optional("What each person may print for free in a month.")
    served_region_ids: list[ID] | None = optional("Where applicants may live.")
    opening_hours: list[OpeningPeriodInput] | None = optional("The whole week. With none, it is always open.")
    legal_identifiers: list[LegalIdentifierInput] | None = optional()


@strawberry.input
class LibraryCreateInput(LibraryUpdateInput):
    name: str
    time_zone: str


@mutation(Permission.ADMINISTER, Lock.CATALOGUE, everywhere=True)
async def library_create(transaction: Transaction, input: LibraryCreateInput) -> LibraryPayload:
    return LibraryPayload(library=await create(transaction, db.Library, input))


@mutation(Permission.ADMINISTER, Lock.CATALOGUE)
async def library_update(transaction: Transaction, id: ID, input: LibraryUpdateInput) -> LibraryPayload:
    return LibraryPayload(library=await update(transaction, db.Library, id, input))


@mutation(Permission.ADMINISTER, Lock.CATALOGUE, everywhere=True)
async def library_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a library. This is refused while it has items, members, staff or floors."""
    return await delete(transaction, db.Library, id)


@mutation(Permission.ADMINISTER, Lock.CATALOGUE, everywhere=True)
async def library_merge(transaction: Transaction, id: ID, into_id: ID) -> LibraryPayload:
    """Move everything from one library to another. The old id, and the old code in later imports, lead to that one."""
    return LibraryPayload(library=await merge_libraries(transaction, id, into_id))


@strawberry.type
class ClosurePayload(Payload):
    closure: db.Closure | None = shown_as(graph.Closure)


@strawberry.input
class ClosureUpdateInput:
    starts_on: date | None = optional()
    ends_on: date | None = optional("The last closed day; by default the first.")
    is_yearly: bool | None = optional()
    reason: str | None = optional()


@strawberry.input
class ClosureCreateInput(ClosureUpdateInput):
    library_id: ID
    starts_on: date


@mutation(Permission.ADMINISTER)
async def closure_create(transaction: Transaction, input: ClosureCreateInput) -> ClosurePayload:
    return ClosurePayload(closure=await create(transaction, db.Closure, input))


@mutation(Permission.ADMINISTER)
async def closure_update(transaction: Transaction, id: ID, input: ClosureUpdateInput) -> ClosurePayload:
    return ClosurePayload(closure=await update(transaction, db.Closure, id, input))


@mutation(Permission.ADMINISTER)
async def closure_delete(transaction: Transaction, id: ID) -> DeletePayload:
    return await delete(transaction, db.Closure, id)
