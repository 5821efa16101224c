"""The library's users, their cards and their visits."""

from datetime import date, datetime
from enum import StrEnum, auto

from sqlalchemy import CheckConstraint, ColumnElement, Index, UniqueConstraint, exists, false, or_, select, text, true
from sqlalchemy.orm import InstrumentedAttribute, Mapped, aliased, mapped_column

from ..core.base import (
    Base,
    Entity,
    Internal,
    Public,
    SeenByStaff,
    actor,
    bounded,
    end_of_link,
    flag,
    long_text,
    refers_to,
    secret,
    short_text,
    sparse_index,
    texts,
)
from ..core.viewer import DESK_PERMISSIONS, Permission, Viewer
from ..staff import Employment


class CategoryKind(StrEnum):
    STUDENT = auto()
    RESEARCHER = auto()
    PUPIL = auto()


class CardDelivery(StrEnum):
    POST = auto()
    COLLECT = auto()


class Installation(Public, Entity):
    """The one row of settings that all libraries share."""

    adult_age: Mapped[int] = bounded(0, 30, server_default="18")
    identity_document_age: Mapped[int] = bounded(0, 30, server_default="16")
    sign_in_days: Mapped[int] = bounded(1, 365, server_default="30")
    history_days: Mapped[int] = bounded(0, 36_500, server_default="90")
    print_file_days: Mapped[int] = bounded(1, 365, server_default="14")
    staff_idle_minutes: Mapped[int | None] = bounded(1, 43_200)
    requires_staff_totp: Mapped[bool] = flag()


class Person(Entity):
    __table_args__ = (Index("person_built_in_idx", "is_built_in", unique=True, postgresql_where=text("is_built_in")),)

    given_name: Mapped[str] = short_text()
    family_name: Mapped[str | None] = short_text()
    patronymic: Mapped[str | None] = short_text()
    gender: Mapped[str | None]
    birth_date: Mapped[date | None]
    email: Mapped[str | None] = short_text()
    phones: Mapped[list[str]] = texts()
    address: Mapped[str | None] = long_text()
    region_id: Mapped[int | None] = refers_to("region", "SET NULL", index=True)
    language_id: Mapped[int | None] = refers_to("language", "SET NULL")
    keeps_history: Mapped[bool] = flag()
    # Staff of the library that registered a person can see them before they have a card there.
    registered_at_id: Mapped[int | None] = refers_to("library", "SET NULL", index=True)
    # Stands for whoever holds a token from the command line.
    is_built_in: Mapped[bool] = flag()
    name_key: Mapped[str] = secret(index=True)
    # The e-mail address in lower case, and the last digits of each phone number.
    contact_keys: Mapped[list[str]] = secret()

    @classmethod
    def in_care_of(cls, viewer: Viewer, *permissions: Permission) -> ColumnElement[bool]:
        """Return the condition that the viewer has one of the permissions at a library that the person belongs to."""
        if any(viewer.may(permission, None) for permission in permissions):
            return true()
        if not (libraries := viewer.libraries(*permissions)):
            return false()
        card, post, ward = aliased(Membership), aliased(Employment), aliased(Guardianship)
        members = select(card.person_id).where(card.library_id.in_(libraries))
        conditions: list[ColumnElement[bool]] = [cls.registered_at_id.in_(libraries)]
        if {*permissions} - {Permission.PERSONNEL, Permission.ADMINISTER}:
            guardians = select(ward.guardian_id).where(ward.ward_id.in_(members))
            conditions += [cls.id.in_(members), cls.id.in_(guardians)]
        if {*permissions} & {Permission.PERSONNEL, Permission.ADMINISTER, Permission.IDENTITY_DOCUMENTS}:
            conditions.append(cls.id.in_(select(post.person_id).where(post.library_id.in_(libraries))))
        return or_(*conditions)

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        post = aliased(Employment)
        employers = (Permission.PERSONNEL, Permission.ADMINISTER)
        is_employed = exists().where(post.person_id == cls.id, viewer.works_at(post.library_id, *employers))
        as_staff = is_employed if any(map(viewer.may_somewhere, employers)) else false()
        return viewer.owns(cls.id) | cls.in_care_of(viewer, *DESK_PERMISSIONS) | as_staff


