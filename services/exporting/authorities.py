"""Writing all agents and subjects as MARC 21 authority records, from one snapshot and a batch at a time."""

from collections import defaultdict
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Sequence
from typing import Any

from msgspec.structs import replace
from sqlalchemy import Select, select
from sqlalchemy.ext.asyncio import AsyncConnection

from ...formats.records import Authority, Heading, Name
from ...formats.writing import marc_syntaxes
from ...formats.writing.marc_authorities import authority_record
from ...models import tables as db
from ...models.catalogue.hierarchies import ORGANISATIONS
from ...models.catalogue.kinds import SubjectKind
from ...models.core import clock
from ...models.core.keys import among
from ..catalogue.entity_lookup import SUBDIVISION
from ..storage import Database, global_id
from .export import LeftOut, snapshot
from .formats import ExportFormat

_BATCH = 1_000
_SUBJECTS = select(db.Subject.__table__).where(
    db.Subject.kind.in_([SubjectKind.TOPIC, SubjectKind.GENRE, SubjectKind.KEYWORD])
)


async def export_authorities(
    database: Database, format: ExportFormat, report: Callable[[LeftOut], None]
) -> AsyncGenerator[bytes]:
    """Yield the file's bytes. A record that is too long for the format is reported, and left out."""
    is_xml, now = format is ExportFormat.MARCXML, clock.now()
    write = marc_syntaxes.as_marcxml if is_xml else marc_syntaxes.as_iso2709
    async with snapshot(database) as connection:
        yield marc_syntaxes.XML_START if is_xml else b""
        for query, describe in ((select(db.Agent.__table__), _agents), (_SUBJECTS, _subjects)):
            async for rows in _batches(connection, query):
                records = []
                for row, authority in zip(rows, await describe(connection, rows), strict=True):
                    try:
                        records.append(write(authority_record(authority, now)))
                    except marc_syntaxes.TooLong as error:
                        report(LeftOut(authority.key, row.name if authority.name else row.label, str(error)))
                yield b"".join(records)
        yield marc_syntaxes.XML_END if is_xml else b""


async def _batches(connection: AsyncConnection, query: Select[Any]) -> AsyncIterator[Sequence[Any]]:
    id, last = query.selected_columns.id, 0
    while rows := (await connection.execute(query.where(id > last).order_by(id).limit(_BATCH))).all():
        yield rows
        last = rows[-1].id


async def _agents(connection: AsyncConnection, rows: Sequence[Any]) -> list[Authority]:
    parents = select(db.Agent.id).where(among(db.Agent.id, {row.organisation_id for row in rows} - {None}))
    query = select(db.Agent.__table__).where(db.Agent.id.in_(ORGANISATIONS.above(parents)))
    bodies = {body.id: body for body in await connection.execute(query)}

    def name_of(row: Any) -> Name:
        parent = name_of(bodies[row.organisation_id]) if row.organisation_id else None
        life, parts = (row.dates, row.birth_year, row.death_year), (row.family_name, row.given_name, row.patronymic)
        return Name(row.name, row.kind, *life, *parts, parent=parent)

    return [
        Authority(
            global_id(db.Agent, row.id),
            name=replace(name, identifiers=tuple(row.identifiers)),
            variant_names=tuple(Name(text, row.kind) for text in row.variant_names),
            broader_names=(name.parent,) if name.parent else (),
        )
        for row, name in zip(rows, map(name_of, rows), strict=True)
    ]


def _heading(label: str, row: Any) -> Heading:
    return Heading(tuple(label.split(SUBDIVISION)), row.kind, row.scheme)


async def _subjects(connection: AsyncConnection, rows: Sequence[Any]) -> list[Authority]:
    link = db.BroaderSubject
    query = _SUBJECTS.add_columns(link.subject_id).join(link, link.broader_id == db.Subject.id)
    query = query.where(among(link.subject_id, [row.id for row in rows])).order_by(db.Subject.id)
    broader = defaultdict(list)
    for above in await connection.execute(query):
        broader[above.subject_id].append(_heading(above.label, above))
    return [
        Authority(
            global_id(db.Subject, row.id),
            heading=replace(_heading(row.label, row), identifiers=tuple(row.identifiers)),
            variant_headings=tuple(_heading(synonym, row) for synonym in row.synonyms),
            broader_headings=tuple(broader[row.id]),
        )
        for row in rows
    ]
