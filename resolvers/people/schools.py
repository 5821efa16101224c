"""Schools, and enrolling members in them."""

from datetime import date

import strawberry
from strawberry import ID

from ...loaders.links import listing
from ...models import tables as db
from ...models.core.viewer import Permission
from ...models.people.persons import CategoryKind
from ...schema import graph
from ...schema.core.connections import After, Connection, First, connect
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...schema.execution.context import Info
from ...schema.execution.limits import DEFAULT_PAGE
from ...services.people.enrolments import confirm_enrolment, set_category_from_enrolments
from ...services.writing import Given, Transaction, remove, write
from ..core.mutations import create, delete, given, mutation, optional, update
from ..core.roots import query
from .memberships import MembershipPayload


@query
def schools(info: Info, first: First = DEFAULT_PAGE, after: After = None) -> Connection[graph.School]:
    return connect(info, listing(db.School), None, first, after)


@strawberry.type
class SchoolPayload(Payload):
    school: db.School | None = shown_as(graph.School)


@strawberry.input
class SchoolUpdateInput:
    name: str | None = optional()
    type: str | None = optional("Such as “university”.")
    region_id: ID | None = optional()
    school_library_id: ID | None = optional("The school's own library.")


@strawberry.input
class SchoolCreateInput(SchoolUpdateInput):
    name: str


@mutation(Permission.MEMBERS)
async def school_create(transaction: Transaction, input: SchoolCreateInput) -> SchoolPayload:
    return SchoolPayload(school=await create(transaction, db.School, input))


@mutation(Permission.MEMBERS)
async def school_update(transaction: Transaction, id: ID, input: SchoolUpdateInput) -> SchoolPayload:
    return SchoolPayload(school=await update(transaction, db.School, id, input))


@mutation(Permission.MEMBERS)
async def school_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a school. This is refused while anyone is enrolled."""
    return await delete(transaction, db.School, id)


@strawberry.input
class EnrolmentUpdateInput:
    school_id: ID | None = optional()
    student_number: str | None = optional()
    faculty: str | None = optional()
    group: str | None = optional()
    enrolled_on: date | None = optional()


@strawberry.input
class StudentEnrolInput(EnrolmentUpdateInput):
    membership_id: ID
    school_id: ID
    student_number: str


@strawberry.input
class PupilEnrolInput:
    membership_id: ID
    school_id: ID
    enrolled_on: date | None = optional()


async def _save(transaction: Transaction, enrolment: db.Enrolment, values: Given[db.Enrolment]) -> MembershipPayload:
    await write(transaction, enrolment, values)
    return MembershipPayload(membership=await set_category_from_enrolments(transaction, enrolment.membership_id))


@mutation(Permission.MEMBERS, or_owner=True)
async def student_enrol(transaction: Transaction, input: StudentEnrolInput) -> MembershipPayload:
    """Enrol a member as a student. If staff do it, it counts at once; if the member does, once staff confirm it."""
    return await _save(transaction, db.Enrolment(kind=CategoryKind.STUDENT), given(input))


@mutation(Permission.MEMBERS, or_owner=True)
async def pupil_enrol(transaction: Transaction, input: PupilEnrolInput) -> MembershipPayload:
    """Enrol a member as a pupil. If staff do it, it counts at once; if the member or a guardian does, once staff
    confirm it.
    """
    return await _save(transaction, db.Enrolment(kind=CategoryKind.PUPIL), given(input))


@mutation(Permission.MEMBERS, or_owner=True)
async def enrolment_update(transaction: Transaction, id: ID, input: EnrolmentUpdateInput) -> MembershipPayload:
    """Change an enrolment. If the member changes it, staff must confirm it again."""
    return await _save(transaction, await transaction.lock(db.Enrolment, id), given(input))


@mutation(Permission.MEMBERS)
async def enrolment_confirm(transaction: Transaction, id: ID) -> MembershipPayload:
    return MembershipPayload(membership=await confirm_enrolment(transaction, await transaction.lock(db.Enrolment, id)))


@mutation(Permission.MEMBERS, or_owner=True)
async def enrolment_delete(transaction: Transaction, id: ID) -> DeletePayload:
    enrolment = await transaction.lock(db.Enrolment, id)
    await remove(transaction, enrolment)
    await set_category_from_enrolments(transaction, enrolment.membership_id)
    return DeletePayload(deleted_id=id)
