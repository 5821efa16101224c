"""Bringing the relations between works into line with their regrouped claims."""

from collections.abc import Iterable

from sqlalchemy import delete, tuple_, update

from ....models import tables as db
from ....models.catalogue.kinds import RelationKind
from ...grouping.links import GroupedRecord, inferred_links
from ...storage import ChangeSet, ConnectionOrSession, Values, delete_rows, insert_rows
from .regrouping import ORIGINAL, WORK, Regrouping

Relation = tuple[int, int, RelationKind]
_ENDS = tuple_(db.WorkRelation.work_id, db.WorkRelation.related_id, db.WorkRelation.kind)
_AT_ONCE = 1000


async def write_relations(connection: ConnectionOrSession, changes: ChangeSet, grouping: Regrouping) -> None:
    """Write the difference between the relations that the records called for and those that they call for now.

    A relation that a cataloguer has removed is therefore not brought back, and one that they have confirmed stays.
    """
    old_stated, old_inferred = _relations(grouping, is_new=False)
    new_stated, new_inferred = _relations(grouping, is_new=True)
    relation = db.WorkRelation
    await delete_rows(connection, relation, _rows(old_stated - new_stated))
    for part in _parts(old_inferred - new_inferred):
        await connection.execute(delete(relation).where(relation.is_inferred, _ENDS.in_(part)))
    for part in _parts({it for it in new_stated - old_stated if it[0] not in grouping.new_works}):
        await connection.execute(
            update(relation).where(relation.is_inferred, _ENDS.in_(part)).values(is_inferred=False)
        )
    added = _rows(new_stated - old_stated, is_inferred=False) + _rows(new_inferred - old_inferred, is_inferred=True)
    await insert_rows(connection, relation, added, if_new=True)
    changes.note(db.Work, (work for work, _, _ in (old_stated ^ new_stated) | (old_inferred ^ new_inferred)))


def _relations(grouping: Regrouping, *, is_new: bool) -> tuple[set[Relation], set[Relation]]:
    """Return the relations that the records state, and those inferred between works of which they state none."""
    stated: set[Relation] = set()
    records = []
    for id, claims in (grouping.after if is_new else grouping.before).items():
        if description := grouping.descriptions[id][is_new]:
            works = [assigned.work_ids[WORK] for assigned in claims]
            records.append(GroupedRecord(description, works, claims[0].work_ids[ORIGINAL], claims[0].keys))
            for related, other in zip(description.related, works[1 + len(description.contained) :], strict=False):
                if works[0] and other and works[0] != other:
                    stated.add((works[0], other, related.kind))
    related_pairs = {relation[:2] for relation in stated}
    return stated, {link for link in inferred_links(records) if link[:2] not in related_pairs}


def _parts(relations: set[Relation]) -> list[list[Relation]]:
    listed = sorted(relations)
    return [listed[start : start + _AT_ONCE] for start in range(0, len(listed), _AT_ONCE)]


def _rows(relations: Iterable[Relation], **values: bool) -> list[Values]:
    return [{"work_id": work, "related_id": related, "kind": kind, **values} for work, related, kind in relations]
