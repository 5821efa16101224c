"""What a client at the desk needs in one step: where it is, what was scanned, a new member, a new book."""

import strawberry
from sqlalchemy import exists, select
from strawberry import ID

from ...loaders.links import listing
from ...loaders.reader import Window
from ...models import tables as db
from ...models.core.viewer import Permission
from ...schema import graph
from ...schema.execution.context import Info, place_of
from ...services.acquisitions.editions import catalogue_copy
from ...services.circulation.scanning import CardStatus, status_of_card
from ...services.people.memberships import without_blank_number
from ...services.storage import id_of
from ...services.writing import Given, Transaction, without, write
from ...services.writing.permissions import RequiredPermission
from ..catalogue.instances import InstanceCreateInput
from ..catalogue.items import ItemPayload, ItemUpdateInput
from ..catalogue.works import WorkCreateInput
from ..core.mutations import cataloguing, given, mutation, optional
from ..core.roots import query
from ..people.memberships import MembershipPayload, MembershipUpdateInput
from ..people.persons import PersonCreateInput

_MOST_WORKPLACES = 1_000


@strawberry.type(description="A library, and what the viewer may do there.")
class Workplace:
    library: graph.Library
    permissions: list[Permission]


@query
async def workplaces(info: Info) -> list[Workplace]:
    """The libraries where the viewer has any permission: the one that employs them, then the oldest. At most 1,000."""
    viewer = info.context.viewer
    employs = exists(select(db.Employment).filter_by(library_id=db.Library.id, person_id=viewer.actor_id, ends_at=None))
    link = listing(db.Library, viewer.works_at(db.Library.id, *Permission), order=(~employs, db.Library.id))
    rows, _ = await info.context.loaders.rows(place_of(info), link, 0, Window(_MOST_WORKPLACES))
    return [Workplace(library=row, permissions=[it for it in Permission if viewer.may(it, row.id)]) for row in rows]


strawberry.enum(CardStatus)


@query
async def card_status(info: Info, card_number: str) -> CardStatus | None:
    """Tells circulation staff whether a number is a card of any library, or null if it is not.

    It answers even for a card whose `membership` they cannot see.
    """
    RequiredPermission(Permission.CIRCULATE).admit(info.context.viewer, "cardStatus")
    return await status_of_card(info.context.database, card_number)


@strawberry.input
class MemberRegisterInput(MembershipUpdateInput):
    library_id: ID
    person: PersonCreateInput


@mutation(Permission.MEMBERS)
async def member_register(transaction: Transaction, input: MemberRegisterInput) -> MembershipPayload:
    """Make a person and their card together: if either is refused, neither is made."""
    person = await write(transaction, db.Person(), given(input.person), ("input", "person"))
    card_values = Given(without(given(input), "person"), person_id=id_of(person))
    card = await write(transaction, db.Membership(), without_blank_number(card_values))
    return MembershipPayload(membership=card)


@strawberry.input(description="Give `instanceId`, or either or both of `newInstance` and `newWork`.")
class ItemCatalogueInput(ItemUpdateInput):
    library_id: ID
    new_instance: InstanceCreateInput | None = optional("A new edition; with its `workId`, of a work that we hold.")
    new_work: WorkCreateInput | None = optional()
    is_distinct: bool | None = optional(
        "Make new records even if we hold that ISBN and title, or that title and author."
    )


@cataloguing
async def item_catalogue(transaction: Transaction, input: ItemCatalogueInput) -> ItemPayload:
    """Add a copy together with its edition and work, if they are new: if any is refused, none is made."""
    return ItemPayload(item=await catalogue_copy(transaction, given(input)))
