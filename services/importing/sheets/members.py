"""A row of members: a person, their card, and a minor's guardian."""

from typing import Any

from sqlalchemy import func, select

from ....formats.spreadsheets.names import name_parts
from ....models import tables as db
from ....models.core.viewer import Permission
from ....models.people.ages import is_under_age
from ...errors import Forbidden
from ...people.persons import contact_keys, name_key
from ...places.opening_hours import today_of
from ...storage.ids import global_id, id_of
from ...writing.editing import write
from ...writing.refusals import ErrorCode
from ...writing.transaction import Desk
from .contacts import contact_values, phones_in
from .entering import Cells, Entered, Sitting, days, enter, named_library, only_library, overall, texts

_NAMES = ("given_name", "family_name", "patronymic")


async def enter_member(desk: Desk, cells: Cells, sitting: Sitting) -> Entered:
    personal = texts(cells, *_NAMES, "gender") | days(cells, "birth_date") | contact_values(cells)
    card = await _by_number(desk, cells["card"]) if "card" in cells else None
    library_id = await named_library(desk, cells, sitting) or (card.library_id if card else await only_library(desk))
    assert desk.access
    assert library_id
    desk.access.admit_at(desk.viewer, "import", library_id)
    if "card" not in cells:
        card = await _by_person(desk, personal, library_id, sitting)
    if card:
        await desk.authorise(card)
    person = (
        await desk.session.get_one(db.Person, card.person_id, with_for_update={"key_share": True})
        if card
        else db.Person()
    )
    if card:
        _refuse_stranger(desk, person, personal)
    elif not personal.keys() & _NAMES:
        desk.stop(ErrorCode.INVALID, "A new member needs a name.")
    elif "given_name" not in personal and "family_name" in personal:
        personal["given_name"] = personal.pop("family_name")
    personal |= await _guardians(desk, cells, person, personal)
    of_person = await enter(desk, person, personal)
    values = texts(cells, "organisation") | days(cells, "registered_on", "expires_on") | await _category(desk, cells)
    values["library_id"] = global_id(db.Library, library_id)
    if card is None:
        card = db.Membership(person_id=person.id)
        values |= {"card_number": cells["card"]} if "card" in cells else {}
        if "expires_on" in values and "registered_on" not in values:
            # A card that has already expired cannot have been registered today.
            values["registered_on"] = min(values["expires_on"], await today_of(desk.session, library_id))
    elif card.library_id != library_id:
        desk.stop(ErrorCode.DUPLICATE, "A card of another library has this number.")
    return Entered(overall(await enter(desk, card, values), of_person), (card.id,))


async def _by_number(desk: Desk, number: str) -> db.Membership | None:
    return await desk.session.scalar(
        select(db.Membership).filter_by(card_number=number).with_for_update(key_share=True)
    )


def _refuse_stranger(desk: Desk, person: db.Person, personal: dict[str, Any]) -> None:
    """A name may be corrected, but a card is not handed, with its loans, to someone else."""
    if "given_name" not in personal and person.family_name is None and personal.get("family_name") == person.given_name:
        del personal["family_name"]
    words = {*name_key(*map(personal.get, _NAMES)).split()}
    shares_email = person.email and person.email.lower() == personal.get("email", "").lower()
    if len(words) > 1 and not words & {*person.name_key.split()} and not shares_email:
        desk.stop(ErrorCode.DUPLICATE, "A member with quite another name has this card number.")


async def _by_person(desk: Desk, personal: dict[str, Any], library_id: int, sitting: Sitting) -> db.Membership | None:
    """With no card number, a member is known by their name, unless the birth date or the e-mail address differs."""
    cards = select(db.Membership, db.Person).join(db.Person, db.Person.id == db.Membership.person_id)
    cards = cards.where(
        db.Membership.library_id == library_id, db.Person.name_key == name_key(*map(personal.get, _NAMES))
    )

    def likeness(person: db.Person) -> list[bool]:
        pairs = ((person.birth_date, personal.get("birth_date")), (person.email, personal.get("email")))
        return [str(held).lower() == str(given).lower() for held, given in pairs if held and given]

    found = [(card, likeness(person)) for card, person in await desk.session.execute(cards.order_by(db.Membership.id))]
    # Two rows that agree in nothing but the name are two persons.
    fitting = [(card, len(same)) for card, same in found if all(same) and (same or card.id not in sitting.taken)]
    return max(fitting, key=lambda it: it[1])[0] if fitting else None


async def _guardians(desk: Desk, cells: Cells, person: db.Person, personal: dict[str, Any]) -> dict[str, Any]:
    linked = select(db.Person).join(db.Guardianship, db.Guardianship.guardian_id == db.Person.id)
    held = (await desk.session.scalars(linked.where(db.Guardianship.ward_id == person.id))).all() if person.id else []
    if "guardian_card" in cells:
        card = await desk.session.scalar(select(db.Membership).filter_by(card_number=cells["guardian_card"]))
        if card is None:
            desk.stop(ErrorCode.NOT_FOUND, f"There is no card {cells['guardian_card']} for the guardian.")
        guardian = await desk.session.get_one(db.Person, card.person_id)
    elif "guardian" in cells:
        key = name_key(cells["guardian"])
        guardian = next((it for it in held if it.name_key == key), None) or await _guardian(desk, cells)
    else:
        if not held and "birth_date" in personal and await is_under_age(desk.session, personal["birth_date"]):
            message = (
                "A minor needs a guardian: add a column “guardian” or “guardian card”, or leave out the birth date."
            )
            desk.stop(ErrorCode.GUARDIAN_REQUIRED, message)
        return {}
    return {} if guardian in held else {"guardian_ids": [*map(id_of, (*held, guardian))]}


async def _guardian(desk: Desk, cells: Cells) -> db.Person:
    """Siblings share a guardian whose name and e-mail address or phone number agree."""
    email, phones = cells.get("guardian_email"), phones_in(cells.get("guardian_phone", ""))
    namesakes = (
        select(db.Person).filter_by(name_key=name_key(cells["guardian"])).where(db.Person.visible_to(desk.viewer))
    )
    for person in await desk.session.scalars(namesakes.order_by(db.Person.id)):
        if {*person.contact_keys} & {*contact_keys(email, phones)}:
            return person
    return await write(desk, db.Person(), {**name_parts(cells["guardian"]), "email": email, "phones": phones})


async def _category(desk: Desk, cells: Cells) -> dict[str, str]:
    if not (name := " ".join(cells.get("category", "").split())):
        return {}
    named = select(db.ReaderCategory).where(func.lower(db.ReaderCategory.name) == func.lower(name))
    if (category := await desk.session.scalar(named)) is None:
        if not desk.viewer.may(Permission.ADMINISTER, None):
            raise Forbidden(f"There is no reader category “{name}”, and making one needs the administer permission.")
        category = await write(desk, db.ReaderCategory(), {"name": name})
    return {"category_id": id_of(category)}
