"""A heading is spelt as its first user spells it, and so follows a new version of that record."""

from collections import defaultdict
from collections.abc import Iterable

from sqlalchemy import func, select

from ...models import tables as db
from ...models.keys import among
from ..bulk import Values, update_rows
from ..catalogue.names import HEADINGS, index_names
from ..changes import ChangeSet
from ..database import Executor
from .revisions import Facts, Revision, Ties
from .terms import Terms, row_of

_FORM: dict[type[db.Entity], tuple[str, ...]] = {
    db.Agent: ("name", "family_name", "given_name", "patronymic", "dates"),
    db.Subject: ("label", "scheme"),
    db.Event: ("name",),
    db.Region: ("name",),
    db.Publisher: ("name",),
}
_AUTHORISED = {db.Agent: db.AuthorityRecord.agent_id, db.Subject: db.AuthorityRecord.subject_id}
Respelt = dict[tuple[int, int], tuple[Values, Values]]
"""The old and the new form, by the ids of the heading and of its user."""


async def respell(executor: Executor, changes: ChangeSet, terms: Terms, revisions: Iterable[Revision]) -> None:
    """Call this once the links are written. A form that a cataloguer or an authority gave is left alone."""
    found: defaultdict[Ties, Respelt] = defaultdict(dict)
    for user, old, new in revisions:
        if old and old.ties != new.ties:
            before, after = _rows(terms, old), _rows(terms, new)
            for kind, id in before.keys() & after.keys():
                if before[kind, id] != after[kind, id]:
                    found[kind][id, user] = before[kind, id], after[kind, id]
    for kind, respelt in found.items():
        await _write(executor, changes, kind, respelt)


def _rows(terms: Terms, facts: Facts) -> dict[tuple[Ties, int], Values]:
    return {
        (kind, id): row_of((kind.target, term))
        for kind, term, _ in reversed(facts.ties)
        if kind.target and kind.target in _FORM and (id := terms.ids[kind.target, term])
    }


async def _write(executor: Executor, changes: ChangeSet, kind: Ties, respelt: Respelt) -> None:
    assert kind.target
    assert kind.far
    model, names, links = kind.target, _FORM[kind.target], kind.table.__table__.c
    first_user = select(func.min(links[kind.near])).where(links[kind.far] == model.id).scalar_subquery()
    query = select(model.id, first_user, *(model.__table__.c[name] for name in names))
    if model in _AUTHORISED:
        query = query.where(~select(db.AuthorityRecord.id).where(_AUTHORISED[model] == model.id).exists())
    rows = []
    for id, user, *stored in await executor.execute(query.where(among(model.id, {id for id, _ in respelt}))):
        if (id, user) in respelt:
            old, new = respelt[id, user]
            was, now = ([row[name] for name in names] for row in (old, new))
            # Different keys lead to one entity only through a merge, or where one name lacks its dates.
            if stored == was != now and HEADINGS[model](old)[0] == HEADINGS[model](new)[0]:
                rows.append({"id": id, **dict(zip(names, now, strict=True))})
    await update_rows(executor, model, rows)
    await index_names(executor, model, [row["id"] for row in rows])
    changes.note(model, (row["id"] for row in rows))
