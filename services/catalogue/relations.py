"""A cataloguer's decision that two works are not related."""

from ...models import tables as db
from ...models.catalogue.kinds import RelationKind
from ..writing import Transaction, unlink


async def remove_relation(
    transaction: Transaction, work_id: str, kind: RelationKind, related_id: str
) -> db.WorkRelation:
    """Remove a relation, and return it. A plain relation that was inferred in both directions goes in both."""
    removed = await unlink(transaction, db.WorkRelation, work_id=work_id, kind=kind, related_id=related_id)
    if removed.is_inferred and kind is RelationKind.RELATED_TO:
        reverse = await transaction.session.get(db.WorkRelation, (removed.related_id, removed.work_id, kind))
        if reverse and reverse.is_inferred:
            await unlink(transaction, db.WorkRelation, work_id=related_id, kind=kind, related_id=work_id)
    return removed
