"""Departments, positions, staff and candidates."""

from __future__ import annotations

from datetime import datetime

import strawberry

from ..loaders.links import foreign_key, link_table, reverse_key
from ..models import tables as db
from ..models.staff import CandidateStatus, DepartmentCategory
from . import graph
from .core.connections import Connection
from .core.describing import described
from .core.fields import many, one, paged
from .core.money import Money
from .core.nodes import Node

strawberry.enum(CandidateStatus)
strawberry.enum(DepartmentCategory)
_PRESENT = db.Employment.ends_at.is_(None)


@strawberry.type
class Department(Node):
    name: str
    category: DepartmentCategory
    library: graph.Library = one(foreign_key(db.Department.library_id))
    manager: Employment | None = one(reverse_key(db.Employment.manages_id))
    staff: Connection[Employment] = paged(reverse_key(db.Employment.department_id).only(_PRESENT))
    rooms: Connection[graph.Room] = paged(reverse_key(db.Room.department_id))
    candidates: Connection[Candidate] = paged(reverse_key(db.Candidate.department_id), "Those that it handles.")


@strawberry.type
class Position(Node):
    title: str
    library: graph.Library = one(foreign_key(db.Position.library_id))
    salary: Money | None = one(reverse_key(db.Salary.position_id), "Null without the salaries permission.")
    staff: Connection[Employment] = paged(reverse_key(db.Employment.position_id).only(_PRESENT))
    candidates: Connection[Candidate] = paged(reverse_key(db.Candidate.position_id))


@strawberry.type(description="One period of a person's work, in one position of one department.")
class Employment(Node):
    is_librarian: bool
    starts_at: datetime
    ends_at: datetime | None = described("Null while they hold the post.")
    person: graph.Person = one(foreign_key(db.Employment.person_id))
    library: graph.Library = one(foreign_key(db.Employment.library_id))
    department: Department = one(foreign_key(db.Employment.department_id))
    position: Position = one(foreign_key(db.Employment.position_id))
    manages: Department | None = one(foreign_key(db.Employment.manages_id))
    rooms: list[graph.Room] = many(
        link_table(db.RoomLibrarian.employment_id, db.RoomLibrarian.room_id), "Where they are one of the librarians."
    )


@strawberry.type(description="Someone who wants a job.")
class Candidate(Node):
    given_name: str
    family_name: str | None
    patronymic: str | None
    email: str | None
    phones: list[str]
    notes: str | None
    status: CandidateStatus
    position: Position = one(foreign_key(db.Candidate.position_id))
    department: Department = one(foreign_key(db.Candidate.department_id), "The personnel department that handles them.")
    employment: Employment | None = one(foreign_key(db.Candidate.employment_id), "Once hired.")
