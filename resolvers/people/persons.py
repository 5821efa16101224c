"""Finding, registering, correcting, merging, exporting and erasing persons."""

from datetime import date

import strawberry
from strawberry import ID
from strawberry.scalars import JSON

from ...loaders.batching import by_id
from ...loaders.links import listing
from ...loaders.personal_data import personal_data
from ...models import tables as db
from ...models.core.viewer import Permission
from ...schema import graph
from ...schema.core.connections import After, Connection, First, connect
from ...schema.core.payloads import DeletePayload, Key, Payload, shown_as
from ...schema.execution.context import Info, place_of
from ...schema.execution.limits import DEFAULT_PAGE
from ...services.people.erasing_and_merging import erase_person, merge_persons
from ...services.people.finding import found_by
from ...services.storage import lookup_key
from ...services.writing import Given, Transaction, write
from ..core.mutations import create, delete, given, mutation, optional, update
from ..core.roots import query


@query
async def viewer(info: Info) -> graph.Person | None:
    """The person who is signed in. Null for a guest or an API key."""
    return await info.context.loaders.one(place_of(info), by_id(db.Person), info.context.viewer.person_id or 0)


@query
def people(
    info: Info, search: str | None = None, first: First = DEFAULT_PAGE, after: After = None
) -> Connection[graph.Person]:
    """The persons whom the viewer may see. `search` takes the starts of names, a card, a phone or an e-mail address."""
    conditions = [found_by(search, info.context.viewer)] if search and search.strip() else []
    return connect(info, listing(db.Person, ~db.Person.is_built_in, *conditions), None, first, after)


@query
async def person_export(info: Info, id: ID) -> JSON | None:
    """All that is held on a person, by table, as far as the viewer may see it. Passwords and tokens are left out."""
    person = await info.context.loaders.one(place_of(info), by_id(db.Person), lookup_key(db.Person, id))
    return JSON(await personal_data(info.context.loaders.reader, person)) if person else None


@strawberry.type
class PersonPayload(Payload):
    person: db.Person | Key | None = shown_as(graph.Person)


@strawberry.input
class PersonUpdateInput:
    given_name: str | None = optional("Or the only name.")
    family_name: str | None = optional()
    patronymic: str | None = optional()
    gender: str | None = optional()
    birth_date: date | None = optional("Only staff can change it.")
    email: str | None = optional()
    phones: list[str] | None = optional()
    address: str | None = optional()
    region_id: ID | None = optional()
    language: str | None = optional("The preferred language, as a MARC or ISO 639 code.")
    keeps_history: bool | None = optional("Whether closed loans and holds stay theirs.")
    guardian_ids: list[ID] | None = optional("A minor needs at least one. Only staff can change them.")


@strawberry.input
class PersonCreateInput(PersonUpdateInput):
    given_name: str


@mutation(Permission.MEMBERS)
async def person_create(transaction: Transaction, input: PersonCreateInput) -> PersonPayload:
    """Register a person. Ask for their `likelyDuplicates` to learn whether they may be registered already."""
    return PersonPayload(person=await create(transaction, db.Person, input))


@mutation(Permission.MEMBERS, or_owner=True)
async def person_update(
    transaction: Transaction, id: ID, input: PersonUpdateInput, current_password: str | None = None
) -> PersonPayload:
    """Changing your own e-mail address, or a ward's, takes your `currentPassword`. Without it the rest is saved, and
    the new address waits as the person's `pendingEmailChange`."""
    values: Given[db.Person] = given(input)
    values["current_password"] = current_password
    return PersonPayload(person=await write(transaction, await transaction.lock(db.Person, id), values))


@mutation(Permission.MEMBERS)
async def person_merge(transaction: Transaction, id: ID, into_id: ID) -> PersonPayload:
    """Make two persons one. Where both have an account, or a card at one library, the survivor's stays."""
    return PersonPayload(person=await merge_persons(transaction, id, into_id))


@mutation(Permission.MEMBERS, or_owner=True)
async def person_erase(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a person with all that is theirs, for good. Their visits stay in the statistics, without a name."""
    await erase_person(transaction, await transaction.lock(db.Person, id))
    return DeletePayload(deleted_id=id)


@strawberry.type
class IdentityDocumentPayload(Payload):
    identity_document: db.IdentityDocument | None = shown_as(graph.IdentityDocument)


@strawberry.input
class IdentityDocumentUpdateInput:
    series: str | None = optional()
    number: str | None = optional()
    issued_on: date | None = optional()
    registered_address: str | None = optional()
    is_valid: bool | None = optional("True unless given. A valid document voids the one before it.")


@strawberry.input
class IdentityDocumentCreateInput(IdentityDocumentUpdateInput):
    person_id: ID
    number: str
    issued_on: date


@mutation(Permission.IDENTITY_DOCUMENTS)
async def identity_document_create(
    transaction: Transaction, input: IdentityDocumentCreateInput
) -> IdentityDocumentPayload:
    return IdentityDocumentPayload(identity_document=await create(transaction, db.IdentityDocument, input))


@mutation(Permission.IDENTITY_DOCUMENTS)
async def identity_document_update(
    transaction: Transaction, id: ID, input: IdentityDocumentUpdateInput
) -> IdentityDocumentPayload:
    return IdentityDocumentPayload(identity_document=await update(transaction, db.IdentityDocument, id, input))


@mutation(Permission.IDENTITY_DOCUMENTS)
async def identity_document_delete(transaction: Transaction, id: ID) -> DeletePayload:
    return await delete(transaction, db.IdentityDocument, id)
