"""Creating, correcting, merging and splitting works."""

import strawberry
from strawberry import ID

from ...models import tables as db
from ...models.catalogue.kinds import ContentType
from ...schema import graph
from ...schema.core.payloads import DeletePayload, Key, Payload, shown_as
from ...services.catalogue.merging import merge_into
from ...services.catalogue.splitting import split_work
from ...services.writing import Transaction
from ..core.mutations import cataloguing, create, delete, given, optional, update


@strawberry.type
class WorkPayload(Payload):
    work: db.Work | Key | None = shown_as(graph.Work)


@strawberry.input
class ContributionInput:
    agent_id: ID
    role: str = strawberry.field(default="aut", description="A MARC relator code or term.")
    is_principal: bool = False


@strawberry.input
class WorkSubjectInput:
    subject_id: ID
    relevance: float = strawberry.field(default=1.0, description="From 0 to 1.")


@strawberry.input(description="The keyword is made if there is none of this label.")
class KeywordInput:
    label: str
    relevance: float = strawberry.field(default=1.0, description="From 0 to 1.")
    synonyms: list[str] = strawberry.field(default_factory=list)


@strawberry.input(description="A list that is given replaces the one that the work has.")
class WorkUpdateInput:
    title: str | None = optional()
    variant_titles: list[str] | None = optional()
    content_type: ContentType | None = optional()
    date: str | None = optional("When it was made, in words.")
    year: int | None = optional()
    summary: str | None = optional()
    origin_id: ID | None = optional("The region where it was made.")
    translation_of_id: ID | None = optional()
    languages: list[str] | None = optional("MARC or ISO 639 codes, the main language first.")
    contributions: list[ContributionInput] | None = optional()
    subjects: list[WorkSubjectInput] | None = optional()
    region_ids: list[ID] | None = optional("The places that it is about.")
    event_ids: list[ID] | None = optional("The events that it describes.")


@strawberry.input
class WorkCreateInput(WorkUpdateInput):
    title: str
    authors: list[str] | None = optional("By name, beside any `contributions`. An agent is made if there is none.")
    keywords: list[KeywordInput] | None = optional("Beside any `subjects`.")


@cataloguing
async def work_create(transaction: Transaction, input: WorkCreateInput) -> WorkPayload:
    return WorkPayload(work=await create(transaction, db.Work, input))


@cataloguing
async def work_update(transaction: Transaction, id: ID, input: WorkUpdateInput) -> WorkPayload:
    return WorkPayload(work=await update(transaction, db.Work, id, input))


@cataloguing
async def work_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Refused while the work has instances."""
    return await delete(transaction, db.Work, id)


@cataloguing
async def work_merge(transaction: Transaction, id: ID, into_id: ID) -> WorkPayload:
    """Make two works one. The old id leads to the survivor, and no import will part them."""
    return WorkPayload(work=await merge_into(transaction, db.Work, id, into_id))


@cataloguing
async def work_split(
    transaction: Transaction, id: ID, instance_ids: list[ID], input: WorkUpdateInput | None = None
) -> WorkPayload:
    """Move instances to a new work, which is a copy of this one but for `input`. No import will rejoin them."""
    work = await transaction.lock(db.Work, id)
    return WorkPayload(work=await split_work(transaction, work, instance_ids, given(input or WorkUpdateInput())))
