"""The rules for persons, their guardians and their identity documents."""

import re

from sqlalchemy import ColumnElement, exists, inspect, select, update
from sqlalchemy.orm import InstrumentedAttribute

from ...formats.text import fold
from ...models import tables as db
from ...models.core import clock
from ...models.core.viewer import Permission
from ...models.people.ages import age_on, is_minor, is_under_age
from ..access.email_changes import change_email, confirm_change
from ..access.roles import require_no_more_powerful
from ..errors import Forbidden
from ..writing import ErrorCode, Field, Given, Transaction, only
from ..writing.contacts import phone_key


def name_key(*names: str | None) -> str:
    """Return a key for comparing names, which is the same whichever of them was taken for the family name."""
    return " ".join(sorted(fold(" ".join(filter(None, names))).split()))[:600]


def contact_keys(email: str | None, phones: list[str] | None) -> list[str]:
    return [*([email.lower()] if email else []), *filter(None, map(phone_key, phones or ()))]


def set_keys(person: db.Person) -> None:
    """Update the keys by which a person is searched for and matched with duplicates."""
    person.name_key = name_key(person.given_name, person.family_name, person.patronymic)
    person.contact_keys = contact_keys(person.email, person.phones)


async def check_person(transaction: Transaction, person: db.Person, values: Given[db.Person], at: Field) -> None:
    email = inspect(person).attrs.email.history
    is_redated = inspect(person).attrs.birth_date.history.has_changes()
    if person.id is None:
        person.registered_at_id = next(iter(transaction.viewer.libraries(Permission.MEMBERS)), None)
    else:
        if (is_redated or "guardian_ids" in values) and not await transaction.is_staff_for(person):
            raise Forbidden("Only staff can change a birth date or guardians.")
        if is_redated or "guardian_ids" in values or email.has_changes():
            await require_no_more_powerful(transaction, person.id)
        if email.has_changes() and transaction.is_sound:
            wanted, person.email = person.email, next(iter(email.deleted), None)
            await change_email(transaction, person, wanted, values.get("current_password"))
    set_keys(person)
    if person.birth_date and person.birth_date > clock.now().date():
        transaction.refuse(ErrorCode.INVALID, "The birth date is in the future.", (*at, "birth_date"))
    elif is_redated or "guardian_ids" in values:
        await check_age(transaction, person, values, at)
    for index, id in enumerate(values.get("guardian_ids") or ()):
        field = (*at, "guardian_ids", str(index), "guardian_id")
        guardian = await transaction.find(db.Person, id, field)
        if guardian and (guardian is person or await is_under_age(transaction.session, guardian.birth_date)):
            transaction.refuse(ErrorCode.INVALID, "A guardian must be another person, and of age.", field)


async def check_as_person(transaction: Transaction, values: Given[str], at: Field = ("input",)) -> None:
    """Note what a person's record would refuse in the names and contacts of an applicant, who may become one."""
    filled = Given({name: value for name, value in values.items() if value})
    await transaction.fill(db.Person(), only(filled, "given_name", "family_name", "patronymic", "email", "phones"), at)


async def confirm_email(transaction: Transaction, code: str) -> None:
    set_keys(await confirm_change(transaction, code))


async def check_age(transaction: Transaction, person: db.Person, values: Given[db.Person], at: Field) -> None:
    """Check a person's birth date against their guardians, their wards and their identity documents."""
    if person.birth_date is None:
        return

    async def has(column: InstrumentedAttribute[int]) -> bool:
        query = select(exists().where(column == person.id))
        return person.id is not None and bool(await transaction.session.scalar(query))

    if await is_under_age(transaction.session, person.birth_date):
        if not (values["guardian_ids"] if "guardian_ids" in values else await has(db.Guardianship.ward_id)):
            message = "A minor needs at least one guardian."
            transaction.refuse(ErrorCode.GUARDIAN_REQUIRED, message, (*at, "guardian_ids"))
        if await has(db.Guardianship.guardian_id):
            message = "This person is a guardian, and so cannot be a minor."
            transaction.refuse(ErrorCode.INVALID, message, (*at, "birth_date"))
    if await has(db.IdentityDocument.person_id):
        await _check_document_age(transaction, person, (*at, "birth_date"))


async def _check_document_age(transaction: Transaction, person: db.Person, field: Field) -> None:
    least = (await transaction.session.scalars(select(db.Installation.identity_document_age))).one()
    if person.birth_date and age_on(clock.now().date(), person.birth_date) < least:
        transaction.refuse(ErrorCode.INVALID, f"Nobody under {least} has an identity document.", field)


async def check_document(
    transaction: Transaction, document: db.IdentityDocument, values: Given[db.IdentityDocument], at: Field
) -> None:
    """Normalise and check an identity document. A valid one voids the person's others."""
    document.series = document.series and re.sub(r"[\s-]", "", document.series).upper()
    document.number = document.number and re.sub(r"(?<=.)[\s-]", "", document.number).upper()
    if not document.person_id:
        return
    person = await transaction.session.get_one(db.Person, document.person_id, with_for_update={"key_share": True})
    await _check_document_age(transaction, person, (*at, "person_id"))
    if document.issued_on and not (person.birth_date or document.issued_on) <= document.issued_on <= clock.now().date():
        transaction.refuse(ErrorCode.INVALID, "The date of issue must be between birth and today.", (*at, "issued_on"))
    if document.is_valid is not False:
        others = (db.IdentityDocument.person_id == person.id) & (db.IdentityDocument.id != (document.id or 0))
        await void_documents(transaction, others)


async def void_documents(transaction: Transaction, which: ColumnElement[bool]) -> None:
    voided = update(db.IdentityDocument).where(which, db.IdentityDocument.is_valid).values(is_valid=False)
    ids = await transaction.session.scalars(voided.returning(db.IdentityDocument.id))
    transaction.changes.note(db.IdentityDocument, ids)


async def refuse_if_only_guardian(transaction: Transaction, person: db.Person) -> None:
    wards = select(db.Person.id).join(db.Guardianship, db.Guardianship.ward_id == db.Person.id).where(is_minor())
    wards = wards.where(db.Guardianship.guardian_id == person.id).order_by(db.Person.id)
    for ward_id in (await transaction.session.scalars(wards.with_for_update(of=db.Person, key_share=True))).all():
        others = exists().where(db.Guardianship.ward_id == ward_id, db.Guardianship.guardian_id != person.id)
        if not await transaction.session.scalar(select(others)):
            transaction.refuse(ErrorCode.GUARDIAN_REQUIRED, "This person is a minor's only guardian.", ("id",))
