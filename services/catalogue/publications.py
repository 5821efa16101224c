"""Editing the details of theses, textbooks and multimedia items, collections, and highlights."""

from typing import Any, Literal

from sqlalchemy import delete, select, update
from sqlalchemy.dialects.postgresql import insert

from ...formats.identifiers import normalise
from ...models import tables as db
from ...models.catalogue.kinds import IdentifierKind
from ...models.catalogue.publications import DESCRIBED_BY, FIRST_RECORD_ID, DescriptorKind
from ...models.circulation.policies import EditionKind
from ...models.core import clock
from ..storage import global_id, lookup_key
from ..writing import ErrorCode, Field, Given, Transaction, only, without
from .checks import entity_named
from .headings import find_entities
from .merging import merge_into

DETAILS = {
    EditionKind.TEXTBOOK: ("discipline_id", "school_grade", "last_school_grade"),
    EditionKind.THESIS: (
        *("degree_id", "institution_id", "defence_year", "defended_on", "published_on"),
        *("registration_number", "speciality_code"),
    ),
    EditionKind.MULTIMEDIA: ("media_type_id", "contents", "item_code"),
}
"""The columns of an instance that belong to each kind."""
_Descriptors = Literal["discipline", "degree", "institution", "media_type"]
_ThesisColumns = Literal["defence_year", "defended_on", "published_on", "registration_number", "speciality_code"]
_Details = Given[_Descriptors | _ThesisColumns | Literal["school_grade", "last_school_grade", "contents", "item_code"]]
_COLLECTION = db.Collection.__tablename__


async def _fill_details(transaction: Transaction, instance: db.Instance, details: _Details, at: Field) -> None:
    """Set the details of one kind. Descriptors are given by name, and are created if they are new."""
    await transaction.fill(instance, without(details, "discipline", "degree", "institution", "media_type"), at)
    for name, text in only(details, "discipline", "degree", "institution", "media_type").items():
        kind = DESCRIBED_BY[name]
        id = await entity_named(transaction, db.Descriptor, text, (*at, name), kind=kind) if text else None
        setattr(instance, f"{name}_id", id)


async def set_details(transaction: Transaction, instance: db.Instance, values: Given[db.Instance], at: Field) -> None:
    """Set an instance's textbook, thesis and multimedia details, and check that they agree.

    Null clears all details of a kind.
    """
    for kind, details in only(values, "textbook", "thesis", "multimedia").items():
        if details is None:
            for column in DETAILS[EditionKind(kind)]:
                setattr(instance, column, None)
        else:
            await _fill_details(transaction, instance, details, (*at, kind))
        if details and instance.category_id is None and "category_id" not in values:
            category = select(db.EditionCategory.id).filter_by(built_in=EditionKind(kind))
            instance.category_id = await transaction.session.scalar(category)
    if instance.defended_on and values.get("thesis"):
        if values["thesis"].get("defence_year") not in (None, instance.defended_on.year):
            transaction.refuse(ErrorCode.INVALID, "The defence was in another year.", (*at, "thesis", "defence_year"))
        instance.defence_year = instance.defended_on.year
    first, last = instance.school_grade, instance.last_school_grade
    if last is not None and (first is None or last < first):
        message = "The last school grade needs a first one, and cannot be below it."
        transaction.refuse(ErrorCode.INVALID, message, (*at, "textbook", "last_school_grade"))


async def set_collection(
    transaction: Transaction, instance: db.Instance, values: Given[db.Instance], at: Field
) -> None:
    """Put an instance in the given collection, or with null take it out of its collection."""
    if values.get("collection_id") is not None:
        if record := await described_collection(transaction, values["collection_id"], (*at, "collection_id")):
            instance.collection_record_id = record.id
    elif "collection_id" in values and instance.id:
        instance.collection_record_id = None
        await transaction.session.execute(delete(db.Redirect).filter_by(entity=_COLLECTION, old_id=instance.id))


