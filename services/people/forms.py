"""Defining forms, and checking what is filled in."""

import re
from collections.abc import Callable, Mapping
from datetime import date

from sqlalchemy import select

from ...models import tables as db
from ...models.core import clock
from ...models.people.forms import FieldType, SubmissionStatus
from ..storage import global_id
from ..writing import ErrorCode, Field, Given, Transaction, without, without_nulls
from ..writing.contacts import EMAIL, PHONE
from ..writing.values import check_date, clean


def _is_date(text: str) -> bool:
    try:
        check_date(date.fromisoformat(text))
    except ValueError:
        return False
    return len(text) == len("2000-01-01")


_TESTS: dict[FieldType, tuple[Callable[[str], object], str]] = {
    FieldType.NUMBER: (re.compile(r"-?[0-9]{1,18}(\.[0-9]{1,9})?").fullmatch, "a number such as 12.5"),
    FieldType.DATE: (_is_date, "a date such as 1990-12-31"),
    FieldType.BOOLEAN: ({"true", "false"}.__contains__, "true or false"),
    FieldType.EMAIL: (EMAIL.fullmatch, "an e-mail address"),
    FieldType.PHONE: (lambda text: len(text) <= 50 and PHONE.fullmatch(text), "a phone number"),
}


async def check_form(transaction: Transaction, form: db.Form, values: Given[db.Form], at: Field) -> None:
    if form.is_card_application and "fields" in values:
        transaction.refuse(ErrorCode.INVALID, "The card application's fields are built in.", (*at, "fields"))
    keys = [field["key"].strip() for field in values.get("fields") or ()]
    if len({*keys}) < len(keys):
        transaction.refuse(ErrorCode.DUPLICATE, "Two fields have the same key.", (*at, "fields"))


async def keep_card_application(transaction: Transaction, form: db.Form) -> None:
    if form.is_card_application:
        transaction.refuse(ErrorCode.INVALID, "The card application is built in.", ("id",))


async def check_form_field(
    transaction: Transaction, field: db.FormField, values: Given[db.FormField], at: Field
) -> None:
    if (field.type is FieldType.CHOICE) != bool(field.choices):
        transaction.refuse(ErrorCode.INVALID, "A field has choices if, and only if, it is a CHOICE.", (*at, "choices"))


async def check_answers(
    transaction: Transaction, form: db.Form, given: Mapping[str, tuple[str, Field]], at: Callable[[str], Field]
) -> list[dict[str, str]]:
    """Check each answer against its field, and return the answers in the form in which they are stored.

    `given` holds each answer by key, with its place in the input. `at` gives the place of an answer that is missing.
    """
    query = select(db.FormField).filter_by(form_id=form.id).order_by(db.FormField.position)
    fields = (await transaction.session.scalars(query)).all()
    if form.is_retired:
        transaction.refuse(ErrorCode.INVALID, "This form is no longer in use.")
    for key in given.keys() - {field.key for field in fields}:
        transaction.refuse(ErrorCode.INVALID, "The form has no such field.", given[key][1])
    answers = []
    for field in fields:
        text, place = given.get(field.key, ("", at(field.key)))
        try:
            value = await _checked(transaction, field, clean(db.FormSubmission.__table__.c.reason, text), place)
        except ValueError as fault:
            transaction.refuse(ErrorCode.INVALID, f"“{field.label}” {fault}.", place)
            continue
        if value is not None:
            answers.append({"key": field.key, "label": field.label, "value": value})
    return answers


async def _checked(transaction: Transaction, field: db.FormField, text: str | None, place: Field) -> str | None:
    """Return the value to store for an answer, or raise ValueError with what is wrong with it."""
    if text is None:
        if field.is_required:
            raise ValueError("must be filled in")
        return None
    if field.type is FieldType.REGION:
        region = await transaction.find(db.Region, text, place)
        return global_id(db.Region, region.id) if region else None
    if field.type is FieldType.CHOICE and text not in field.choices:
        raise ValueError(f"must be one of: {', '.join(field.choices)}")
    test, expected = _TESTS.get(field.type, (bool, ""))
    if not test(text):
        raise ValueError(f"must be {expected}")
    return text


async def submit(transaction: Transaction, values: Given[db.FormSubmission]) -> db.FormSubmission:
    at, entries = ("input", "answers"), values["answers"]
    submission = db.FormSubmission(person_id=transaction.viewer.person_id, submitted_at=clock.now())
    await transaction.fill(submission, without_nulls(without(values, "answers")))
    transaction.check()
    form = await transaction.session.get_one(db.Form, submission.form_id)
    submission.library_id = form.library_id or submission.library_id
    if form.is_card_application:
        transaction.stop(ErrorCode.INVALID, "Apply for a card with `cardApply`.", ("input", "form_id"))
    if submission.library_id is None:
        transaction.stop(ErrorCode.INVALID, "Say which library this is for.", ("input", "library_id"))
    await transaction.authorise(submission)
    given = {entry["key"]: (entry["value"], (*at, str(index))) for index, entry in enumerate(entries)}
    submission.answers = await check_answers(transaction, form, given, lambda _: at)
    await transaction.save(submission)
    return submission


async def decide(
    transaction: Transaction, submission: db.FormSubmission, status: SubmissionStatus, reason: str | None
) -> None:
    """Record that a pending submission is approved or rejected, and forget the password that came with it."""
    if submission.status is not SubmissionStatus.PENDING:
        transaction.stop(ErrorCode.INVALID, f"This was already {submission.status}.", ("id",))
    await transaction.fill(submission, Given(reason=reason), ())
    if status is SubmissionStatus.REJECTED and not submission.reason:
        transaction.refuse(ErrorCode.INVALID, "A rejection needs a reason.", ("reason",))
    submission.status, submission.password_hash = status, None
    submission.decided_at, submission.decided_by_id = clock.now(), transaction.viewer.actor_id
