"""Departments, positions, and who holds or wants them."""

from datetime import datetime
from decimal import Decimal
from enum import StrEnum, auto

from sqlalchemy import CheckConstraint, text
from sqlalchemy.dialects.postgresql import ExcludeConstraint
from sqlalchemy.orm import Mapped, mapped_column

from .core.base import Base, Entity, Public, SeenByStaff, bounded, flag, in_same_library, long_text, refers_to, texts
from .core.viewer import Permission


class DepartmentCategory(StrEnum):
    SERVICE = auto()
    CATALOGUING = auto()
    ACQUISITIONS = auto()
    PERSONNEL = auto()
    ADMINISTRATION = auto()
    OTHER = auto()


class CandidateStatus(StrEnum):
    APPLIED = auto()
    HIRED = auto()
    DECLINED = auto()


class Department(Public, Entity):
    library_id: Mapped[int] = refers_to("library", index=True)
    name: Mapped[str]
    category: Mapped[DepartmentCategory]


class Position(Public, Entity):
    library_id: Mapped[int] = refers_to("library", index=True)
    title: Mapped[str]


class Salary(SeenByStaff, Base):
    seen_with = (Permission.SALARIES,)

    position_id: Mapped[int] = refers_to("position", "CASCADE", owner=True, agrees_on=("library_id",), primary_key=True)
    library_id: Mapped[int] = refers_to("library")
    amount: Mapped[Decimal] = bounded(0, 10**12)
    currency: Mapped[str]


class Employment(SeenByStaff, Entity):
    """One period in one position of one department. A person is staff while they have one that has not ended."""

    __table_args__ = (
        CheckConstraint("starts_at <= ends_at", name="order"),
        ExcludeConstraint(
            (text("int8range(person_id, person_id, '[]')"), "&&"),
            (text("tstzrange(starts_at, ends_at)"), "&&"),
            name="employment_overlap",
        ),
    )
    seen_with = (Permission.PERSONNEL, Permission.ADMINISTER)

    person_id: Mapped[int] = refers_to("person", "CASCADE", index=True)
    department_id: Mapped[int] = in_same_library("department")
    position_id: Mapped[int] = in_same_library("position")
    library_id: Mapped[int] = refers_to("library", index=True)
    is_librarian: Mapped[bool] = flag()
    starts_at: Mapped[datetime]
    ends_at: Mapped[datetime | None]
    # The department that this person manages. It is kept here so that each has at most one of the other.
    manages_id: Mapped[int | None] = refers_to("department", "SET NULL", owner=True, unique=True)


class Candidate(SeenByStaff, Entity):
    seen_with = (Permission.CANDIDATES,)

    position_id: Mapped[int] = in_same_library("position")
    department_id: Mapped[int] = in_same_library("department")
    library_id: Mapped[int] = refers_to("library", index=True)
    given_name: Mapped[str]
    family_name: Mapped[str | None]
    patronymic: Mapped[str | None]
    email: Mapped[str | None]
    phones: Mapped[list[str]] = texts()
    notes: Mapped[str | None] = long_text()
    status: Mapped[CandidateStatus] = mapped_column(default=CandidateStatus.APPLIED)
    employment_id: Mapped[int | None] = refers_to("employment", "CASCADE", index=True)
