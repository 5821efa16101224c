"""Cards and reader categories."""

from datetime import date

import strawberry
from strawberry import ID

from ...loaders.links import listing
from ...models import tables as db
from ...models.core.viewer import Permission
from ...models.people.persons import CardDelivery
from ...schema import graph
from ...schema.core.connections import After, Connection, First, connect
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...schema.execution.context import Info, place_of
from ...schema.execution.limits import DEFAULT_PAGE
from ...services.people.memberships import renew, replace_card, without_blank_number
from ...services.writing import Transaction, write
from ...services.writing.values import storable
from ..core.mutations import create, delete, given, mutation, optional, update
from ..core.roots import query


@query
async def membership(info: Info, card_number: str) -> graph.Membership | None:
    link = listing(db.Membership, db.Membership.card_number == storable(card_number).strip())
    return await info.context.loaders.one(place_of(info), link, 0)


@query
def reader_categories(info: Info, first: First = DEFAULT_PAGE, after: After = None) -> Connection[graph.ReaderCategory]:
    return connect(info, listing(db.ReaderCategory), None, first, after)


@strawberry.type
class MembershipPayload(Payload):
    membership: db.Membership | None = shown_as(graph.Membership)


@strawberry.input
class MembershipUpdateInput:
    card_number: str | None = optional("Made up for a new card unless given. For a lost card use `cardReplace`.")
    category_id: ID | None = optional()
    registered_on: date | None = optional("Today unless given.")
    expires_on: date | None = optional("By the library's `membershipMonths` unless given.")
    card_delivery: CardDelivery | None = optional("Clear it once the card is posted or collected.")
    organisation: str | None = optional("A researcher's.")
    research_topic: str | None = optional()


@strawberry.input
class MembershipCreateInput(MembershipUpdateInput):
    person_id: ID
    library_id: ID


@mutation(Permission.MEMBERS)
async def membership_create(transaction: Transaction, input: MembershipCreateInput) -> MembershipPayload:
    return MembershipPayload(membership=await write(transaction, db.Membership(), without_blank_number(given(input))))


@mutation(Permission.MEMBERS)
async def membership_update(transaction: Transaction, id: ID, input: MembershipUpdateInput) -> MembershipPayload:
    return MembershipPayload(membership=await update(transaction, db.Membership, id, input))


@mutation(Permission.MEMBERS)
async def membership_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a membership. The person stays."""
    return await delete(transaction, db.Membership, id)


@mutation(Permission.MEMBERS)
async def membership_renew(transaction: Transaction, id: ID, expires_on: date | None = None) -> MembershipPayload:
    """Extend a card, by default for the library's `membershipMonths` from today or its expiry, whichever is later."""
    return MembershipPayload(membership=await renew(transaction, await transaction.lock(db.Membership, id), expires_on))


@mutation(Permission.MEMBERS)
async def card_replace(
    transaction: Transaction, membership_id: ID, card_number: str | None = None
) -> MembershipPayload:
    """Give a membership a new card. The old number never works again."""
    card = await transaction.lock(db.Membership, membership_id, ("membership_id",))
    return MembershipPayload(membership=await replace_card(transaction, card, card_number))


@strawberry.type
class ReaderCategoryPayload(Payload):
    reader_category: db.ReaderCategory | None = shown_as(graph.ReaderCategory)


@strawberry.input
class ReaderCategoryUpdateInput:
    name: str | None = optional()
    description: str | None = optional()
    has_booking_priority: bool | None = optional()


@strawberry.input
class ReaderCategoryCreateInput(ReaderCategoryUpdateInput):
    name: str


@mutation(Permission.ADMINISTER, everywhere=True)
async def reader_category_create(transaction: Transaction, input: ReaderCategoryCreateInput) -> ReaderCategoryPayload:
    return ReaderCategoryPayload(reader_category=await create(transaction, db.ReaderCategory, input))


@mutation(Permission.ADMINISTER, everywhere=True)
async def reader_category_update(
    transaction: Transaction, id: ID, input: ReaderCategoryUpdateInput
) -> ReaderCategoryPayload:
    return ReaderCategoryPayload(reader_category=await update(transaction, db.ReaderCategory, id, input))


@mutation(Permission.ADMINISTER, everywhere=True)
async def reader_category_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a reader category. This is refused while a card is in it, and for the built-in ones."""
    return await delete(transaction, db.ReaderCategory, id)
