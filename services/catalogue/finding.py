"""Conditions that find catalogue rows by what a cataloguer has in hand."""

from typing import Any

from sqlalchemy import ColumnElement, case, exists, false, literal, or_, select, tuple_, union

from ...formats.articles import without_article
from ...formats.identifiers import spellings
from ...formats.text import fold
from ...models.catalogue.kinds import IdentifierKind
from ...models.catalogue.publications import is_only_member
from ...models.tables import Agent, CollectionRecord, Contribution, Identifier, Instance, NameForm, Work
from ..writing.values import TEXT_LENGTH, is_storable
from .names import name_key, named


def _readings(text: str) -> list[tuple[IdentifierKind, str]]:
    """Return each identifier that the text could be, with its kind."""
    return sorted(spellings(text)) if len(text) <= TEXT_LENGTH and is_storable(text) else []


def collections_numbered(text: str) -> ColumnElement[bool]:
    """Return the condition that a collection has this ISBN or ISSN, in any spelling."""
    columns = {IdentifierKind.ISBN: CollectionRecord.isbn, IdentifierKind.ISSN: CollectionRecord.issn}
    return or_(false(), *(columns[kind] == value for kind, value in _readings(text) if kind in columns))


def identified_by(text: str) -> ColumnElement[bool]:
    """Return the condition that an instance has this identifier, in any spelling.

    It also holds for the only member of a collection that has the identifier.
    """
    if not (meanings := _readings(text)):
        return false()
    own = select(Identifier.instance_id).where(tuple_(Identifier.kind, Identifier.value).in_(meanings))
    shared = select(Instance.id).join(CollectionRecord).where(collections_numbered(text), is_only_member())
    return Instance.id.in_(union(own, shared.correlate(None)))


def likely_works(
    title: str | None, author: str | None, isbn: str | None
) -> tuple[ColumnElement[bool], tuple[ColumnElement[Any], ...]]:
    """Return the condition that a work matches the title, author or ISBN, and an order that puts the best first."""
    candidates: list[ColumnElement[bool]] = []
    clues: list[tuple[ColumnElement[bool], int]] = []
    if isbn:
        with_isbn = Work.id.in_(select(Instance.work_id).where(identified_by(isbn)))
        candidates.append(with_isbn)
        clues.append((with_isbn, 16))
    if title and fold(title):
        forms = {without_article(fold(form)) for form in (title, title.partition(":")[0]) if fold(form)}
        candidates.extend(named(Work, form) for form in forms)
        exact = select(NameForm.entity_id).filter_by(entity="work").where(NameForm.key.in_([*map(name_key, forms)]))
        clues.append((Work.id.in_(exact), 4))
    if author and fold(author):
        surname = author.partition(",")[0] if "," in author else author.split()[-1]
        contributed = select(Contribution.work_id).join(Agent)
        by_name, by_surname = (Work.id.in_(contributed.where(named(Agent, name))) for name in (author, surname))
        if not title:
            candidates.append(by_name)
        clues += [(by_name, 3), (by_surname, 3)]
    clues.append((exists().where(Instance.work_id == Work.id), 1))
    score = sum((case((clue, weight), else_=0) for clue, weight in clues), literal(0))
    return or_(false(), *candidates), (-score, Work.id.expression)
