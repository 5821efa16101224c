"""Keeping the folded names by which people and imports find catalogue entities."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Select, delete, false, or_, select

from ...formats.articles import without_article
from ...formats.marc.regions import iso_code, regions_named
from ...formats.publishers import read_spelling
from ...formats.text import KEY_LENGTH, fold, shortened
from ...models import tables as db
from ...models.catalogue.kinds import AgentKind
from ...models.core.change_log import Operation
from ...models.core.keys import among
from ...models.tables import Entity, Heading, NameForm
from ..storage import ChangeSet, ConnectionOrSession, Values, insert_rows
from ..writing.values import is_storable

Columns = Mapping[Any, Any]


class HeadingKey(NamedTuple):
    key: str
    qualifier: str = ""


def name_key(text: str) -> str:
    return (fold(text) or text)[:KEY_LENGTH]


def title_keys(title: str) -> set[str]:
    """Return a title's search keys, with and without a leading article."""
    return {name_key(title), name_key(without_article(fold(title) or title))}


def heading_key(name: str, *context: object, qualifier: object = None) -> HeadingKey:
    key = shortened("|".join([fold(name) or name, *map(str, context)]))
    return HeadingKey(key, "" if qualifier is None else name_key(str(qualifier)))


def _agent_headings(row: Columns) -> list[HeadingKey]:
    """Return an agent's headings.

    A person is told from namesakes by the year of birth, or else of death. A date such as "1169 or 70" gives a heading
    for each year.
    """
    if row["kind"] != AgentKind.PERSON:
        return [heading_key(row["name"], row["kind"], fold(row["dates"] or ""))]
    if not (year := row["birth_year"] or row["death_year"]):
        return [heading_key(row["name"], row["kind"], qualifier=row["dates"])]
    years = (year, year + 1) if f"{abs(year)} or " in (row["dates"] or "") else (year,)
    event = "" if row["birth_year"] else "died "
    return [heading_key(row["name"], row["kind"], qualifier=f"{event}{each}") for each in years]


def _collection_headings(row: Columns) -> list[HeadingKey]:
    title = without_article(fold(row["title"])) or row["title"]
    return [heading_key(title, fold(row["creator"] or ""), qualifier=row["issn"] or row["isbn"])]


def publisher_headings(name: str) -> list[HeadingKey]:
    """Return the heading of a publisher's spelling, then the one that files it with the spellings that resemble it."""
    folded = fold(name)
    if not 0 < len(folded) <= KEY_LENGTH:
        return [heading_key(name)]
    return [HeadingKey(folded), HeadingKey(shortened(f"|{read_spelling(folded).core}"), folded)]


def _agent_forms(row: Columns) -> list[str]:
    family, comma, given = row["name"].partition(", ")
    direct_order = [f"{given} {family}"] if comma and row["kind"] == AgentKind.PERSON else []
    return [row["name"], *row["variant_names"], *direct_order]


def _title_forms(row: Columns) -> list[str]:
    return [key for title in (row["title"], *row["variant_titles"]) for key in title_keys(title)]


FORMS: dict[type[Entity], Callable[[Columns], list[str]]] = {
    db.Work: _title_forms,
    db.Agent: _agent_forms,
    db.Subject: lambda row: [row["label"], *row["synonyms"]],
    db.Event: lambda row: [row["name"], *row["synonyms"]],
    db.Region: lambda row: [row["name"]],
    db.Publisher: lambda row: [row["name"]],
    db.CollectionRecord: lambda row: [*title_keys(row["title"])],
}
"""The names of a row that a person may look for."""

HEADINGS: dict[type[Entity], Callable[[Columns], list[HeadingKey]]] = {
    db.Agent: _agent_headings,
    db.Subject: lambda row: [heading_key(row["label"], row["kind"])],
    db.Event: lambda row: [heading_key(row["name"], fold(row["date"] or ""))],
    db.Region: lambda row: [heading_key(row["name"], row["parent_id"])],
    db.Publisher: lambda row: publisher_headings(row["name"]),
    db.CollectionRecord: _collection_headings,
    db.Descriptor: lambda row: [heading_key(fold(row["name"]).replace(" ", "") or row["name"], row["kind"])],
    db.Format: lambda row: [heading_key(row["name"])],
    db.Language: lambda row: [heading_key(row["code"])],
    db.Library: lambda row: [heading_key(name) for name in (row["code"], row["name"]) if name],
}
"""The keys by which an import recognises a row, the main one first."""


def named(model: type[Entity], start: str) -> ColumnElement[bool]:
    """Return the condition that one of a row's names starts with this text."""
    if not is_storable(start):
        return false()
    keys = title_keys(start.strip()) if model is db.Work else {name_key(start.strip())}
    # A range serves the index even in a prepared statement, where LIKE would not.
    forms = select(NameForm.entity_id).filter_by(entity=model.__tablename__)
    ranges = [(NameForm.key >= key) & (NameForm.key < key + "\U0010ffff") for key in sorted(keys)]
    condition = model.id.in_(forms.where(or_(*ranges)))
    if model is db.Publisher:
        return condition | model.id.in_(_publishers_spelt(start))
    return condition | _has_other_name(start) if model is db.Region else condition


def _publishers_spelt(start: str) -> Select[int]:
    """Select the publishers that have a spelling which starts with this text, or has it as its core."""
    own, *filed = publisher_headings(start.strip())
    starts = (Heading.key >= own.key) & (Heading.key < own.key + "\U0010ffff") & (Heading.qualifier == "")
    query = select(Heading.entity_id).filter_by(entity=db.Publisher.__tablename__)
    return query.where(starts | Heading.key.in_([it.key for it in filed]))


def _has_other_name(start: str) -> ColumnElement[bool]:
    """Return the condition that a region has this ISO code, or a name in another language that starts so."""
    paths = regions_named(start)
    codes = [start.strip().upper(), *filter(None, map(iso_code, paths))]
    return db.Region.iso_code.in_(codes) | db.Region.name.in_([path[-1] for path in paths if not iso_code(path)])


def form_rows(model: type[Entity], rows: Iterable[Columns]) -> list[Values]:
    forms, entity = FORMS.get(model), model.__tablename__
    if forms is None:
        return []
    keys = [(row["id"], key) for row in rows for key in {*map(name_key, forms(row))}]
    return [{"entity": entity, "entity_id": id, "key": key} for id, key in keys]


def heading_row(model: type[Entity], heading: HeadingKey, key: int) -> Values:
    return {"entity": model.__tablename__, "key": heading.key, "qualifier": heading.qualifier, "entity_id": key}


async def index_names(connection: ConnectionOrSession, model: type[Entity], keys: list[int]) -> None:
    """Bring the name forms of these rows up to date, and let imports know them by their present names too."""
    if not keys:
        return
    rows = (await connection.execute(select(model.__table__).where(among(model.id, keys)))).mappings().all()
    stale = delete(NameForm).filter_by(entity=model.__tablename__).where(among(NameForm.entity_id, keys))
    await connection.execute(stale)
    await insert_rows(connection, NameForm, form_rows(model, rows))
    if model in HEADINGS:
        headings = [heading_row(model, heading, row["id"]) for row in rows for heading in HEADINGS[model](row)]
        await insert_rows(connection, Heading, headings, if_new=True)


async def index_changed_names(connection: ConnectionOrSession, changes: ChangeSet) -> None:
    for model in {**FORMS, **HEADINGS}:
        await index_names(connection, model, changes.keys(model, *Operation))
