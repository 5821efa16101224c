"""Departments, positions, hiring, transfer and leaving."""

from datetime import datetime
from decimal import Decimal

import strawberry
from strawberry import ID

from ..models import tables as db
from ..models.core.viewer import Permission
from ..models.staff import CandidateStatus, DepartmentCategory
from ..schema import graph
from ..schema.core.describing import described
from ..schema.core.payloads import DeletePayload, Payload, shown_as
from ..services.staff import employment as staff
from ..services.writing import Transaction
from .core.mutations import create, delete, given, mutation, optional, update


@strawberry.type
class DepartmentPayload(Payload):
    department: db.Department | None = shown_as(graph.Department)


@strawberry.input
class DepartmentUpdateInput:
    name: str | None = optional()
    category: DepartmentCategory | None = optional()


@strawberry.input
class DepartmentCreateInput(DepartmentUpdateInput):
    library_id: ID
    name: str
    category: DepartmentCategory


@mutation(Permission.PERSONNEL)
async def department_create(transaction: Transaction, input: DepartmentCreateInput) -> DepartmentPayload:
    return DepartmentPayload(department=await create(transaction, db.Department, input))


@mutation(Permission.PERSONNEL)
async def department_update(transaction: Transaction, id: ID, input: DepartmentUpdateInput) -> DepartmentPayload:
    return DepartmentPayload(department=await update(transaction, db.Department, id, input))


@mutation(Permission.PERSONNEL)
async def department_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a department. This is refused once anyone has worked in it."""
    return await delete(transaction, db.Department, id)


@mutation(Permission.PERSONNEL)
async def department_manager_set(
    transaction: Transaction, department_id: ID, employment_id: ID | None
) -> DepartmentPayload:
    """Appoint a department's manager, or with null leave it without one. Nobody manages two."""
    department = await transaction.lock(db.Department, department_id, ("department_id",))
    await staff.appoint_manager(transaction, department, employment_id)
    return DepartmentPayload(department=department)


@strawberry.type
class PositionPayload(Payload):
    position: db.Position | None = shown_as(graph.Position)


@strawberry.input
class PositionUpdateInput:
    title: str | None = optional()


@strawberry.input
class PositionCreateInput(PositionUpdateInput):
    library_id: ID
    title: str


@mutation(Permission.PERSONNEL)
async def position_create(transaction: Transaction, input: PositionCreateInput) -> PositionPayload:
    return PositionPayload(position=await create(transaction, db.Position, input))


@mutation(Permission.PERSONNEL)
async def position_update(transaction: Transaction, id: ID, input: PositionUpdateInput) -> PositionPayload:
    return PositionPayload(position=await update(transaction, db.Position, id, input))


@mutation(Permission.PERSONNEL)
async def position_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a position. This is refused once anyone has held it."""
    return await delete(transaction, db.Position, id)


@mutation(Permission.SALARIES)
async def position_salary_set(
    transaction: Transaction, position_id: ID, amount: Decimal | None, currency: str | None = None
) -> PositionPayload:
    """Set a position's salary, or with null remove it. The currency is the library's unless given."""
    position = await transaction.lock(db.Position, position_id, ("position_id",))
    await staff.set_salary(transaction, position, amount, currency)
    return PositionPayload(position=position)


@strawberry.type
class EmploymentPayload(Payload):
    employment: db.Employment | None = shown_as(graph.Employment)


@strawberry.input
class EmploymentUpdateInput:
    is_librarian: bool | None = optional()
    starts_at: datetime | None = optional("Now unless given, and never in the future.")


@strawberry.input
class StaffTransferInput(EmploymentUpdateInput):
    department_id: ID
    position_id: ID


@strawberry.input
class StaffHireInput(StaffTransferInput):
    person_id: ID


@mutation(Permission.PERSONNEL)
async def staff_hire(transaction: Transaction, input: StaffHireInput) -> EmploymentPayload:
    """Employ a person. This gives no permission: grant a role for that."""
    return EmploymentPayload(employment=await create(transaction, db.Employment, input))


@mutation(Permission.PERSONNEL)
async def staff_transfer(transaction: Transaction, id: ID, input: StaffTransferInput) -> EmploymentPayload:
    """End this employment and begin the next. Roles at a library that they leave end too."""
    employment = await transaction.lock(db.Employment, id)
    return EmploymentPayload(employment=await staff.transfer(transaction, employment, given(input)))


@mutation(Permission.PERSONNEL)
async def staff_leave(transaction: Transaction, id: ID, ends_at: datetime | None = None) -> EmploymentPayload:
    """End this employment, and with it at once the person's roles, API keys and sign-ins."""
    employment = await transaction.lock(db.Employment, id)
    return EmploymentPayload(employment=await staff.leave(transaction, employment, ends_at))


@mutation(Permission.PERSONNEL)
async def employment_update(transaction: Transaction, id: ID, input: EmploymentUpdateInput) -> EmploymentPayload:
    """Correct an employment. For a change of post, use `staffTransfer`."""
    return EmploymentPayload(employment=await update(transaction, db.Employment, id, input))


@strawberry.type
class CandidatePayload(Payload):
    candidate: db.Candidate | None = shown_as(graph.Candidate)


@strawberry.input
class CandidateUpdateInput:
    position_id: ID | None = optional("The position wanted.")
    department_id: ID | None = optional("The personnel department that handles them.")
    given_name: str | None = optional()
    family_name: str | None = optional()
    patronymic: str | None = optional()
    email: str | None = optional()
    phones: list[str] | None = optional()
    notes: str | None = optional()


@strawberry.input
class CandidateCreateInput(CandidateUpdateInput):
    position_id: ID
    department_id: ID
    given_name: str


@mutation(Permission.CANDIDATES)
async def candidate_create(transaction: Transaction, input: CandidateCreateInput) -> CandidatePayload:
    return CandidatePayload(candidate=await create(transaction, db.Candidate, input))


@mutation(Permission.CANDIDATES)
async def candidate_update(transaction: Transaction, id: ID, input: CandidateUpdateInput) -> CandidatePayload:
    return CandidatePayload(candidate=await update(transaction, db.Candidate, id, input))


@mutation(Permission.CANDIDATES)
async def candidate_delete(transaction: Transaction, id: ID) -> DeletePayload:
    return await delete(transaction, db.Candidate, id)


@strawberry.input
class CandidateHireInput(EmploymentUpdateInput):
    department_id: ID = described("Where they will work.")
    person_id: ID | None = optional("If they are known already; otherwise a person is made.")


@mutation(Permission.PERSONNEL)
async def candidate_hire(transaction: Transaction, id: ID, input: CandidateHireInput) -> EmploymentPayload:
    """Employ a candidate. This needs the candidates permission as well as the personnel permission."""
    candidate = await transaction.lock(db.Candidate, id)
    return EmploymentPayload(employment=await staff.hire_candidate(transaction, candidate, given(input)))


@mutation(Permission.CANDIDATES)
async def candidate_decline(transaction: Transaction, id: ID) -> CandidatePayload:
    candidate = await transaction.lock(db.Candidate, id)
    return CandidatePayload(candidate=staff.decide(transaction, candidate, CandidateStatus.DECLINED))
