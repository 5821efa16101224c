"""A row of members: a person, their card, and a minor's guardian."""

from sqlalchemy import func, select

from ....formats.spreadsheets.names import name_parts
from ....models import tables as db
from ....models.core.viewer import Permission
from ....models.people.ages import is_under_age
from ...errors import Forbidden
from ...people.persons import contact_keys, name_key
from ...places.opening_hours import today_of
from ...storage import global_id, id_of
from ...writing import ErrorCode, Given, Transaction, only, write
from .contacts import contact_values, phones_in
from .entering import Cells, Entered, SheetState, enter, named_library, only_library, overall, with_days


async def enter_member(transaction: Transaction, cells: Cells, sheet_state: SheetState) -> Entered:
    """Add or update the person and the card on a row."""
    dated = with_days(cells, "birth_date", "registered_on", "expires_on")
    personal: Given[db.Person] = only(dated, "given_name", "family_name", "patronymic", "gender", "birth_date")
    personal.update(contact_values(cells).items())
    card = await _by_number(transaction, cells["card"]) if "card" in cells else None
    library_id = await named_library(transaction, cells, sheet_state)
    library_id = library_id or (card.library_id if card else await only_library(transaction))
    assert transaction.access
    assert library_id
    transaction.access.admit_at(transaction.viewer, "import", library_id)
    if "card" not in cells:
        card = await _by_person(transaction, personal, library_id, sheet_state)
    person = db.Person()
    if card:
        await transaction.authorise(card)
        person = await transaction.session.get_one(db.Person, card.person_id, with_for_update={"key_share": True})
        _refuse_stranger(transaction, person, personal)
    elif not only(personal, "given_name", "family_name", "patronymic"):
        transaction.stop(ErrorCode.INVALID, "A new member needs a name.")
    elif "given_name" not in personal and "family_name" in personal:
        personal["given_name"] = personal.pop("family_name")
    personal.update(await _guardians(transaction, cells, person, personal))
    of_person = await enter(transaction, person, personal)
    values: Given[db.Membership] = only(dated, "organisation", "registered_on", "expires_on")
    values.update(await _category(transaction, cells))
    values["library_id"] = global_id(db.Library, library_id)
    if card is None:
        card = db.Membership(person_id=person.id)
        if "card" in cells:
            values["card_number"] = cells["card"]
        if "expires_on" in values and "registered_on" not in values:
            # A card that has already expired cannot have been registered today.
            values["registered_on"] = min(values["expires_on"], await today_of(transaction.session, library_id))
    elif card.library_id != library_id:
        transaction.stop(ErrorCode.DUPLICATE, "A card of another library has this number.")
    return Entered(overall(await enter(transaction, card, values), of_person), (card.id,))


async def _by_number(transaction: Transaction, number: str) -> db.Membership | None:
    numbered = select(db.Membership).filter_by(card_number=number)
    return await transaction.session.scalar(numbered.with_for_update(key_share=True))


def _name_key_of(personal: Given[db.Person]) -> str:
    return name_key(personal.get("given_name"), personal.get("family_name"), personal.get("patronymic"))


def _refuse_stranger(transaction: Transaction, person: db.Person, personal: Given[db.Person]) -> None:
    """Refuse a row that gives a card quite another name.

    A name may be corrected, but a card is not handed, with its loans, to someone else.
    """
    if "given_name" not in personal and person.family_name is None and personal.get("family_name") == person.given_name:
        del personal["family_name"]
    words = {*_name_key_of(personal).split()}
    shares_email = person.email and person.email.lower() == personal.get("email", "").lower()
    if len(words) > 1 and not words & {*person.name_key.split()} and not shares_email:
        transaction.stop(ErrorCode.DUPLICATE, "A member with quite another name has this card number.")


