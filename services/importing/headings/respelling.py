"""Giving a heading the form that most of its uses have."""

from collections import Counter
from typing import Any

import msgspec
from sqlalchemy import select

from ....formats.publishers import is_bare_name
from ....formats.text import fold
from ....models import tables as db
from ....models.catalogue.hierarchies import ORGANISATIONS, SUBJECTS
from ....models.core.keys import among
from ...catalogue.entity_lookup import EntityLookup, prerequisite, row_of
from ...catalogue.headings import MOST_FORMS
from ...catalogue.names import index_names
from ...storage import ChangeSet, ConnectionOrSession, Values, delete_rows, insert_rows, update_rows
from .protected import authorised, edited
from .tallies import Forms, Tally

_VOTED: dict[type[db.Entity], tuple[tuple[str, ...], ...]] = {
    db.Agent: (("name", "family_name", "given_name", "patronymic"), ("dates", "birth_year", "death_year")),
    db.Subject: (("label",), ("scheme",)),
    db.Event: (("name",), ("type",), ("date",)),
    db.Region: (("name",),),
    db.Publisher: (("name",),),
    db.CollectionRecord: (("title",), ("creator",), ("isbn",), ("issn",)),
    db.Descriptor: (("name",),),
}
"""Each group of columns is taken from one form. The first column of all is the name."""
_GATHERED = {db.Agent: "variant_names", db.Subject: "synonyms"}
_PARENT = {db.Agent: "organisation_id", db.Event: "region_id", db.Publisher: "region_id"}
Parents = dict[int, Counter[int]]


def agreed_row(model: type[db.Entity], forms: Forms) -> Values:
    """Choose an entity's columns, except a parent's id, by a vote of its forms.

    The result does not depend on their order.
    """
    if model is db.Publisher:
        forms = {form: uses for form, uses in forms.items() if is_bare_name(form.publisher)} or forms
    rows = [(row_of((model, form)), forms[form]) for form in _commonest_first(forms)]
    agreed = dict(rows[0][0])
    for names in _VOTED[model]:
        votes: Counter[tuple[Any, ...]] = Counter()
        for row, uses in rows:
            votes[tuple(row[name] for name in names)] += uses
        agreed.update(zip(names, max(votes.items(), key=_merit)[0], strict=True))
    if others := _GATHERED.get(model):
        name = _VOTED[model][0][0]
        texts = [text for row, _ in rows for text in row[others]]
        # A spelling that an identifier has joined to this one must still find it.
        texts += [row[name] for row, _ in rows if row["identifiers"] and fold(row[name]) != fold(agreed[name])]
        agreed[others] = [*dict.fromkeys(text for text in texts if text != agreed[name])][:MOST_FORMS]
    return agreed


def _commonest_first(forms: Forms) -> list[Any]:
    return sorted(forms, key=lambda form: (-forms[form], msgspec.json.encode(form)))


def _merit(votes: tuple[tuple[Any, ...], int]) -> tuple[int, int, bool, str]:
    """Rank a candidate: the fullest first, then the commonest, then one in mixed case.

    Among equals, the one with accents sorts last and so wins.
    """
    values, uses = votes
    text = str(values[0])
    return len(values) - values.count(None), uses, text.upper() != text != text.lower(), repr(values)


async def respell(connection: ConnectionOrSession, changes: ChangeSet, tally: Tally) -> None:
    """Rewrite each entity whose forms disagree as their vote decides.

    One that a cataloguer has edited, or that has an authority, is left alone.
    """
    model, ids = tally.model, {id for id in tally.contested if tally.after[id]}
    if model not in _VOTED or not ids:
        return
    ids -= await edited(connection, model, ids) | await authorised(connection, model, ids)
    names = [name for group in _VOTED[model] for name in group] + ([_GATHERED[model]] if model in _GATHERED else [])
    query = select(*(model.__table__.c[name] for name in ("id", *names))).where(among(model.id, ids))
    rows = []
    for stored in (await connection.execute(query)).mappings():
        agreed = agreed_row(model, tally.after[stored["id"]])
        if any(agreed[name] != stored[name] for name in names):
            rows.append({"id": stored["id"]} | {name: agreed[name] for name in names})
    await update_rows(connection, model, rows)
    await index_names(connection, model, [row["id"] for row in rows])
    changes.note(model, (row["id"] for row in rows))
    if model is db.Subject:
        await _place_subjects(connection, changes, tally, ids)
    elif model in _PARENT:
        await _place(connection, changes, tally, ids)


async def _parents(
    connection: ConnectionOrSession, changes: ChangeSet, tally: Tally, ids: set[int]
) -> tuple[Parents, Parents]:
    """Count, for each entity, the uses that put it under each parent, before this batch and now."""
    model, lookup = tally.model, EntityLookup()
    for form in (form for id in ids for form in (*tally.before.get(id, ()), *tally.after[id])):
        if term := prerequisite(model, form):
            lookup.add(term, create=False)
    await lookup.resolve(connection, changes)

    def votes(id: int, forms: Forms) -> Counter[int]:
        found: Counter[int] = Counter()
        for form in _commonest_first(forms):
            term = prerequisite(model, form)
            if term and (parent := lookup.ids[term]) and (term[0], parent) != (model, id):
                found[parent] += forms[form]
        return found

    return {id: votes(id, tally.before.get(id, {})) for id in ids}, {id: votes(id, tally.after[id]) for id in ids}


async def _place(connection: ConnectionOrSession, changes: ChangeSet, tally: Tally, ids: set[int]) -> None:
    """Put each entity under the body or region that most of its uses name, unless that would make a loop."""
    model, name = tally.model, _PARENT[tally.model]
    before, after = await _parents(connection, changes, tally, ids)
    placed = [id for id in ids if before[id] or after[id]]
    query = select(model.id, model.__table__.c[name]).where(among(model.id, placed)).order_by(model.id)
    for id, stored in (await connection.execute(query)).all() if placed else ():
        parent = after[id].most_common(1)[0][0] if after[id] else None
        if parent == stored:
            continue
        if not (model is db.Agent and parent and id in await connection.scalars(ORGANISATIONS.above(parent))):
            await update_rows(connection, model, [{"id": id, name: parent}])
            changes.note(model, [id])


async def _place_subjects(connection: ConnectionOrSession, changes: ChangeSet, tally: Tally, ids: set[int]) -> None:
    """Update the subjects' broader subjects.

    One may be written with and without a subdivision, and it has a broader one while any use says so.
    """
    before, after = await _parents(connection, changes, tally, ids)
    old, new = ({(id, parent) for id in ids for parent in parents[id]} for parents in (before, after))
    if old == new:
        return
    ends = db.BroaderSubject.subject_id, db.BroaderSubject.broader_id
    stored = {tuple(row) for row in await connection.execute(select(*ends).where(among(ends[0], ids)))}
    lost = old - new
    await delete_rows(connection, db.BroaderSubject, [{"subject_id": id, "broader_id": parent} for id, parent in lost])
    changes.note(db.Subject, (id for link in lost for id in link))
    for id, parent in sorted(new - old - stored):
        if id not in await connection.scalars(SUBJECTS.above(parent)):
            await insert_rows(connection, db.BroaderSubject, [{"subject_id": id, "broader_id": parent}])
            changes.note(db.Subject, (id, parent))
