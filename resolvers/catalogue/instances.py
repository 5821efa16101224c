"""Creating, correcting and linking instances."""

from datetime import date

import strawberry
from strawberry import ID

from ...models import tables as db
from ...models.catalogue.kinds import ClassScheme, IdentifierKind, NoteKind, ReferenceKind
from ...schema import graph
from ...schema.core.payloads import DeletePayload, Key, Payload, shown_as
from ...services.exporting.marc_records import replace_marc
from ...services.writing import Transaction, link, unlink
from ..core.mutations import cataloguing, create, delete, optional, update


@strawberry.type
class InstancePayload(Payload):
    instance: db.Instance | Key | None = shown_as(graph.Instance)


@strawberry.input
class IdentifierInput:
    kind: IdentifierKind
    value: str = strawberry.field(description="In any spelling. A control number may begin with “(agency)”.")
    qualifier: str | None = optional("What it identifies, such as “v. 2”.")


@strawberry.input(description="Either `publisherId` or `publisherName`.")
class ImprintInput:
    publisher_id: ID | None = optional()
    publisher_name: str | None = optional("The publisher is made if there is none of this name.")
    name: str | None = optional("The name as the edition gives it. The default is `publisherName`.")
    revision: int | None = optional("The publisher's own revision number.")


@strawberry.input
class NoteInput:
    text: str
    kind: NoteKind = NoteKind.GENERAL
    is_private: bool = strawberry.field(default=False, description="Only cataloguers see a private note.")


@strawberry.input
class ClassMarkInput:
    mark: str
    scheme: ClassScheme | None = optional()
    source: str | None = optional("The code of any other scheme, such as `nlm`.")


@strawberry.input
class EditionCreditInput:
    agent_id: ID
    role: str = strawberry.field(description="A MARC relator code or term, such as “ill” or “editor”.")


@strawberry.input
class SeriesEntryInput:
    collection_id: ID
    volume: str | None = optional("The edition's number in the series.")


@strawberry.input
class TextbookInput:
    discipline: str | None = optional("By name.")
    school_grade: int | None = optional("0 is kindergarten.")
    last_school_grade: int | None = optional("When it serves a range of grades.")


@strawberry.input(description="The abstract, authors and advisers are the work's `summary` and `contributions`.")
class ThesisInput:
    degree: str | None = optional("By name.")
    institution: str | None = optional("By name.")
    defence_year: int | None = optional("Follows from `defendedOn`, if that is known.")
    defended_on: date | None = optional()
    published_on: date | None = optional()
    registration_number: str | None = optional("In a national register, such as VAK's.")
    speciality_code: str | None = optional()


@strawberry.input(
    description="The volume and the synonyms of the title are the instance's `volume` and `variantTitles`."
)
class MultimediaInput:
    media_type: str | None = optional("By name, such as “DVD”.")
    contents: str | None = optional()
    item_code: str | None = optional()


@strawberry.input(description="A list that is given replaces the one that the instance has.")
class InstanceUpdateInput:
    title: str | None = optional()
    work_id: ID | None = optional("The main work. No import will undo a move.")
    subtitle: str | None = optional()
    variant_titles: list[str] | None = optional()
    responsibility: str | None = optional("The statement of responsibility, as printed.")
    edition: str | None = optional()
    date: str | None = optional("The date of publication, as printed.")
    year: int | None = optional()
    pages: int | None = optional()
    extent: str | None = optional("The physical description.")
    place: str | None = optional("The place of publication, as printed.")
    region_id: ID | None = optional("The country of publication.")
    series: list[str] | None = optional()
    urls: list[str] | None = optional()
    category_id: ID | None = optional("Its edition category; by default, Book.")
    is_suppressed: bool | None = optional("Keep it out of the public catalogue.")
    stock_number: str | None = optional("The library's own number for the edition.")
    textbook: TextbookInput | None = optional("Also sets the category, if the edition has none of its own.")
    thesis: ThesisInput | None = optional("Also sets the category, if the edition has none of its own.")
    multimedia: MultimediaInput | None = optional("Also sets the category, if the edition has none of its own.")
    collection_id: ID | None = optional("Any collection, even another edition's collection of one. Null leaves it.")
    volume: str | None = optional("Its number in its collection.")
    other_series: list[SeriesEntryInput] | None = optional("The series that it is in besides its collection.")
    credits: list[EditionCreditInput] | None = optional("The people of this edition, such as its editor or narrator.")
    translated_from_id: ID | None = optional()
    identifiers: list[IdentifierInput] | None = optional()
    notes: list[NoteInput] | None = optional()
    class_marks: list[ClassMarkInput] | None = optional()
    imprints: list[ImprintInput] | None = optional("The publishers.")
    formats: list[str] | None = optional("By name. A format is made if there is none of that name.")
    contained_work_ids: list[ID] | None = optional("In order.")


@strawberry.input
class InstanceCreateInput(InstanceUpdateInput):
    title: str


def _payload(instance_id: int) -> InstancePayload:
    return InstancePayload(instance=Key(db.Instance, instance_id))


@cataloguing
async def instance_create(transaction: Transaction, input: InstanceCreateInput) -> InstancePayload:
    """Add an edition, with its identifiers, publishers and formats. `workSuggestions` helps to find its work."""
    return InstancePayload(instance=await create(transaction, db.Instance, input))


@cataloguing
async def instance_update(transaction: Transaction, id: ID, input: InstanceUpdateInput) -> InstancePayload:
    return InstancePayload(instance=await update(transaction, db.Instance, id, input))


@cataloguing
async def instance_marc_replace(transaction: Transaction, id: ID, marc: str) -> InstancePayload:
    """Replace an instance's record with one in MARCXML, MarcEdit's text or MARC-in-JSON.

    Whatever differs from `Instance.marc` is applied, even over earlier edits. No copy is removed.
    """
    instance = await transaction.lock(db.Instance, id)
    await replace_marc(transaction, instance, marc)
    return _payload(instance.id)


@cataloguing
async def instance_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Refused while the instance has items. Its work stays."""
    return await delete(transaction, db.Instance, id)


@cataloguing
async def contained_work_add(transaction: Transaction, instance_id: ID, work_id: ID) -> InstancePayload:
    """Add a work to the end of an instance's contents. `instanceUpdate` sets the order."""
    return _payload((await link(transaction, db.ContainedWork, instance_id=instance_id, work_id=work_id)).instance_id)


@cataloguing
async def contained_work_remove(transaction: Transaction, instance_id: ID, work_id: ID) -> InstancePayload:
    return _payload((await unlink(transaction, db.ContainedWork, instance_id=instance_id, work_id=work_id)).instance_id)


@cataloguing
async def instance_reference_add(
    transaction: Transaction, instance_id: ID, kind: ReferenceKind, referenced_id: ID
) -> InstancePayload:
    row = await link(transaction, db.InstanceReference, instance_id=instance_id, kind=kind, referenced_id=referenced_id)
    return _payload(row.instance_id)


@cataloguing
async def instance_reference_remove(
    transaction: Transaction, instance_id: ID, kind: ReferenceKind, referenced_id: ID
) -> InstancePayload:
    row = await unlink(
        transaction, db.InstanceReference, instance_id=instance_id, kind=kind, referenced_id=referenced_id
    )
    return _payload(row.instance_id)
