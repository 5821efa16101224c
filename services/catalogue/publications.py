"""Editing the details of theses, textbooks and multimedia items, collections, and highlights."""

from typing import Any

from sqlalchemy import delete, select, update
from sqlalchemy.dialects.postgresql import insert

from ...formats.identifiers import normalise
from ...models import tables as db
from ...models.catalogue.kinds import IdentifierKind
from ...models.catalogue.publications import DESCRIBED_BY, FIRST_RECORD_ID, DescriptorKind
from ...models.circulation.policies import EditionKind
from ...models.core import clock
from ..storage import global_id, lookup_key
from ..writing import ErrorCode, Field, Given, Transaction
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
_COLLECTION = db.Collection.__tablename__


async def _descriptor(transaction: Transaction, kind: DescriptorKind, name: str | None, field: Field) -> int | None:
    return await entity_named(transaction, db.Descriptor, name, field, kind=kind)


async def set_details(transaction: Transaction, instance: db.Instance, values: Given, at: Field) -> None:
    for kind, columns in DETAILS.items():
        if kind not in values:
            continue
        details = dict.fromkeys(columns) if values[kind] is None else values[kind]
        await transaction.fill(instance, details, (*at, kind))
        for name in DESCRIBED_BY.keys() & details.keys():
            text = details[name]
            id = await _descriptor(transaction, DESCRIBED_BY[name], text, (*at, kind, name)) if text else None
            setattr(instance, f"{name}_id", id)
        if values[kind] and instance.category_id is None and "category_id" not in values:
            instance.category_id = await transaction.session.scalar(
                select(db.EditionCategory.id).filter_by(built_in=kind)
            )
    if instance.defended_on and values.get("thesis"):
        if values["thesis"].get("defence_year") not in (None, instance.defended_on.year):
            transaction.refuse(ErrorCode.INVALID, "The defence was in another year.", (*at, "thesis", "defence_year"))
        instance.defence_year = instance.defended_on.year
    first, last = instance.school_grade, instance.last_school_grade
    if last is not None and (first is None or last < first):
        message = "The last school grade needs a first one, and cannot be below it."
        transaction.refuse(ErrorCode.INVALID, message, (*at, "textbook", "last_school_grade"))


async def set_collection(transaction: Transaction, instance: db.Instance, values: Given, at: Field) -> None:
    if values.get("collection_id") is not None:
        if record := await described_collection(transaction, values["collection_id"], (*at, "collection_id")):
            instance.collection_record_id = record.id
    elif "collection_id" in values and instance.id:
        instance.collection_record_id = None
        await transaction.session.execute(delete(db.Redirect).filter_by(entity=_COLLECTION, old_id=instance.id))


async def described_collection(transaction: Transaction, id: str, field: Field) -> db.CollectionRecord | None:
    """The collection's row. A collection of one gets it now, and its id goes on leading to it."""
    key = lookup_key(db.Collection, id)
    key = (
        await transaction.session.scalar(select(db.Redirect.entity_id).filter_by(entity=_COLLECTION, old_id=key)) or key
    )
    if key >= FIRST_RECORD_ID:
        if record := await transaction.session.get(db.CollectionRecord, key):
            return record
    elif (member := await transaction.session.get(db.Instance, key)) and member.collection_record_id is None:
        # Not through the desk, which would stop here at an earlier cause and leave the later ones unreported.
        made = insert(db.CollectionRecord).values(title=member.title).returning(db.CollectionRecord)
        record = (await transaction.session.scalars(made)).one()
        member.collection_record_id = record.id
        await transaction.session.execute(
            insert(db.Redirect).values(entity=_COLLECTION, old_id=key, entity_id=record.id)
        )
        return record
    transaction.refuse(ErrorCode.NOT_FOUND, "There is no such collection.", field)
    return None


async def merge_collections(
    transaction: Transaction, source: db.CollectionRecord, target: db.CollectionRecord
) -> db.CollectionRecord:
    merged = await merge_into(
        transaction, db.CollectionRecord, *(global_id(db.CollectionRecord, it.id) for it in (source, target))
    )
    await transaction.session.execute(
        update(db.Redirect).filter_by(entity=_COLLECTION, entity_id=source.id).values(entity_id=target.id)
    )
    await transaction.session.execute(
        insert(db.Redirect).values(entity=_COLLECTION, old_id=source.id, entity_id=target.id)
    )
    return merged


async def check_collection_numbers(
    transaction: Transaction, record: db.CollectionRecord, values: Given, at: Field
) -> None:
    for kind in (IdentifierKind.ISBN, IdentifierKind.ISSN):
        if kind in values and (text := getattr(record, kind)):
            if (number := normalise(kind, text)) and number.is_valid:
                setattr(record, kind, number.value)
            else:
                transaction.refuse(ErrorCode.INVALID, f"“{text}” is not a valid {kind.name}.", (*at, kind))


async def release_collection_ids(transaction: Transaction, record: db.CollectionRecord) -> None:
    await transaction.session.execute(delete(db.Redirect).filter_by(entity=_COLLECTION, entity_id=record.id))


async def check_descriptor(transaction: Transaction, descriptor: db.Descriptor, values: Given, at: Field) -> None:
    (twin,) = await find_entities(
        transaction.session, db.Descriptor, [{"name": descriptor.name, "kind": descriptor.kind}]
    )
    if twin not in (None, descriptor.id):
        transaction.refuse(
            ErrorCode.DUPLICATE, "Another descriptor has this name; merge the two instead.", (*at, "name")
        )


async def check_highlight(transaction: Transaction, highlight: Any, values: Given, at: Field) -> None:
    if "type" in values:
        highlight.type_id = await _descriptor(transaction, DescriptorKind.HIGHLIGHT_TYPE, values["type"], (*at, "type"))
    highlight.starts_on = highlight.starts_on or clock.now().date()
    if highlight.ends_on and highlight.ends_on < highlight.starts_on:
        transaction.refuse(ErrorCode.INVALID, "The highlight ends before it starts.", (*at, "ends_on"))
