"""Adding and removing one link of a work. Adding a link that is already there corrects it."""

from strawberry import ID

from ...models import tables as db
from ...models.catalogue.kinds import RelationKind
from ...schema.core.payloads import Key
from ...services.catalogue.relations import remove_relation
from ...services.writing import Transaction, link, unlink
from ..core.mutations import cataloguing
from .works import WorkPayload


def _payload(work_id: int) -> WorkPayload:
    return WorkPayload(work=Key(db.Work, work_id))


@cataloguing
async def citation_add(transaction: Transaction, citing_id: ID, cited_id: ID) -> WorkPayload:
    """Record that one work cites another, and return the citing work."""
    return _payload((await link(transaction, db.Citation, citing_id=citing_id, cited_id=cited_id)).citing_id)


@cataloguing
async def citation_remove(transaction: Transaction, citing_id: ID, cited_id: ID) -> WorkPayload:
    """Remove a citation, and return the citing work."""
    return _payload((await unlink(transaction, db.Citation, citing_id=citing_id, cited_id=cited_id)).citing_id)


@cataloguing
async def contribution_add(
    transaction: Transaction,
    work_id: ID,
    agent_id: ID,
    role: str = "aut",
    is_principal: bool | None = None,
    is_creator: bool | None = None,
) -> WorkPayload:
    """`role` is a MARC relator code or term. A new principal contribution takes over from the old.

    `isCreator` says whether the work's `creators` list it. For a new contribution, the role decides by default.
    """
    marks = {"is_principal": is_principal, "is_creator": True if is_principal and is_creator is None else is_creator}
    row = await link(transaction, db.Contribution, work_id=work_id, agent_id=agent_id, role=role, **marks)
    return _payload(row.work_id)


@cataloguing
async def contribution_remove(
    transaction: Transaction, work_id: ID, agent_id: ID, role: str | None = None
) -> WorkPayload:
    """Remove an agent's role in a work or, with no `role`, all of the agent's roles in it."""
    return _payload((await unlink(transaction, db.Contribution, work_id=work_id, agent_id=agent_id, role=role)).work_id)


@cataloguing
async def work_subject_add(
    transaction: Transaction, work_id: ID, subject_id: ID, relevance: float = 1.0
) -> WorkPayload:
    """`relevance` runs from 0 to 1."""
    added = await link(transaction, db.WorkSubject, work_id=work_id, subject_id=subject_id, relevance=relevance)
    return _payload(added.work_id)


@cataloguing
async def work_subject_remove(transaction: Transaction, work_id: ID, subject_id: ID) -> WorkPayload:
    return _payload((await unlink(transaction, db.WorkSubject, work_id=work_id, subject_id=subject_id)).work_id)


@cataloguing
async def work_region_add(transaction: Transaction, work_id: ID, region_id: ID) -> WorkPayload:
    return _payload((await link(transaction, db.WorkRegion, work_id=work_id, region_id=region_id)).work_id)


@cataloguing
async def work_region_remove(transaction: Transaction, work_id: ID, region_id: ID) -> WorkPayload:
    return _payload((await unlink(transaction, db.WorkRegion, work_id=work_id, region_id=region_id)).work_id)


@cataloguing
async def work_event_add(transaction: Transaction, work_id: ID, event_id: ID) -> WorkPayload:
    return _payload((await link(transaction, db.WorkEvent, work_id=work_id, event_id=event_id)).work_id)


@cataloguing
async def work_event_remove(transaction: Transaction, work_id: ID, event_id: ID) -> WorkPayload:
    return _payload((await unlink(transaction, db.WorkEvent, work_id=work_id, event_id=event_id)).work_id)


@cataloguing
async def work_relation_add(transaction: Transaction, work_id: ID, kind: RelationKind, related_id: ID) -> WorkPayload:
    """Adding a relation that was inferred confirms it, so that no import takes it away."""
    added = await link(
        transaction, db.WorkRelation, work_id=work_id, kind=kind, related_id=related_id, is_inferred=False
    )
    return _payload(added.work_id)


@cataloguing
async def work_relation_remove(
    transaction: Transaction, work_id: ID, kind: RelationKind, related_id: ID
) -> WorkPayload:
    return _payload((await remove_relation(transaction, work_id, kind, related_id)).work_id)