async def _by_person(
    transaction: Transaction, personal: Given[db.Person], library_id: int, sheet_state: SheetState
) -> db.Membership | None:
    """Find the card for a row with no card number.

    A member is known by their name, unless the birth date or the e-mail address differs.
    """
    cards = select(db.Membership, db.Person).join(db.Person, db.Person.id == db.Membership.person_id)
    key = _name_key_of(personal)
    cards = cards.where(db.Membership.library_id == library_id, db.Person.name_key == key).order_by(db.Membership.id)

    def likeness(person: db.Person) -> list[bool]:
        pairs = ((person.birth_date, personal.get("birth_date")), (person.email, personal.get("email")))
        return [str(held).lower() == str(given).lower() for held, given in pairs if held and given]

    found = [(card, likeness(person)) for card, person in await transaction.session.execute(cards)]
    # Two rows that agree in nothing but the name are two persons.
    fitting = [(card, len(same)) for card, same in found if all(same) and (same or card.id not in sheet_state.taken)]
    return max(fitting, key=lambda it: it[1])[0] if fitting else None


async def _guardians(
    transaction: Transaction, cells: Cells, person: db.Person, personal: Given[db.Person]
) -> Given[db.Person]:
    """Return the person's new list of guardians, if the row adds one. Refuse a minor who would have none."""
    linked = select(db.Person).join(db.Guardianship, db.Guardianship.guardian_id == db.Person.id)
    linked = linked.where(db.Guardianship.ward_id == person.id)
    held = (await transaction.session.scalars(linked)).all() if person.id else []
    if "guardian_card" in cells:
        card = await transaction.session.scalar(select(db.Membership).filter_by(card_number=cells["guardian_card"]))
        if card is None:
            transaction.stop(ErrorCode.NOT_FOUND, f"There is no card {cells['guardian_card']} for the guardian.")
        guardian = await transaction.session.get_one(db.Person, card.person_id)
    elif "guardian" in cells:
        key = name_key(cells["guardian"])
        guardian = next((it for it in held if it.name_key == key), None) or await _guardian(transaction, cells)
    else:
        if not held and "birth_date" in personal and await is_under_age(transaction.session, personal["birth_date"]):
            advice = "add a column “guardian” or “guardian card”, or leave out the birth date"
            transaction.stop(ErrorCode.GUARDIAN_REQUIRED, f"A minor needs a guardian: {advice}.")
        return Given()
    return Given() if guardian in held else Given(guardian_ids=[*map(id_of, (*held, guardian))])


async def _guardian(transaction: Transaction, cells: Cells) -> db.Person:
    """Find or make the guardian that a row names.

    Siblings share one whose name and e-mail address or phone number agree.
    """
    email, phones = cells.get("guardian_email"), phones_in(cells.get("guardian_phone", ""))
    namesakes = select(db.Person).filter_by(name_key=name_key(cells["guardian"]))
    namesakes = namesakes.where(db.Person.visible_to(transaction.viewer))
    for person in await transaction.session.scalars(namesakes.order_by(db.Person.id)):
        if {*person.contact_keys} & {*contact_keys(email, phones)}:
            return person
    values: Given[db.Person] = only(Given(name_parts(cells["guardian"])), "given_name", "family_name", "patronymic")
    values["email"], values["phones"] = email, phones
    return await write(transaction, db.Person(), values, ("guardian",))


async def _category(transaction: Transaction, cells: Cells) -> Given[db.Membership]:
    """Find or make the reader category that a row names."""
    if not (name := " ".join(cells.get("category", "").split())):
        return Given()
    named = select(db.ReaderCategory).where(func.lower(db.ReaderCategory.name) == func.lower(name))
    if (category := await transaction.session.scalar(named)) is None:
        if not transaction.viewer.may(Permission.ADMINISTER, None):
            raise Forbidden(f"There is no reader category “{name}”, and making one needs the administer permission.")
        category = await write(transaction, db.ReaderCategory(), Given(name=name))
    return Given(category_id=id_of(category))
