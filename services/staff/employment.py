"""Hiring, transfer and leaving. Each writes the history; none rewrites it."""

from datetime import datetime
from decimal import Decimal

from sqlalchemy import DateTime, cast, delete, exists, func, select, update

from ...models import tables as db
from ...models.access import TokenKind
from ...models.core import clock
from ...models.core.change_log import Operation
from ...models.core.viewer import Permission
from ...models.staff import CandidateStatus, DepartmentCategory
from ..access.roles import require_no_more_powerful
from ..access.tokens import grants_of, revoke_tokens, rights_in
from ..errors import Forbidden
from ..people.persons import check_as_person, set_keys
from ..storage import id_of
from ..writing import ErrorCode, Field, Given, Transaction, link, without_nulls, write

_COPIED_TO_PERSON = ("given_name", "family_name", "patronymic", "email", "phones")


async def check_employment(
    transaction: Transaction, post: db.Employment, values: Given[db.Employment], at: Field
) -> None:
    post.starts_at = post.starts_at or clock.now()
    if "person_id" in values and post.person_id:
        # Whoever can hire a person can also make them leave, and so take their roles away.
        await require_no_more_powerful(transaction, post.person_id)
        if (await transaction.session.get_one(db.Person, post.person_id)).is_built_in:
            transaction.refuse(ErrorCode.INVALID, "The built-in administrator cannot be hired.", (*at, "person_id"))
    for name in ("starts_at", "ends_at"):
        if getattr(post, name) and getattr(post, name) > clock.now():
            message = "Record this when it has happened: the time is in the future."
            transaction.refuse(ErrorCode.INVALID, message, (*at, name))
    if post.ends_at and post.ends_at < post.starts_at:
        transaction.stop(ErrorCode.INVALID, "The period would end before it starts.", (*at, "ends_at"))
    period = func.tstzrange(db.Employment.starts_at, db.Employment.ends_at)
    others = exists().where(db.Employment.person_id == (post.person_id or 0), db.Employment.id != (post.id or 0))
    overlaps = period.op("&&")(func.tstzrange(post.starts_at, cast(post.ends_at, DateTime(True))))
    if await transaction.session.scalar(select(others.where(overlaps))):
        transaction.refuse(ErrorCode.DUPLICATE, "This person has another post at that time.", (*at, "starts_at"))


async def _end(transaction: Transaction, post: db.Employment, at: datetime | None) -> None:
    """End an employment, and with it the person's duties as a manager, in rooms and for appointments."""
    if post.ends_at:
        transaction.stop(ErrorCode.INVALID, "This period has already ended.", ("id",))
    await write(transaction, post, Given(ends_at=at or clock.now()), ())
    post.manages_id = None
    is_theirs = db.RoomLibrarian.employment_id == post.id
    await transaction.changes.note_rows(transaction.session, db.RoomLibrarian, is_theirs)
    await transaction.session.execute(delete(db.RoomLibrarian).where(is_theirs))
    headless = update(db.Room).filter_by(head_id=post.id).values(head_id=None).returning(db.Room.id)
    transaction.changes.note(db.Room, await transaction.session.scalars(headless))
    if librarian := await transaction.session.scalar(select(db.Librarian).filter_by(employment_id=post.id)):
        await write(transaction, librarian, Given(is_reservable=False))
    await transaction.save()


async def _revoke_grants(transaction: Transaction, **which: int) -> None:
    revoked = delete(db.Grant).filter_by(**which).returning(db.Grant.id)
    transaction.changes.note(db.Grant, await transaction.session.scalars(revoked), Operation.DELETE)


async def leave(transaction: Transaction, post: db.Employment, at: datetime | None) -> db.Employment:
    """End an employment, and revoke the person's roles, API keys and sign-ins. A member stays a member."""
    for permission, library_id in rights_in(await transaction.session.execute(grants_of(post.person_id))):
        needed = Permission.ADMINISTER if permission is Permission.ADMINISTER else Permission.PERSONNEL
        if not transaction.viewer.may(needed, library_id):
            raise Forbidden("This person is an administrator, or has a role beyond your libraries.")
    await _end(transaction, post, at)
    await _revoke_grants(transaction, person_id=post.person_id)
    await revoke_tokens(transaction, post.person_id, TokenKind.API_KEY, TokenKind.SIGN_IN)
    return post


async def transfer(transaction: Transaction, post: db.Employment, values: Given[db.Employment]) -> db.Employment:
    """End an employment, and begin the next. The person's roles at a library that they leave end too."""
    await _end(transaction, post, values.get("starts_at"))
    new = db.Employment(person_id=post.person_id, is_librarian=post.is_librarian, starts_at=post.ends_at)
    await write(transaction, new, without_nulls(values))
    if new.library_id != post.library_id:
        await _revoke_grants(transaction, person_id=post.person_id, library_id=post.library_id)
    return new


async def appoint_manager(transaction: Transaction, department: db.Department, employment_id: str | None) -> None:
    post = await transaction.lock(db.Employment, employment_id, ("employment_id",)) if employment_id else None
    if post and (post.ends_at or post.library_id != department.library_id):
        transaction.refuse(ErrorCode.INVALID, "The manager must be on this library's staff.", ("employment_id",))
    if post and post.manages_id not in (None, department.id):
        transaction.refuse(ErrorCode.DUPLICATE, "This person manages another department.", ("employment_id",))
    if former := await transaction.session.scalar(select(db.Employment).filter_by(manages_id=department.id)):
        former.manages_id = None
        await transaction.save()
    if post:
        post.manages_id = department.id


async def set_salary(
    transaction: Transaction, position: db.Position, amount: Decimal | None, currency: str | None
) -> None:
    if amount is not None:
        currency = currency or (await transaction.session.get_one(db.Library, position.library_id)).currency
        await link(transaction, db.Salary, position_id=id_of(position), amount=amount, currency=currency)
    elif salary := await transaction.session.get(db.Salary, position.id):
        await transaction.session.delete(salary)


async def check_candidate(
    transaction: Transaction, candidate: db.Candidate, values: Given[db.Candidate], at: Field
) -> None:
    department = await transaction.session.get(db.Department, candidate.department_id or 0)
    if department and department.category is not DepartmentCategory.PERSONNEL:
        transaction.refuse(ErrorCode.INVALID, "A personnel department handles candidates.", (*at, "department_id"))
    await check_as_person(transaction, values, at)


def decide(transaction: Transaction, candidate: db.Candidate, status: CandidateStatus) -> db.Candidate:
    """Record the outcome of an application for a job, unless it has one already."""
    if candidate.status is not CandidateStatus.APPLIED:
        transaction.stop(ErrorCode.INVALID, f"This candidate was already {candidate.status}.", ("id",))
    candidate.status = status
    return candidate


async def hire_candidate(
    transaction: Transaction, candidate: db.Candidate, values: Given[db.Employment]
) -> db.Employment:
    """Employ a candidate in the position that they applied for. A person is made for them unless one is given."""
    decide(transaction, candidate, CandidateStatus.HIRED)
    post = db.Employment(position_id=candidate.position_id, library_id=candidate.library_id)
    if not values.get("person_id"):
        person = db.Person(**{name: getattr(candidate, name) for name in _COPIED_TO_PERSON})
        set_keys(person)
        await transaction.save(person)
        post.person_id = person.id
    await write(transaction, post, without_nulls(values))
    candidate.employment_id = post.id
    return post
