"""Completing titles, agents and subjects as a reader types."""

from enum import StrEnum, auto
from typing import NamedTuple

from sqlalchemy import func, literal, select, union_all

from ...formats.text import fold
from ...models import tables as db
from ...models.core.keys import model_of
from ...models.core.viewer import GUEST
from ..catalogue.classes.finding import IS_WORTH_OFFERING
from ..catalogue.names import name_key, title_keys
from ..storage import Database
from ..writing.values import is_storable

_CANDIDATES = 200
_ENOUGH_USES = 500


class SuggestionKind(StrEnum):
    TITLE = auto()
    AGENT = auto()
    SUBJECT = auto()


class Completion(NamedTuple):
    kind: SuggestionKind
    text: str
    model: type[db.Entity]
    key: int


_SOURCES = {
    SuggestionKind.TITLE: (db.Work.title, db.Instance.work_id),
    SuggestionKind.AGENT: (db.Agent.name, db.Contribution.agent_id),
    SuggestionKind.SUBJECT: (db.Subject.label, db.WorkSubject.subject_id),
}


async def complete(database: Database, typed: str, kinds: set[SuggestionKind], limit: int) -> list[Completion]:
    """Suggest names that start with the typed text.

    Of the first few hundred, whole matches come first, then the most used.
    """
    if not is_storable(typed) or not fold(typed) or not kinds:
        return []
    queries = []
    for kind in kinds:
        label, use = _SOURCES[kind]
        model = model_of(label)
        for start in title_keys(typed) if model is db.Work else {name_key(typed)}:
            forms = select(db.NameForm).filter_by(entity=model.__tablename__).order_by(db.NameForm.key)
            forms = forms.where(db.NameForm.key >= start, db.NameForm.key < start + "\U0010ffff")
            found = forms.limit(_CANDIDATES).subquery()
            uses = select(use).where(use == found.c.entity_id).limit(_ENOUGH_USES).correlate(found).subquery()
            count = select(func.count()).select_from(uses).scalar_subquery()
            columns = literal(kind.value), label, model.id, found.c.key, count, literal(start == name_key(typed))
            query = select(*columns).join(found, found.c.entity_id == model.id).where(model.visible_to(GUEST))
            queries.append(query.where(IS_WORTH_OFFERING) if model is db.Subject else query)
    rows = await database.rows(union_all(*queries))
    rows.sort(key=lambda row: (not row[5], row[4] == 0, row[3] != name_key(typed), -row[4], row[3], row[2]))
    completions: dict[tuple[str, str], Completion] = {}
    for name, text, key, *_ in rows:
        kind = SuggestionKind(name)
        completions.setdefault((kind, fold(text)), Completion(kind, text, model_of(_SOURCES[kind][0]), key))
    return [*completions.values()][:limit]
