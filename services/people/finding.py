"""Conditions that find persons."""

from sqlalchemy import ColumnElement, Text, and_, exists, func, literal, or_, select
from sqlalchemy.orm import aliased

from ...formats.text import fold
from ...models.core.viewer import Viewer
from ...models.tables import Membership, Person
from ..writing.contacts import PHONE, phone_key
from ..writing.values import storable

_SHORTEST_PHONE = 5


def found_by(text: str, viewer: Viewer) -> ColumnElement[bool]:
    """Return the condition that a person matches a search.

    The text may be a card number, an e-mail address, the end of a phone number, or the starts of names in any order.
    """
    text = storable(text[:200]).strip()
    cards = select(Membership.person_id).where(Membership.card_number == text, Membership.visible_to(viewer))
    ways: list[ColumnElement[bool]] = [Person.id.in_(cards), Person.contact_keys.contains([text.lower()])]
    if PHONE.fullmatch(text) and len(digits := phone_key(text)) >= _SHORTEST_PHONE:
        ways.append((func.array_to_string(Person.contact_keys, " ", type_=Text) + " ").contains(f"{digits} "))
    if words := fold(text).split():
        ways.append(and_(*((literal(" ") + Person.name_key).contains(f" {word}") for word in words)))
    return or_(*ways)


def likely_duplicate_of(person_id: ColumnElement[int]) -> ColumnElement[bool]:
    """Return the condition that a person is a likely duplicate of the given one.

    The two have the same names, or share one name and an e-mail address or phone. Their birth dates must not differ.
    """
    other = aliased(Person)
    shares_name = func.string_to_array(other.name_key, " ").op("&&")(func.string_to_array(Person.name_key, " "))
    shares_name_and_contact = other.contact_keys.overlap(Person.contact_keys) & shares_name
    birth_dates_agree = func.coalesce(other.birth_date == Person.birth_date, True)
    is_alike = (other.name_key == Person.name_key) | shares_name_and_contact
    return exists().where(other.id == person_id, other.id != Person.id, birth_dates_agree, is_alike)
