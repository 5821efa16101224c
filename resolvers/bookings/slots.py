"""What a viewer could book, asked before booking."""

from datetime import date
from typing import Annotated

import strawberry
from strawberry import ID

from ...models.bookings import Priority
from ...schema.bookings import BookingTerms, Slot
from ...schema.execution.context import Info
from ...schema.places import Span
from ...services.bookings.availability import Enquiry
from ..core.roots import query

Card = Annotated[str | None, strawberry.argument(description="To ask for a ward or, as staff, for a member.")]


def _enquiry(info: Info, card_number: str | None = None) -> Enquiry:
    return Enquiry(info.context.database, info.context.viewer, card_number)


@strawberry.type
class OwnBookingTerms(BookingTerms):
    priority: Priority


@query
async def booking_terms(info: Info, resource_id: ID, card_number: Card = None) -> OwnBookingTerms | None:
    """The rules of a room, a piece of equipment or a librarian, as they apply to this viewer."""
    if found := await _enquiry(info, card_number).limits(resource_id):
        priority, limits = found
        return OwnBookingTerms(priority=priority, **limits._asdict())
    return None


@query
async def free_slots(
    info: Info,
    day: date,
    minutes: int,
    resource_id: ID | None = None,
    library_id: ID | None = None,
    group_size: int = 1,
    card_number: Card = None,
) -> list[Slot]:
    """The slots that this viewer could book on a local day: of one resource, or of a library's first 50 rooms."""
    slots = await _enquiry(info, card_number).free_slots(resource_id, library_id, day, minutes, group_size)
    return [Slot(**slot._asdict()) for slot in slots]


@query
async def busy_times(info: Info, resource_id: ID, day: date) -> list[Span]:
    """The times at which a resource is taken, buffers included. It does not say by whom."""
    return [Span(**span._asdict()) for span in await _enquiry(info).busy_times(resource_id, day)]
