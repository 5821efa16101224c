"""Making the links that records ask for, whichever end arrives first."""

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import ColumnElement, or_, select, union
from sqlalchemy.orm import aliased

from ....models import tables as db
from ....models.catalogue.hierarchies import TRANSLATED_EDITIONS, TRANSLATIONS, Hierarchy
from ....models.catalogue.kinds import IdentifierKind, ReferenceKind, RelationKind
from ....models.core.keys import among, model_of
from ...storage import ChangeSet, ConnectionOrSession, delete_rows, insert_rows, update_rows
from ...storage.bulk import unless_edited
from ..works.originals import TRANSLATION_LINKS, works_made_by_hand

Reference = tuple[int, int, ReferenceKind]
_RELATIONS = {
    ReferenceKind.HOST: (RelationKind.PART_OF, False),
    ReferenceKind.PART: (RelationKind.PART_OF, True),
    ReferenceKind.SERIES: (RelationKind.PART_OF, False),
    ReferenceKind.SUBSERIES: (RelationKind.PART_OF, True),
    ReferenceKind.SUPPLEMENTED: (RelationKind.SUPPLEMENT_TO, False),
    ReferenceKind.SUPPLEMENT: (RelationKind.SUPPLEMENT_TO, True),
    ReferenceKind.PRECEDING: (RelationKind.SEQUEL_TO, False),
    ReferenceKind.SUCCEEDING: (RelationKind.SEQUEL_TO, True),
}
"""What a link between instances says of their works, and whether it is read from the far end."""


async def wanted_references(connection: ConnectionOrSession, instance_ids: Sequence[int]) -> set[Reference]:
    """Return the links that stored records ask for and that start or end at these instances."""
    if not instance_ids:
        return set()
    wanted, found = db.WantedLink, db.Identifier
    is_match: list[ColumnElement[bool]] = [
        found.value == wanted.value,
        found.kind == wanted.identifier_kind,
        wanted.kind != wanted.CITES,
        found.instance_id != wanted.instance_id,
        # A control number with no agency could be any library's, so it only links within one import.
        or_(found.kind != IdentifierKind.CONTROL_NUMBER, _has_same_agency()),
        or_(found.is_valid, found.kind == IdentifierKind.OCLC),
    ]
    links = select(wanted.instance_id, found.instance_id, wanted.kind).join_from(wanted, found, is_match[0])
    ends = (links.where(*is_match[1:], among(end, instance_ids)) for end in (wanted.instance_id, found.instance_id))
    return {(near, far, ReferenceKind(kind)) for near, far, kind in await connection.execute(union(*ends))}


def _has_same_agency() -> ColumnElement[bool]:
    near, far = aliased(db.SourceRecord), aliased(db.SourceRecord)
    wanted, found = db.WantedLink, db.Identifier
    same_run = select(near.run).join(far, far.run == near.run)
    same_run = same_run.where(near.instance_id == wanted.instance_id, far.instance_id == found.instance_id)
    return ((wanted.agency != "") & (found.agency == wanted.agency)) | ((wanted.agency == "") & same_run.exists())


async def write_references(
    connection: ConnectionOrSession, changes: ChangeSet, old: set[Reference], new: set[Reference]
) -> None:
    """Replace the old links between instances with the new, and relate their works as the new links imply."""

    def rows(references: Iterable[Reference]) -> list[dict[str, Any]]:
        return [{"instance_id": near, "referenced_id": far, "kind": kind} for near, far, kind in references]

    added = sorted(new - old)
    await delete_rows(connection, db.InstanceReference, rows(old - new))
    await insert_rows(connection, db.InstanceReference, rows(added), if_new=True)
    changes.note(db.Instance, (near for near, _, _ in old ^ new))
    ends = {id for near, far, _ in added for id in (near, far)}
    query = select(db.Instance.id, db.Instance.work_id).where(among(db.Instance.id, ends))
    works = dict((await connection.execute(query)).all()) if ends else {}
    # An imported translation is placed by grouping.
    by_hand = await works_made_by_hand(connection, [far for _, far, kind in added if kind is ReferenceKind.TRANSLATION])
    relations = []
    for near, far, kind in added:
        relation, is_reversed = _RELATIONS.get(kind, (None, kind is ReferenceKind.TRANSLATION))
        near, far = (far, near) if is_reversed else (near, far)
        if kind in TRANSLATION_LINKS:
            await place_under(connection, changes, TRANSLATED_EDITIONS, near, far)
            await place_under(connection, changes, TRANSLATIONS, by_hand.get(near), works[far])
        elif relation and works[near] and works[far] and works[near] != works[far]:
            relations.append({"work_id": works[near], "related_id": works[far], "kind": relation})
            changes.note(db.Work, [works[near]])
    await insert_rows(connection, db.WorkRelation, relations, if_new=True)


async def place_under(
    connection: ConnectionOrSession, changes: ChangeSet, hierarchy: Hierarchy, child: int | None, parent: int | None
) -> bool:
    """Set the parent, if there is none yet. Returns False, having done nothing, if a loop would result."""
    if child and parent:
        if child in await connection.scalars(hierarchy.above(parent)):
            return False
        model = model_of(hierarchy.child)
        await update_rows(connection, model, [unless_edited({}, {"id": child, hierarchy.parent.key: parent})])
        changes.note(model, [child, parent])
    return True
