"""What links between instances, and cataloguers, say of a translation's original."""

from collections.abc import Collection

from sqlalchemy import exists, select, union

from ....models import tables as db
from ....models.catalogue.kinds import ReferenceKind
from ....models.core.keys import among
from ...storage import ConnectionOrSession

TRANSLATION_LINKS = (ReferenceKind.ORIGINAL, ReferenceKind.TRANSLATION)


async def translation_links(connection: ConnectionOrSession, instance_ids: Collection[int]) -> set[tuple[int, int]]:
    """Return pairs of a translated instance and its original, where either is one of these."""
    if not instance_ids:
        return set()
    link = db.InstanceReference
    links = select(link.instance_id, link.referenced_id, link.kind).where(link.kind.in_(TRANSLATION_LINKS))
    ends = (links.where(among(end, instance_ids)) for end in (link.instance_id, link.referenced_id))
    rows = await connection.execute(union(*ends))
    return {(near, far) if kind is ReferenceKind.ORIGINAL else (far, near) for near, far, kind in rows}


async def works_made_by_hand(connection: ConnectionOrSession, instance_ids: Collection[int]) -> dict[int, int | None]:
    """Return the work of each of these instances that no record describes."""
    if not instance_ids:
        return {}
    query = select(db.Instance.id, db.Instance.work_id).where(among(db.Instance.id, instance_ids))
    query = query.where(~exists().where(db.SourceRecord.instance_id == db.Instance.id))
    return dict((await connection.execute(query)).all())


async def present_originals(connection: ConnectionOrSession, work_ids: Collection[int]) -> dict[int, int | None]:
    """Return the original that each work now has, which a cataloguer may have changed."""
    if not work_ids:
        return {}
    query = select(db.Work.id, db.Work.translation_of_id).where(among(db.Work.id, work_ids))
    return dict((await connection.execute(query)).all())
