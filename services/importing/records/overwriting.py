"""Writing the difference between two versions of one record over whatever cataloguers have edited."""

from msgspec.structs import replace
from sqlalchemy import select

from ....formats.records import Description
from ....models import tables as db
from ...catalogue.entity_lookup import EntityLookup
from ...storage import ChangeSet, ConnectionOrSession, Values, update_rows
from ..reading.keys import claims_of
from ..works.describing import stated_values
from ..works.regrouping import WORK, AssignedClaim, Regrouping
from ..works.writing import stored_values, write_work_links
from .instances import instance_revisions, place_in_regions
from .publications import note_publications, resolve_publications
from .revisions import LinkChanges, Revision, StatedValues, link_rows, note_named_entities


async def overwrite_edits(connection: ConnectionOrSession, changes: ChangeSet, grouping: Regrouping, id: int) -> None:
    """Write what differs between the old and the new description that `grouping` has for an instance.

    The new one must be loaded already, so the headings' uses are not counted again.
    """
    old, new = grouping.descriptions[id]
    assert old
    # The stored claims are those of the new description, so they cannot place the old one's contents.
    grouping.descriptions[id] = replace(old, contained=new.contained), new
    lookup, work_id = EntityLookup(), await connection.scalar(select(db.Instance.work_id).filter_by(id=id))
    instances = [it for it in instance_revisions(grouping, lookup) if it.id == id]
    works = [Revision(work_id, _alone(id, work_id, old), _alone(id, work_id, new))] if work_id else []
    of_all_records = await stored_values(connection, [it.id for it in works])
    note_named_entities(lookup, [*instances, *works, *(Revision(at, it, it) for at, it in of_all_records.items())])
    note_publications(lookup, instances)
    await lookup.resolve(connection, changes)
    place_in_regions(instances, lookup)
    await resolve_publications(connection, changes, instances, lookup)

    links = LinkChanges()
    for revision in (*instances, *works):
        before, after = (link_rows(lookup, revision.id, it) for it in (revision.old, revision.new))
        # A work keeps the links that its other editions' records call for.
        kept = link_rows(lookup, revision.id, of_all_records[revision.id]) if revision in works else {}
        links.compare_rows({key: row for key, row in before.items() if key in after or key not in kept}, after)
    await write_work_links(connection, links)
    await update_rows(connection, db.Instance, _changed(instances))
    await update_rows(connection, db.Work, _changed(works, only="summary"))
    changes.note(db.Work, [it.id for it in works if it.old != it.new])


def _alone(instance_id: int, work_id: int, description: Description) -> StatedValues:
    """Return what one record says of its work."""
    return stated_values(work_id, [(AssignedClaim(instance_id, 0, claims_of(description)[0], [work_id, None]), WORK)])


def _changed(revisions: list[Revision], only: str | None = None) -> list[Values]:
    """Return, for `update_rows`, the columns that each revision changes."""
    rows = []
    for id, old, new in revisions:
        names = [name for name in ([only] if only else new.columns) if old and old.columns[name] != new.columns[name]]
        rows += [{"id": id, **{name: new.columns[name] for name in names}}] if names else []
    return rows