async def set_series(transaction: Transaction, entry: db.SeriesEntry, values: Given[str], at: Field) -> None:
    """Point a series entry at the record of the given collection."""
    if record := await described_collection(transaction, values["collection_id"], (*at, "collection_id")):
        entry.collection_record_id = record.id


async def described_collection(transaction: Transaction, id: str, field: Field) -> db.CollectionRecord | None:
    """Return a collection's record, or refuse an unknown id.

    A collection of one has no record until now, so one is created, and the old id is redirected to it.
    """
    key = lookup_key(db.Collection, id)
    redirect = select(db.Redirect.entity_id).filter_by(entity=_COLLECTION, old_id=key)
    key = await transaction.session.scalar(redirect) or key
    if key >= FIRST_RECORD_ID:
        if record := await transaction.session.get(db.CollectionRecord, key):
            return record
    elif (member := await transaction.session.get(db.Instance, key)) and member.collection_record_id is None:
        # Not with `save`, which would stop here at an earlier cause and leave the later ones unreported.
        made = insert(db.CollectionRecord).values(title=member.title).returning(db.CollectionRecord)
        record = (await transaction.session.scalars(made)).one()
        member.collection_record_id = record.id
        await _redirect(transaction, key, record.id)
        return record
    transaction.refuse(ErrorCode.NOT_FOUND, "There is no such collection.", field)
    return None


async def merge_collections(
    transaction: Transaction, source: db.CollectionRecord, target: db.CollectionRecord
) -> db.CollectionRecord:
    source_id, target_id = (global_id(db.CollectionRecord, record.id) for record in (source, target))
    merged = await merge_into(transaction, db.CollectionRecord, source_id, target_id)
    redirects = update(db.Redirect).filter_by(entity=_COLLECTION, entity_id=source.id)
    await transaction.session.execute(redirects.values(entity_id=target.id))
    await _redirect(transaction, source.id, target.id)
    return merged


async def _redirect(transaction: Transaction, old_id: int, new_id: int) -> None:
    await transaction.session.execute(insert(db.Redirect).values(entity=_COLLECTION, old_id=old_id, entity_id=new_id))


async def check_collection_numbers(
    transaction: Transaction, record: db.CollectionRecord, values: Given[db.CollectionRecord], at: Field
) -> None:
    for kind in map(IdentifierKind, only(values, "isbn", "issn")):
        if text := getattr(record, kind):
            if (number := normalise(kind, text)) and number.is_valid:
                setattr(record, kind, number.value)
            else:
                transaction.refuse(ErrorCode.INVALID, f"“{text}” is not a valid {kind.name}.", (*at, kind))


async def release_collection_ids(transaction: Transaction, record: db.CollectionRecord) -> None:
    """Delete the redirects to a collection, so that each former member's id means a collection of one again."""
    await transaction.session.execute(delete(db.Redirect).filter_by(entity=_COLLECTION, entity_id=record.id))


async def check_descriptor(
    transaction: Transaction, descriptor: db.Descriptor, values: Given[db.Descriptor], at: Field
) -> None:
    wanted = {"name": descriptor.name, "kind": descriptor.kind}
    (twin,) = await find_entities(transaction.session, db.Descriptor, [wanted])
    if twin not in (None, descriptor.id):
        message = "Another descriptor has this name; merge the two instead."
        transaction.refuse(ErrorCode.DUPLICATE, message, (*at, "name"))


async def check_highlight(transaction: Transaction, highlight: Any, values: Given[db.Highlight], at: Field) -> None:
    if "type" in values:
        kind = DescriptorKind.HIGHLIGHT_TYPE
        highlight.type_id = await entity_named(transaction, db.Descriptor, values["type"], (*at, "type"), kind=kind)
    highlight.starts_on = highlight.starts_on or clock.now().date()
    if highlight.ends_on and highlight.ends_on < highlight.starts_on:
        transaction.refuse(ErrorCode.INVALID, "The highlight ends before it starts.", (*at, "ends_on"))
