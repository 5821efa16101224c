"""What can be booked, and within what limits."""

from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.ext.asyncio import AsyncSession

from ...models import tables as db
from ...models.bookings import RESOURCE_KEYS, EquipmentKind, Priority, Resource
from ...models.people.persons import CategoryKind
from ..storage import parse_id
from ..writing import ErrorCode, Field, Given, Transaction


class BookingLimits(NamedTuple):
    """The limits on booking one resource. The defaults apply to a member where no booking rule says otherwise."""

    least_notice_minutes: int = 0
    most_notice_days: int = 14
    shortest_minutes: int = 5
    longest_minutes: int = 240
    buffer_minutes: int = 0
    quota: int | None = None
    capacity: int | None = None
    longest_series: int = 26
    needs_approval: bool = False
    protected_hours: int = 24
    no_show_minutes: int = 30


_DEFAULTS = {
    Priority.MEMBER: BookingLimits(),
    Priority.PREFERRED: BookingLimits(most_notice_days=30),
    Priority.EVENT: BookingLimits(most_notice_days=3650, longest_minutes=100_000, longest_series=104),
}
_BINDING_EVENTS = ("buffer_minutes", "capacity")
"""A rule that names no priority binds the library's own events only by these limits."""


def key_name(resource: Resource) -> str:
    """Return the name of the column by which a booking or a rule refers to this kind of resource."""
    return f"{resource.__tablename__}_id"


def is_for_resource(model: Any, resource: Resource) -> ColumnElement[bool]:
    """Return the condition that a booking or a rule is for this resource."""
    return getattr(model, key_name(resource)) == resource.id  # type: ignore[no-any-return]


def is_usable(resource: Resource, priority: Priority) -> bool:
    """Say whether a resource can be booked at a priority. An event may book one that members cannot."""
    return getattr(resource, "is_in_service", True) and (resource.is_reservable or priority is Priority.EVENT)


async def resource_by_id(session: AsyncSession, id: str) -> Resource | None:
    model, key = parse_id(id) or (db.Room, 0)
    row = await session.get(model, key) if model in (db.Room, db.Equipment, db.Librarian) else None
    return row if isinstance(row, Resource) else None


async def limits_for(session: AsyncSession, resource: Resource, priority: Priority) -> BookingLimits:
    """Work out a resource's limits for a priority. The most specific rule wins, one limit at a time.

    A rule for the resource beats one for the whole library, and then a rule for the priority beats one for all.
    """
    model = db.BookingRule
    is_general = func.num_nonnulls(*(getattr(model, name) for name in RESOURCE_KEYS)) == 0
    rules = select(model).where(model.library_id == resource.library_id, is_for_resource(model, resource) | is_general)
    rules = rules.where(model.priority.is_(None) | (model.priority == priority))
    limits = _DEFAULTS[priority]
    for rule in await session.scalars(rules.order_by(is_general.desc(), model.priority.nulls_first())):
        names = _BINDING_EVENTS if priority is Priority.EVENT and not rule.priority else BookingLimits._fields
        limits = limits._replace(**{name: value for name in names if (value := getattr(rule, name)) is not None})
    return limits


async def priority_of(session: AsyncSession, person_id: int | None) -> Priority:
    """Return a person's priority. Confirmed students are preferred, as are categories with booking priority."""
    enrolments = select(db.Enrolment).filter_by(person_id=person_id or 0, kind=CategoryKind.STUDENT)
    is_student = enrolments.where(db.Enrolment.confirmed_at.is_not(None)).exists()
    cards = select(db.Membership).filter_by(person_id=person_id or 0).join(db.ReaderCategory)
    has_priority = cards.where(db.ReaderCategory.has_booking_priority).exists()
    return Priority.PREFERRED if await session.scalar(select(is_student | has_priority)) else Priority.MEMBER


async def check_equipment(
    transaction: Transaction, equipment: db.Equipment, values: Given[db.Equipment], at: Field
) -> None:
    for kind, name in ((EquipmentKind.PRINTER, "printer_type"), (EquipmentKind.OTHER, "other_kind")):
        if (equipment.kind is kind) != bool(getattr(equipment, name)):
            message = f"Equipment has this if, and only if, its kind is {kind.name}."
            transaction.refuse(ErrorCode.INVALID, message, (*at, name))
    if equipment.operating_system and equipment.kind is not EquipmentKind.COMPUTER:
        transaction.refuse(ErrorCode.INVALID, "Only a computer has an operating system.", (*at, "operating_system"))


async def check_librarian(
    transaction: Transaction, librarian: db.Librarian, values: Given[db.Librarian], at: Field
) -> None:
    post = await transaction.session.get(db.Employment, librarian.employment_id or 0)
    is_present_librarian = post and not post.ends_at and post.is_librarian
    if transaction.is_sound and librarian.is_reservable is not False and not is_present_librarian:
        transaction.refuse(ErrorCode.INVALID, "Only a present librarian takes appointments.", (*at, "employment_id"))


async def check_booking_rule(
    transaction: Transaction, rule: db.BookingRule, values: Given[db.BookingRule], at: Field
) -> None:
    if sum(bool(getattr(rule, name)) for name in RESOURCE_KEYS) > 1 or (transaction.is_sound and not rule.library_id):
        transaction.refuse(ErrorCode.INVALID, "A rule is for one resource, or for the whole library.", at)
    if rule.shortest_minutes and rule.longest_minutes and rule.longest_minutes < rule.shortest_minutes:
        transaction.refuse(ErrorCode.INVALID, "The longest time is less than the shortest.", (*at, "longest_minutes"))
