"""A member's enrolment at a school, and the reader category that follows from it."""

from sqlalchemy import select

from ...models import tables as db
from ...models.core import clock
from ...models.people.persons import CategoryKind
from ..writing import ErrorCode, Field, Given, Transaction


async def check_enrolment(
    transaction: Transaction, enrolment: db.Enrolment, values: Given[db.Enrolment], at: Field
) -> None:
    """Check an enrolment. One made by staff counts at once; one that a member makes or alters waits for staff."""
    if enrolment.kind is CategoryKind.STUDENT and not enrolment.student_number:
        transaction.refuse(ErrorCode.INVALID, "A student needs a student number.", (*at, "student_number"))
    if transaction.is_sound and not await transaction.is_staff_for(enrolment):
        enrolment.confirmed_at = None
    elif enrolment.id is None:
        enrolment.confirmed_at = clock.now()


async def set_category_from_enrolments(transaction: Transaction, membership_id: int) -> db.Membership:
    """Put the card in the student or pupil category, or take it out. A category that staff chose otherwise stays."""
    await transaction.save()
    card = await transaction.session.get_one(db.Membership, membership_id, with_for_update={"key_share": True})
    schooling = select(db.ReaderCategory.built_in, db.ReaderCategory.id)
    schooling = schooling.where(db.ReaderCategory.built_in != CategoryKind.RESEARCHER)
    categories = dict((await transaction.session.execute(schooling)).all())
    confirmed = select(db.Enrolment.kind).filter_by(membership_id=card.id).where(db.Enrolment.confirmed_at.is_not(None))
    kinds = (await transaction.session.scalars(confirmed)).all()
    if card.category_id is None or card.category_id in categories.values():
        kind = CategoryKind.STUDENT if CategoryKind.STUDENT in kinds else next(iter(kinds), None)
        card.category_id = categories.get(kind)
    return card


async def confirm_enrolment(transaction: Transaction, enrolment: db.Enrolment) -> db.Membership:
    """Make an enrolment count, and return its card."""
    enrolment.confirmed_at = enrolment.confirmed_at or clock.now()
    return await set_category_from_enrolments(transaction, enrolment.membership_id)


async def keep_built_in_category(transaction: Transaction, category: db.ReaderCategory) -> None:
    if category.built_in:
        transaction.refuse(ErrorCode.INVALID, "This category is built in.", ("id",))
