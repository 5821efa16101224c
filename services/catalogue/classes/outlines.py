"""Storing the classes of a scheme, and nesting them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from sqlalchemy import select

from ....formats.classification.notations import Outline, Span, mark_key, shipped_classes, span_of
from ....formats.records import ClassCaption
from ....models import tables as db
from ....models.catalogue.hierarchies import SUBJECTS
from ....models.catalogue.kinds import ClassScheme, SubjectKind
from ....models.core.change_log import Operation
from ...storage import ChangeSet, ConnectionOrSession, Values, delete_rows, insert_rows, new_ids, update_rows
from ...storage.bulk import unless_edited
from ..names import form_rows, index_names


class StoredScheme:
    """The stored classes of one scheme, by what each covers."""

    def __init__(self, scheme: ClassScheme, rows: Iterable[Any]) -> None:
        self.scheme = scheme
        self.rows: dict[Span, Any] = {span: row for row in rows if (span := span_of(scheme, row.notation))}
        self.outline = Outline(self.rows)

    @classmethod
    async def read(cls, connection: ConnectionOrSession, scheme: ClassScheme) -> "StoredScheme":
        return cls(scheme, await connection.execute(select(db.ClassNumber.__table__).filter_by(scheme=scheme)))

    def class_of(self, mark: str) -> int | None:
        """Return the id of the narrowest class that contains a mark."""
        key = mark_key(self.scheme, mark)
        span = self.outline.find(key) if key else None
        return self.rows[span].subject_id if span else None

    def named(self, notation: str | None) -> Any:
        """Return the row of the class with this notation, however it is spelt, or None."""
        span = span_of(self.scheme, notation) if notation else None
        return self.rows.get(span) if span else None


class StoredClasses(NamedTuple):
    created: set[ClassCaption]
    updated: set[ClassCaption]


async def add_shipped_classes(connection: ConnectionOrSession, changes: ChangeSet) -> None:
    """Give a library that has no classes the top two levels of each scheme."""
    if not await connection.scalar(select(db.ClassNumber.subject_id).limit(1)):
        await store_classes(connection, changes, shipped_classes(), is_shipped=True)


async def store_classes(
    connection: ConnectionOrSession, changes: ChangeSet, classes: Sequence[ClassCaption], *, is_shipped: bool = False
) -> StoredClasses:
    """Add the new classes and correct the known ones. A caption or a place that a cataloguer has changed stays."""
    result = StoredClasses(set(), set())
    for scheme in dict.fromkeys(it.scheme for it in classes):
        stored = await StoredScheme.read(connection, scheme)
        given = {span_of(scheme, it.notation): it for it in classes if it.scheme is scheme}.values()
        known = [(it, row) for it in given if (row := stored.named(it.notation))]
        changed = [(it, row) for it, row in known if (it.caption, it.broader) != (row.caption, row.broader)]
        new = [it for it in given if not stored.named(it.notation)]
        await _create(connection, changes, new, is_shipped)
        await _correct(connection, changes, changed)
        if new or changed:
            await _nest(connection, changes, await StoredScheme.read(connection, scheme))
        result.created.update(new)
        result.updated.update(it for it, _ in changed)
    return result


def _number(given: ClassCaption, notation: str) -> Values:
    return {"scheme": given.scheme, "notation": notation, "caption": given.caption, "broader": given.broader}


async def _create(
    connection: ConnectionOrSession, changes: ChangeSet, classes: list[ClassCaption], is_shipped: bool
) -> None:
    pairs = [*zip(await new_ids(connection, db.Subject, len(classes)), classes, strict=True)]
    subjects = [
        {"id": id, "label": it.caption, "scheme": it.scheme, "notation": it.notation, "synonyms": [*it.synonyms]}
        for id, it in pairs
    ]
    await insert_rows(connection, db.Subject, subjects, kind=SubjectKind.CLASS)
    await insert_rows(connection, db.NameForm, form_rows(db.Subject, subjects))
    numbers = [_number(it, it.notation) | {"subject_id": id} for id, it in pairs]
    await insert_rows(connection, db.ClassNumber, numbers, is_shipped=is_shipped)
    changes.note(db.Subject, (id for id, _ in pairs), Operation.CREATE)


async def _correct(connection: ConnectionOrSession, changes: ChangeSet, pairs: list[tuple[ClassCaption, Any]]) -> None:
    labels = [unless_edited({"label": row.caption}, {"id": row.subject_id, "label": it.caption}) for it, row in pairs]
    await update_rows(connection, db.Subject, labels)
    numbers = [_number(it, row.notation) | {"is_shipped": False} for it, row in pairs]
    await update_rows(connection, db.ClassNumber, numbers)
    await index_names(connection, db.Subject, ids := [row.subject_id for _, row in pairs])
    changes.note(db.Subject, ids)


async def _nest(connection: ConnectionOrSession, changes: ChangeSet, stored: StoredScheme) -> None:
    """Put each class under the one that its outline names, or else under the narrowest that contains it."""
    classes = select(db.ClassNumber.subject_id).filter_by(scheme=stored.scheme)
    links = select(db.BroaderSubject.subject_id, db.BroaderSubject.broader_id)
    parents: defaultdict[int, set[int]] = defaultdict(set)
    for child, parent in await connection.execute(links.where(SUBJECTS.child.in_(SUBJECTS.above(classes)))):
        parents[child].add(parent)
    lost, gained, numbers = [], [], []
    for span, enclosing in stored.outline.enclosing.items():
        row = stored.rows[span]
        id, old = row.subject_id, stored.named(row.placed_under)
        choices = (stored.named(row.broader), stored.rows[enclosing] if enclosing else None)
        new = next((it for it in choices if it and id not in with_ancestors(parents, [it.subject_id])), None)
        if new is None or new is old:
            continue
        numbers.append({"scheme": stored.scheme, "notation": row.notation, "placed_under": new.notation})
        if old and old.subject_id not in parents[id]:
            continue
        if old:
            parents[id].remove(old.subject_id)
            lost.append({"subject_id": id, "broader_id": old.subject_id})
        parents[id].add(new.subject_id)
        gained.append({"subject_id": id, "broader_id": new.subject_id})
    await delete_rows(connection, db.BroaderSubject, lost)
    await insert_rows(connection, db.BroaderSubject, gained, if_new=True)
    await update_rows(connection, db.ClassNumber, numbers)
    changes.note(db.Subject, (link["subject_id"] for link in gained))


def with_ancestors(parents: defaultdict[int, set[int]], ids: Iterable[int]) -> set[int]:
    reached = [*(seen := {*ids})]
    for id in reached:
        reached += parents[id] - seen
        seen |= parents[id]
    return seen
