"""Creating, correcting, arranging, merging and splitting subjects."""

import strawberry
from strawberry import ID

from ...models import tables as db
from ...models.catalogue.kinds import SubjectKind
from ...schema import graph
from ...schema.core.payloads import DeletePayload, Key, Payload, shown_as
from ...services.catalogue.merging import merge_into
from ...services.catalogue.splitting import split_subject
from ...services.writing import ErrorCode, Transaction, link, unlink
from ..core.mutations import cataloguing, create, delete, given, optional, update


@strawberry.type
class SubjectPayload(Payload):
    subject: db.Subject | Key | None = shown_as(graph.Subject)


@strawberry.input
class SubjectUpdateInput:
    label: str | None = optional()
    kind: SubjectKind | None = optional("A topic, unless given.")
    scheme: str | None = optional("The vocabulary that it comes from.")
    synonyms: list[str] | None = optional()
    identifiers: list[str] | None = optional("Each is a URI, or a source and its number: “(DE-588)118505173”.")
    broader_ids: list[ID] | None = optional("Replaces the broader subjects that it has.")


@strawberry.input
class SubjectCreateInput(SubjectUpdateInput):
    label: str


@cataloguing
async def subject_create(transaction: Transaction, input: SubjectCreateInput) -> SubjectPayload:
    return SubjectPayload(subject=await create(transaction, db.Subject, input))


@cataloguing
async def subject_update(transaction: Transaction, id: ID, input: SubjectUpdateInput) -> SubjectPayload:
    return SubjectPayload(subject=await update(transaction, db.Subject, id, input))


@cataloguing
async def subject_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a subject. Its works and sub-topics stay, and lose the link."""
    return await delete(transaction, db.Subject, id)


@cataloguing
async def subject_merge(transaction: Transaction, id: ID, into_id: ID) -> SubjectPayload:
    """Make two subjects one. The old id leads to the survivor, and so does the old label in later imports."""
    source, target = (
        await transaction.find(db.Subject, id, ("id",)),
        await transaction.find(db.Subject, into_id, ("into_id",)),
    )
    if source and target and (source.kind is SubjectKind.CLASS) != (target.kind is SubjectKind.CLASS):
        message = "A heading and a class cannot be merged. Place the heading under the class instead."
        transaction.refuse(ErrorCode.INVALID, message, ("into_id",))
    transaction.check()
    return SubjectPayload(subject=await merge_into(transaction, db.Subject, id, into_id))


@cataloguing
async def subject_split(
    transaction: Transaction, id: ID, work_ids: list[ID], input: SubjectCreateInput
) -> SubjectPayload:
    """Move some of this subject's works to a new subject, and return the new one."""
    subject = await transaction.lock(db.Subject, id)
    return SubjectPayload(subject=await split_subject(transaction, subject, work_ids, given(input)))


@cataloguing
async def broader_subject_add(transaction: Transaction, subject_id: ID, broader_id: ID) -> SubjectPayload:
    """Place a subject under a broader one, and return the narrower subject."""
    added = await link(transaction, db.BroaderSubject, subject_id=subject_id, broader_id=broader_id, is_inferred=False)
    return SubjectPayload(subject=Key(db.Subject, added.subject_id))


@cataloguing
async def broader_subject_remove(transaction: Transaction, subject_id: ID, broader_id: ID) -> SubjectPayload:
    """Take a subject from under a broader one, and return the narrower subject. An inferred link does not return."""
    removed = await unlink(transaction, db.BroaderSubject, subject_id=subject_id, broader_id=broader_id)
    if removed.is_inferred:
        (await transaction.lock(db.Subject, subject_id)).refuses_inference = True
    return SubjectPayload(subject=Key(db.Subject, removed.subject_id))
