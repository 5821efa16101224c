"""Giving a work its authors and keywords by name, so that one mutation can catalogue what is in hand."""

from collections.abc import Sequence

from sqlalchemy import delete, select

from ...formats.bibliographies.names import whole_name
from ...formats.records import Heading
from ...models import tables as db
from ...models.catalogue.kinds import SubjectKind
from ..storage import global_id, id_of
from ..writing import ErrorCode, Field, Given, Transaction, link
from ..writing.values import LIST_LENGTH, clean
from .entity_lookup import EntityLookup, NamedEntity


async def _ensure_ids(transaction: Transaction, wanted: Sequence[NamedEntity]) -> list[str]:
    """Return the global ids of the named entities, creating those that the catalogue lacks."""
    resolver = EntityLookup()
    for entity in wanted:
        resolver.add(entity, create=True)
    await resolver.resolve(transaction.session, transaction.changes)
    return [global_id(entity[0], resolver.ids[entity] or 0) for entity in wanted]


def _clean_name(transaction: Transaction, text: str, field: Field) -> str:
    try:
        return str(clean(db.Agent.__table__.c.name, text))
    except ValueError as fault:
        transaction.stop(ErrorCode.INVALID, f"The name {fault}.", field)


async def agents_named(transaction: Transaction, names: Sequence[str], field: Field) -> list[str]:
    """Return the global ids of the agents with these names, creating those that the catalogue lacks."""
    if len(names) > LIST_LENGTH:
        transaction.stop(ErrorCode.INVALID, f"A list may have at most {LIST_LENGTH:,} entries.", field)
    read = (whole_name(_clean_name(transaction, name, (*field, str(index)))) for index, name in enumerate(names))
    return await _ensure_ids(transaction, [(db.Agent, name) for name in read if name])


async def set_genre(transaction: Transaction, work: db.Work, label: str | None, field: Field) -> None:
    """Replace a work's genres with the one that has this label, or with none."""
    genres = select(db.Subject.id).filter_by(kind=SubjectKind.GENRE)
    links = delete(db.WorkSubject).filter_by(work_id=work.id)
    await transaction.session.execute(links.where(db.WorkSubject.subject_id.in_(genres)))
    if label is not None:
        genre = Heading((_clean_name(transaction, label, field),), SubjectKind.GENRE)
        (subject_id,) = await _ensure_ids(transaction, [(db.Subject, genre)])
        await link(transaction, db.WorkSubject, work_id=id_of(work), subject_id=subject_id)


async def link_named_entities(transaction: Transaction, work: db.Work, values: Given[db.Work], at: Field) -> None:
    """Link a new work to the authors and keywords that were given by name."""
    work_id = id_of(work)
    for index, agent_id in enumerate(await agents_named(transaction, values.get("authors") or (), (*at, "authors"))):
        is_main = index == 0 and not values.get("contributions")
        await link(transaction, db.Contribution, work_id=work_id, agent_id=agent_id, role="aut", is_principal=is_main)
    keywords = values.get("keywords") or ()
    if len(keywords) > LIST_LENGTH:
        transaction.stop(ErrorCode.INVALID, f"A list may have at most {LIST_LENGTH:,} entries.", (*at, "keywords"))
    for index, keyword in enumerate(keywords):
        field = (*at, "keywords", str(index))
        names = (keyword["label"], *keyword["synonyms"][:100])
        label, *synonyms = (_clean_name(transaction, name, field) for name in names)
        heading = Heading((label,), SubjectKind.KEYWORD, synonyms=tuple(synonyms))
        (subject_id,) = await _ensure_ids(transaction, [(db.Subject, heading)])
        await link(transaction, db.WorkSubject, work_id=work_id, subject_id=subject_id, relevance=keyword["relevance"])