def of_person_in_care(
    person_id: InstrumentedAttribute[int], viewer: Viewer, *permissions: Permission
) -> ColumnElement[bool]:
    """Return the visibility rule for a row that belongs to a person and not to a library.

    The person and their guardians see it, and so do staff with one of the permissions at a library of that person.
    """
    in_care = select(Person.id).where(Person.in_care_of(viewer, *permissions)).correlate(None)
    return viewer.owns(person_id) | person_id.in_(in_care)


class Guardianship(Base):
    __table_args__ = (Index(None, "guardian_id"), CheckConstraint("ward_id <> guardian_id", name="ends"))

    ward_id: Mapped[int] = end_of_link("person", owner=True)
    guardian_id: Mapped[int] = end_of_link("person")

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        return of_person_in_care(cls.ward_id, viewer, *DESK_PERMISSIONS)


class IdentityDocument(Entity):
    __table_args__ = (
        UniqueConstraint("series", "number", postgresql_nulls_not_distinct=True),
        Index("identity_document_valid_idx", "person_id", unique=True, postgresql_where=text("is_valid")),
    )

    person_id: Mapped[int] = refers_to("person", "CASCADE", index=True)
    series: Mapped[str | None] = short_text()
    number: Mapped[str] = short_text()
    issued_on: Mapped[date]
    registered_address: Mapped[str | None] = long_text()
    is_valid: Mapped[bool] = mapped_column(default=True)

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        return of_person_in_care(cls.person_id, viewer, Permission.IDENTITY_DOCUMENTS)


class ReaderCategory(Public, Entity):
    name: Mapped[str] = short_text(unique=True)
    description: Mapped[str | None]
    has_booking_priority: Mapped[bool] = flag()
    built_in: Mapped[CategoryKind | None] = mapped_column(unique=True)


class Membership(SeenByStaff, Entity):
    __table_args__ = (UniqueConstraint("person_id", "library_id"),)
    seen_with = DESK_PERMISSIONS

    person_id: Mapped[int] = refers_to("person", "CASCADE")
    library_id: Mapped[int] = refers_to("library", index=True)
    card_number: Mapped[str] = short_text(unique=True)
    category_id: Mapped[int | None] = refers_to("reader_category", index=True)
    registered_on: Mapped[date]
    expires_on: Mapped[date | None]
    card_delivery: Mapped[CardDelivery | None]
    organisation: Mapped[str | None]
    research_topic: Mapped[str | None]
    pin_hash: Mapped[str | None] = secret()


class RetiredCard(Internal, Base):
    """The number of a lost card. It is never given out again, so that whoever finds the card cannot use it."""

    card_number: Mapped[str] = mapped_column(primary_key=True)
    membership_id: Mapped[int] = refers_to("membership", "CASCADE", index=True)


class School(Public, Entity):
    name: Mapped[str]
    type: Mapped[str | None]
    region_id: Mapped[int | None] = refers_to("region", "SET NULL", index=True)
    school_library_id: Mapped[int | None] = refers_to("library", "SET NULL", index=True)


class Enrolment(SeenByStaff, Entity):
    __table_args__ = (UniqueConstraint("membership_id", "school_id"),)
    seen_with = DESK_PERMISSIONS

    membership_id: Mapped[int] = refers_to("membership", "CASCADE", agrees_on=("library_id", "person_id"))
    person_id: Mapped[int] = refers_to("person", "CASCADE", index=True)
    library_id: Mapped[int] = refers_to("library", index=True)
    school_id: Mapped[int] = refers_to("school", index=True)
    kind: Mapped[CategoryKind]
    student_number: Mapped[str | None] = short_text()
    faculty: Mapped[str | None]
    group: Mapped[str | None]
    enrolled_on: Mapped[date | None]
    confirmed_at: Mapped[datetime | None]


class Visit(SeenByStaff, Entity):
    """One visit to a library. The row is kept for the statistics after its reader has been erased."""

    __table_args__ = (Index(None, "library_id", "day"), sparse_index("visit", "librarian_id"))
    seen_with = DESK_PERMISSIONS

    library_id: Mapped[int] = refers_to("library")
    person_id: Mapped[int | None] = refers_to("person", "SET NULL", index=True)
    category_id: Mapped[int | None] = refers_to("reader_category", "SET NULL")
    librarian_id: Mapped[int | None] = actor()
    at: Mapped[datetime]
    day: Mapped[date]
