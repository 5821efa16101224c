"""Loading one batch of a scheme's classes, in one transaction."""

from collections.abc import Sequence

from sqlalchemy import select

from ....models import tables as db
from ...catalogue.classes.filing import file_selected
from ...catalogue.classes.outlines import store_classes
from ...storage import ChangeSet, ConnectionOrSession
from ..records.loading import Loaded
from ..records.matching import Verdict
from .versions import AuthorityArrival


async def load_classes(
    connection: ConnectionOrSession, changes: ChangeSet, arrivals: Sequence[AuthorityArrival], run: int
) -> Loaded:
    """Store classes, and file again the works that may now belong in a narrower one."""
    classes = [found for it in arrivals if (found := it.record.authority.classification)]
    created, updated = await store_classes(connection, changes, classes)
    for scheme in {it.scheme for it in created | updated}:
        works = select(db.Instance.work_id).join(db.ClassMark).where(db.ClassMark.source == scheme.value)
        initials = {it.notation[0] for it in classes if it.scheme is scheme}
        if all(map(str.isalpha, initials)):
            works = works.where(db.ClassMark.mark.regexp_match(f"^\\W*[{''.join(initials)}]", "i"))
        await file_selected(connection, changes, works)
    verdicts = dict.fromkeys(created, Verdict.CREATED) | dict.fromkeys(updated, Verdict.UPDATED)
    return Loaded([verdicts.pop(it, Verdict.UNCHANGED) for it in classes])
