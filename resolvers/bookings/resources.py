"""Equipment, librarians who take appointments, and the rules for booking."""

from decimal import Decimal

import strawberry
from strawberry import ID

from ...models import tables as db
from ...models.bookings import EquipmentKind, PrinterType, Priority
from ...models.core.viewer import Permission
from ...schema import graph
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...services.storage import Lock
from ...services.writing import Transaction
from ..core.mutations import create, delete, mutation, optional, update


@strawberry.type
class EquipmentPayload(Payload):
    equipment: db.Equipment | None = shown_as(graph.Equipment)


@strawberry.input
class EquipmentUpdateInput:
    name: str | None = optional()
    kind: EquipmentKind | None = optional()
    other_kind: str | None = optional("For `OTHER`: such as “sewing machine”.")
    model_name: str | None = optional()
    serial_number: str | None = optional()
    supplier: str | None = optional()
    room_id: ID | None = optional("Where it stands.")
    is_in_service: bool | None = optional()
    is_reservable: bool | None = optional()
    operating_system: str | None = optional()
    printer_type: PrinterType | None = optional()
    is_colour: bool | None = optional()
    price_per_page: Decimal | None = optional()


@strawberry.input
class EquipmentCreateInput(EquipmentUpdateInput):
    library_id: ID
    name: str
    kind: EquipmentKind


@mutation(Permission.BOOKINGS, Lock.BOOKINGS)
async def equipment_create(transaction: Transaction, input: EquipmentCreateInput) -> EquipmentPayload:
    return EquipmentPayload(equipment=await create(transaction, db.Equipment, input))


@mutation(Permission.BOOKINGS, Lock.BOOKINGS)
async def equipment_update(transaction: Transaction, id: ID, input: EquipmentUpdateInput) -> EquipmentPayload:
    """Change a piece of equipment. Taking it out of service cancels its bookings, and tells their holders."""
    return EquipmentPayload(equipment=await update(transaction, db.Equipment, id, input))


@mutation(Permission.BOOKINGS, Lock.BOOKINGS)
async def equipment_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a piece of equipment. This is refused while it is booked, and once it has printed."""
    return await delete(transaction, db.Equipment, id)


@strawberry.type
class LibrarianPayload(Payload):
    librarian: db.Librarian | None = shown_as(graph.Librarian)


@strawberry.input
class LibrarianUpdateInput:
    name: str | None = optional("As the public is to see it.")
    description: str | None = optional()
    is_reservable: bool | None = optional()


@strawberry.input
class LibrarianCreateInput(LibrarianUpdateInput):
    employment_id: ID
    name: str


@mutation(Permission.PERSONNEL, Lock.BOOKINGS)
async def librarian_create(transaction: Transaction, input: LibrarianCreateInput) -> LibrarianPayload:
    return LibrarianPayload(librarian=await create(transaction, db.Librarian, input))


@mutation(Permission.PERSONNEL, Lock.BOOKINGS)
async def librarian_update(transaction: Transaction, id: ID, input: LibrarianUpdateInput) -> LibrarianPayload:
    return LibrarianPayload(librarian=await update(transaction, db.Librarian, id, input))


@mutation(Permission.PERSONNEL, Lock.BOOKINGS)
async def librarian_delete(transaction: Transaction, id: ID) -> DeletePayload:
    return await delete(transaction, db.Librarian, id)


@strawberry.type
class BookingRulePayload(Payload):
    booking_rule: db.BookingRule | None = shown_as(graph.BookingRule)


@strawberry.input
class BookingRuleUpdateInput:
    least_notice_minutes: int | None = optional()
    most_notice_days: int | None = optional()
    shortest_minutes: int | None = optional()
    longest_minutes: int | None = optional()
    buffer_minutes: int | None = optional()
    quota: int | None = optional()
    capacity: int | None = optional()
    longest_series: int | None = optional()
    protected_hours: int | None = optional()
    no_show_minutes: int | None = optional()
    needs_approval: bool | None = optional()


@strawberry.input
class BookingRuleCreateInput(BookingRuleUpdateInput):
    library_id: ID | None = optional("Alone, for all of its resources.")
    room_id: ID | None = optional()
    equipment_id: ID | None = optional()
    librarian_id: ID | None = optional()
    priority: Priority | None = optional("Leave it out for all.")


@mutation(Permission.BOOKINGS, Lock.BOOKINGS)
async def booking_rule_create(transaction: Transaction, input: BookingRuleCreateInput) -> BookingRulePayload:
    return BookingRulePayload(booking_rule=await create(transaction, db.BookingRule, input))


@mutation(Permission.BOOKINGS, Lock.BOOKINGS)
async def booking_rule_update(transaction: Transaction, id: ID, input: BookingRuleUpdateInput) -> BookingRulePayload:
    return BookingRulePayload(booking_rule=await update(transaction, db.BookingRule, id, input))


@mutation(Permission.BOOKINGS, Lock.BOOKINGS)
async def booking_rule_delete(transaction: Transaction, id: ID) -> DeletePayload:
    return await delete(transaction, db.BookingRule, id)
