"""Making, moving and ending bookings."""

from datetime import datetime

import strawberry
from strawberry import ID

from ...models import tables as db
from ...models.core.viewer import Permission
from ...schema import graph
from ...schema.core.describing import described
from ...schema.core.payloads import Payload, shown_as
from ...schema.places import Span
from ...services.bookings import booking as rules
from ...services.bookings.slots import Frequency
from ...services.storage import Lock
from ...services.writing import Transaction
from ..core.mutations import given, mutation, optional

strawberry.enum(Frequency, description="`MONTHLY` keeps the date, and `MONTHLY_BY_WEEKDAY` keeps “the second Tuesday”.")


@strawberry.type
class BookingPayload(Payload):
    booking: db.Booking | None = shown_as(graph.Booking)
    skipped: list[Span] = strawberry.field(default_factory=list, description="The dates of a series that clashed.")


@strawberry.input(description="A series keeps its local time when the clocks change.")
class RepeatInput:
    frequency: Frequency
    count: int = described("The first included.")


@strawberry.input
class BookingRepeatInput(RepeatInput):
    skips_clashes: bool = strawberry.field(default=False, description="Otherwise one clash refuses the whole series.")


@strawberry.input
class BookingMoveInput:
    resource_id: ID | None = optional()
    starts_at: datetime | None = optional()
    ends_at: datetime | None = optional()
    group_size: int | None = optional()
    purpose: str | None = optional()


@strawberry.input
class BookingWaitInput(BookingMoveInput):
    resource_id: ID = described("A room, a piece of equipment or a librarian.")
    card_number: str
    starts_at: datetime
    ends_at: datetime


@strawberry.input
class BookingCreateInput(BookingWaitInput):
    repeat: BookingRepeatInput | None = optional()


@mutation(Permission.BOOKINGS, Lock.BOOKINGS, or_owner=True)
async def booking_create(transaction: Transaction, input: BookingCreateInput) -> BookingPayload:
    """Book a resource. Unless it needs approval, the booking is confirmed at once and displaces lower priorities."""
    first, skipped = await rules.book(transaction, given(input))
    return BookingPayload(booking=first, skipped=[Span(**span._asdict()) for span in skipped])


@mutation(Permission.BOOKINGS, Lock.BOOKINGS, or_owner=True)
async def booking_wait(transaction: Transaction, input: BookingWaitInput) -> BookingPayload:
    """Ask to be told when a taken slot comes free."""
    return BookingPayload(booking=await rules.wait_for(transaction, given(input)))


@mutation(Permission.BOOKINGS, Lock.BOOKINGS, or_owner=True)
async def booking_move(transaction: Transaction, id: ID, input: BookingMoveInput) -> BookingPayload:
    """Move a booking. It is judged as a new one, except for the notice already given, and may need approving again."""
    return BookingPayload(booking=await rules.move(transaction, await transaction.lock(db.Booking, id), given(input)))


@mutation(Permission.BOOKINGS, Lock.BOOKINGS, or_owner=True)
async def booking_cancel(transaction: Transaction, id: ID, with_later_ones: bool = False) -> BookingPayload:
    """Cancel a booking. `withLaterOnes` cancels the rest of its series too."""
    booking = await transaction.lock(db.Booking, id)
    return BookingPayload(booking=await rules.cancel(transaction, booking, with_later_ones=with_later_ones))


@mutation(Permission.BOOKINGS, Lock.BOOKINGS, or_owner=True)
async def booking_check_in(transaction: Transaction, id: ID) -> BookingPayload:
    """Say that the holder has come, so that the booking is not released as a no-show."""
    return BookingPayload(booking=rules.check_in(transaction, await transaction.lock(db.Booking, id)))


@mutation(Permission.BOOKINGS, Lock.BOOKINGS)
async def booking_approve(transaction: Transaction, id: ID) -> BookingPayload:
    """Approve a pending booking. Only now does it take its slot, and displace lower priorities."""
    return BookingPayload(booking=await rules.approve(transaction, await transaction.lock(db.Booking, id)))


@mutation(Permission.BOOKINGS, Lock.BOOKINGS)
async def booking_decline(transaction: Transaction, id: ID) -> BookingPayload:
    return BookingPayload(booking=await rules.decline(transaction, await transaction.lock(db.Booking, id)))
