"""Filing works in the classes that the marks and call numbers of their editions lead to."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import Select, insert, select

from ....formats.classification.marks import mark_in_call_number
from ....models import tables as db
from ....models.catalogue.kinds import ClassScheme
from ....models.core.change_log import Operation
from ....models.core.keys import among
from ...storage import ChangeSet, ConnectionOrSession, delete_rows, insert_rows
from .outlines import StoredScheme

_WORKS_AT_ONCE = 5_000
_LAST_POSITION = 10_000


async def changed_works(connection: ConnectionOrSession, changes: ChangeSet) -> set[int]:
    """Return the works that a transaction has written, or whose editions it has."""
    works = {*changes.keys(db.Work, Operation.CREATE, Operation.UPDATE)}
    if instances := changes.keys(db.Instance, Operation.CREATE, Operation.UPDATE):
        query = select(db.Instance.work_id).where(among(db.Instance.id, instances))
        works.update(filter(None, await connection.scalars(query)))
    return works


async def file_all_works(connection: ConnectionOrSession, changes: ChangeSet) -> bool:
    """File every work, as a library needs whose copies were loaded before it had classes. Nothing remains after it."""
    await file_selected(connection, changes, select(db.Work.id))
    return False


async def file_selected(connection: ConnectionOrSession, changes: ChangeSet, works: Select[Any]) -> None:
    ids = sorted(filter(None, await connection.scalars(works.distinct())))
    for start in range(0, len(ids), _WORKS_AT_ONCE):
        await file_works(connection, changes, ids[start : start + _WORKS_AT_ONCE])


async def file_works(connection: ConnectionOrSession, changes: ChangeSet, works: Collection[int]) -> None:
    """Bring these works' classes up to date, and queue their headings to be placed again."""
    if not works:
        return
    marks = await _update_marks(connection, changes, works)
    wanted = set()
    for scheme in ClassScheme:
        if own := [(work, mark) for work, source, mark in marks if source == scheme]:
            stored = await StoredScheme.read(connection, scheme)
            wanted |= {(work, id) for work, mark in own if (id := stored.class_of(mark))}
    filed = select(db.WorkClass.work_id, db.WorkClass.subject_id).where(among(db.WorkClass.work_id, works))
    present = {(work, id) for work, id in await connection.execute(filed)}
    lost, gained = ([{"work_id": a, "subject_id": b} for a, b in it] for it in (present - wanted, wanted - present))
    await delete_rows(connection, db.WorkClass, lost)
    await insert_rows(connection, db.WorkClass, gained, if_new=True)
    changes.note(db.Work, (work for work, _ in present ^ wanted))
    headings = select(db.WorkSubject.subject_id).where(among(db.WorkSubject.work_id, works)).distinct()
    await connection.execute(insert(db.PendingHeading).from_select(["subject_id"], headings))


async def _update_marks(
    connection: ConnectionOrSession, changes: ChangeSet, works: Collection[int]
) -> set[tuple[int, str, str]]:
    """Take marks from call numbers where an edition has none of its own in that scheme.

    Returns each work with the source and the text of each of its marks.
    """
    mark, editions = db.ClassMark, select(db.Instance.work_id, db.Instance.id).where(among(db.Instance.work_id, works))
    query = editions.join(mark).add_columns(mark.source, mark.mark, mark.is_from_call_number)
    own: set[tuple[Any, ...]] = set()
    present: set[tuple[Any, ...]] = set()
    for *row, is_from_call_number in await connection.execute(query):
        (present if is_from_call_number else own).add(tuple(row))
    has_own = {(id, source) for _, id, source, _ in own}
    copies = editions.join(db.Item).add_columns(db.Item.call_number).where(db.Item.call_number.is_not(None))
    wanted = {
        (work, id, found.scheme, found.mark)
        for work, id, call_number in await connection.execute(copies)
        if (found := mark_in_call_number(call_number)) and (id, found.scheme) not in has_own
    }
    lost, gained = (
        [{"instance_id": id, "source": source, "mark": text} for _, id, source, text in rows]
        for rows in (present - wanted, wanted - present)
    )
    await delete_rows(connection, mark, lost)
    await insert_rows(connection, mark, gained, if_new=True, position=_LAST_POSITION, is_from_call_number=True)
    changes.note(db.Instance, (row["instance_id"] for row in (*lost, *gained)))
    return {(work, source, text) for work, _, source, text in own | wanted}
