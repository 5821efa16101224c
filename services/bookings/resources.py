"""What can be booked, and on what terms."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, exists, func, select
from sqlalchemy.ext.asyncio import AsyncSession

from ...models import tables as db
from ...models.bookings import RESOURCE_KEYS, EquipmentKind, Priority, Resource
from ...models.people.persons import CategoryKind
from ..storage import parse_id
from ..writing import ErrorCode, Field, Given, Transaction


class BookingLimits(NamedTuple):
    """The defaults are what holds out of the box for a member."""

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
_OF_THE_PLACE = ("buffer_minutes", "capacity")
"""The only terms of a rule for all priorities that bind the library's own events."""


def key_name(resource: Resource) -> str:
    return f"{resource.__tablename__}_id"


def is_of(model: Any, resource: Resource) -> ColumnElement[bool]:
    return getattr(model, key_name(resource)) == resource.id  # type: ignore[no-any-return]


def is_usable(resource: Resource, priority: Priority) -> bool:
    """An event may have a room or a machine that members cannot book."""
    return getattr(resource, "is_in_service", True) and (resource.is_reservable or priority is Priority.EVENT)


async def resource_by_id(session: AsyncSession, id: str) -> Resource | None:
    model, key = parse_id(id) or (db.Room, 0)
    row = await session.get(model, key) if model in (db.Room, db.Equipment, db.Librarian) else None
    return row if isinstance(row, Resource) else None


async def limits_for(session: AsyncSession, resource: Resource, priority: Priority) -> BookingLimits:
    own = db.BookingRule
    is_general = func.num_nonnulls(*(getattr(own, name) for name in RESOURCE_KEYS)) == 0
    rules = select(own).where(own.library_id == resource.library_id, is_of(own, resource) | is_general)
    rules = rules.where(own.priority.is_(None) | (own.priority == priority))
    terms = _DEFAULTS[priority]
    for found in await session.scalars(rules.order_by(is_general.desc(), own.priority.nulls_first())):
        names: Sequence[str] = (
            _OF_THE_PLACE if priority is Priority.EVENT and not found.priority else BookingLimits._fields
        )
        terms = terms._replace(**{name: value for name in names if (value := getattr(found, name)) is not None})
    return terms


async def priority_of(session: AsyncSession, person_id: int | None) -> Priority:
    """A confirmed student, or the holder of a card in a category that is so marked."""
    studies = exists().where(
        db.Enrolment.person_id == (person_id or 0),
        db.Enrolment.kind == CategoryKind.STUDENT,
        db.Enrolment.confirmed_at.is_not(None),
    )
    is_marked = exists().where(
        db.Membership.person_id == (person_id or 0),
        db.Membership.category_id == db.ReaderCategory.id,
        db.ReaderCategory.has_booking_priority,
    )
    return Priority.PREFERRED if await session.scalar(select(studies | is_marked)) else Priority.MEMBER


async def check_equipment(transaction: Transaction, it: db.Equipment, values: Given, at: Field) -> None:
    for kind, name in ((EquipmentKind.PRINTER, "printer_type"), (EquipmentKind.OTHER, "other_kind")):
        if (it.kind is kind) != bool(getattr(it, name)):
            transaction.refuse(
                ErrorCode.INVALID, f"Equipment has this if, and only if, its kind is {kind.name}.", (*at, name)
            )
    if it.operating_system and it.kind is not EquipmentKind.COMPUTER:
        transaction.refuse(ErrorCode.INVALID, "Only a computer has an operating system.", (*at, "operating_system"))


async def check_librarian(transaction: Transaction, it: db.Librarian, values: Given, at: Field) -> None:
    post = await transaction.session.get(db.Employment, it.employment_id or 0)
    if (
        transaction.is_sound
        and it.is_reservable is not False
        and (post is None or post.ends_at or not post.is_librarian)
    ):
        transaction.refuse(ErrorCode.INVALID, "Only a present librarian takes appointments.", (*at, "employment_id"))


async def check_booking_rule(transaction: Transaction, it: db.BookingRule, values: Given, at: Field) -> None:
    if sum(bool(getattr(it, name)) for name in RESOURCE_KEYS) > 1 or (transaction.is_sound and not it.library_id):
        transaction.refuse(ErrorCode.INVALID, "A rule is for one resource, or for the whole library.", at)
    if it.shortest_minutes and it.longest_minutes and it.longest_minutes < it.shortest_minutes:
        transaction.refuse(ErrorCode.INVALID, "The longest time is less than the shortest.", (*at, "longest_minutes"))
