"""Creating, correcting and removing regions and languages."""

import strawberry
from strawberry import ID

from ...models import tables as db
from ...schema import graph
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...services.catalogue.merging import merge_into
from ...services.writing import Transaction
from ..core.mutations import cataloguing, create, delete, optional, update


@strawberry.type
class RegionPayload(Payload):
    region: db.Region | None = shown_as(graph.Region)


@strawberry.input
class RegionUpdateInput:
    name: str | None = optional()
    iso_code: str | None = optional("Its code in ISO 3166, which also gives it its names in other languages.")
    parent_id: ID | None = optional()
    language: str | None = optional("The primary language, as a MARC or ISO 639 code.")


@strawberry.input
class RegionCreateInput(RegionUpdateInput):
    name: str


@cataloguing
async def region_create(transaction: Transaction, input: RegionCreateInput) -> RegionPayload:
    return RegionPayload(region=await create(transaction, db.Region, input))


@cataloguing
async def region_update(transaction: Transaction, id: ID, input: RegionUpdateInput) -> RegionPayload:
    return RegionPayload(region=await update(transaction, db.Region, id, input))


@cataloguing
async def region_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Refused while other regions lie within it."""
    return await delete(transaction, db.Region, id)


@cataloguing
async def region_merge(transaction: Transaction, id: ID, into_id: ID) -> RegionPayload:
    """Make two regions one. The old id leads to the survivor, and so does the old name in later imports."""
    return RegionPayload(region=await merge_into(transaction, db.Region, id, into_id))


@strawberry.type
class LanguagePayload(Payload):
    language: db.Language | None = shown_as(graph.Language)


@strawberry.input
class LanguageUpdateInput:
    code: str | None = optional()
    name: str | None = optional()
    script: str | None = optional()


@strawberry.input(description="For a language without a MARC code. The others are made when first used.")
class LanguageCreateInput(LanguageUpdateInput):
    code: str
    name: str


@cataloguing
async def language_create(transaction: Transaction, input: LanguageCreateInput) -> LanguagePayload:
    return LanguagePayload(language=await create(transaction, db.Language, input))


@cataloguing
async def language_update(transaction: Transaction, id: ID, input: LanguageUpdateInput) -> LanguagePayload:
    return LanguagePayload(language=await update(transaction, db.Language, id, input))


@cataloguing
async def language_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Refused while a work or format uses it."""
    return await delete(transaction, db.Language, id)
