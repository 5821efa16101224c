"""The card application: a built-in form whose approval makes a membership."""

from datetime import date
from typing import Any, Literal

from sqlalchemy import func, select

from ...models import tables as db
from ...models.catalogue.hierarchies import REGIONS
from ...models.core import clock
from ...models.people.forms import FieldType, SubmissionStatus
from ...models.people.persons import CardDelivery
from ..access.hashing import hash_new_password, login_key
from ..storage import global_id
from ..writing import ErrorCode, Field, Given, Transaction, only, without_nulls, write
from .forms import check_answers, decide
from .persons import check_as_person

FIELDS = (
    ("given_name", "Given name", FieldType.TEXT, True),
    ("family_name", "Family name", FieldType.TEXT, False),
    ("patronymic", "Patronymic", FieldType.TEXT, False),
    ("birth_date", "Birth date", FieldType.DATE, False),
    ("email", "E-mail", FieldType.EMAIL, False),
    ("phone", "Phone", FieldType.PHONE, False),
    ("address", "Address", FieldType.TEXT, True),
    ("region_id", "Region", FieldType.REGION, True),
    ("card_delivery", "Post or collect the card", FieldType.CHOICE, True),
)
MOST_PENDING = 10_000
_ApplicationFields = db.Person | Literal["library_id", "person_id", "phone", "card_delivery", "password"]
_ApprovalFields = Literal["reason", "card_number", "category_id", "guardian_ids"]


async def _serves(transaction: Transaction, library_id: int, region_id: int) -> bool:
    """Say whether a library serves a region.

    A library serves the regions that it lists, or else its own, and everything within them. With neither, it serves
    all.
    """
    listed = await transaction.session.scalars(select(db.ServedRegion.region_id).filter_by(library_id=library_id))
    served = {*listed} or {(await transaction.session.get_one(db.Library, library_id)).region_id}
    return served == {None} or not served.isdisjoint(await transaction.session.scalars(REGIONS.above(region_id)))


async def _check_region(transaction: Transaction, submission: db.FormSubmission, field: Field) -> None:
    given = next((it["value"] for it in submission.answers if it["key"] == "region_id"), None)
    region = await transaction.find(db.Region, given, field) if given else None
    if region and not await _serves(transaction, submission.library_id, region.id):
        transaction.refuse(ErrorCode.REGION_NOT_SERVED, "This library does not serve that region.", field)


async def apply(transaction: Transaction, values: Given[_ApplicationFields]) -> db.FormSubmission:
    """Check and store an application for a card."""
    form = (await transaction.session.scalars(select(db.Form).where(db.Form.is_card_application))).one()
    submission = db.FormSubmission(form_id=form.id, submitted_at=clock.now())
    await transaction.fill(submission, without_nulls(only(values, "library_id", "person_id")))
    if submission.person_id and submission.person_id not in transaction.viewer.own_ids:
        transaction.refuse(ErrorCode.INVALID, "You can apply only for yourself or a ward.", ("input", "person_id"))
    texts: dict[str, str] = {key: str(value) for key, value in without_nulls(values).items()}
    given = {key: (texts[key], ("input", key)) for key, *_ in FIELDS if key in texts}
    submission.answers = await check_answers(transaction, form, given, lambda key: ("input", key))
    # What a person's record would refuse must be refused now, as nobody can mend an application.
    await check_as_person(transaction, values)
    if values.get("birth_date") and values["birth_date"] > clock.now().date():
        transaction.refuse(ErrorCode.INVALID, "The birth date is in the future.", ("input", "birth_date"))
    if submission.library_id:
        await _check_region(transaction, submission, ("input", "region_id"))
        count = select(func.count()).select_from(db.FormSubmission)
        pending = count.filter_by(library_id=submission.library_id, status=SubmissionStatus.PENDING)
        if (await transaction.session.scalars(pending)).one() >= MOST_PENDING:
            message = "The library has too many applications waiting. Ask at the desk."
            transaction.refuse(ErrorCode.TOO_MANY_ATTEMPTS, message)
    if values.get("password") is not None and transaction.is_sound and not submission.person_id:
        field = ("input", "password")
        submission.password_hash = await hash_new_password(transaction, values["password"], field, values.get("email"))
    await transaction.save(submission)
    return submission


async def approve(
    transaction: Transaction, submission: db.FormSubmission, values: Given[_ApprovalFields]
) -> db.Membership | None:
    """Approve a submission. For a card application, also make the person, card and account, and return the card."""
    password_hash = submission.password_hash
    await decide(transaction, submission, SubmissionStatus.APPROVED, values.get("reason"))
    if not (await transaction.session.get_one(db.Form, submission.form_id)).is_card_application:
        return None
    await _check_region(transaction, submission, ("id",))
    answers: dict[str, Any] = {answer["key"]: answer["value"] for answer in submission.answers}
    card = db.Membership(library_id=submission.library_id, card_delivery=CardDelivery(answers["card_delivery"]))
    if submission.person_id is None:
        submission.person_id = (await _register(transaction, answers, values)).id
    card.person_id = submission.person_id
    await write(transaction, card, without_nulls(only(values, "card_number", "category_id")))
    if password_hash:
        choices = answers.get("email"), card.card_number, global_id(db.Person, card.person_id)
        logins = [login_key(choice) for choice in choices if choice]
        taken = {*await transaction.session.scalars(select(db.Account.login).where(db.Account.login.in_(logins)))}
        login = next(login for login in logins if login not in taken)
        await transaction.save(db.Account(person_id=card.person_id, login=login, password_hash=password_hash))
    return card


async def _register(transaction: Transaction, answers: dict[str, Any], values: Given[_ApprovalFields]) -> db.Person:
    """Create a person from an application's answers."""
    copied = only(Given(answers), "given_name", "family_name", "patronymic", "email", "address", "region_id")
    details: Given[db.Person] = copied
    details["phones"], details["guardian_ids"] = [answers.get("phone", "")], values.get("guardian_ids") or []
    if "birth_date" in answers:
        details["birth_date"] = date.fromisoformat(answers["birth_date"])
    return await write(transaction, db.Person(), details)
