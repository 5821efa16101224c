"""What a Cutter mark is taken from: a title without its article, or an author's name."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import Select, func, null, select

from ...formats.articles import filing_title
from ...formats.text import fold
from ...models import tables as db
from ...models.catalogue.kinds import AgentKind
from ...models.catalogue.publications import CollectionRecord
from ...models.core.keys import among
from ...models.places import CutterBasis
from ..storage import ConnectionOrSession

_LANGUAGE = (
    select(db.Language.code)
    .join(db.WorkLanguage)
    .where(db.WorkLanguage.work_id == db.Instance.work_id)
    .order_by(db.WorkLanguage.position)
    .limit(1)
)
_AUTHOR = (
    select(func.json_build_array(db.Agent.kind, db.Agent.name, db.Agent.family_name, db.Agent.given_name))
    .join(db.Contribution, db.Contribution.agent_id == db.Agent.id)
    .where(db.Contribution.work_id == db.Instance.work_id)
    .where(db.Contribution.is_principal | db.Contribution.role.in_(["aut", "cre"]))
    .order_by(db.Contribution.is_principal.desc(), db.Contribution.position)
    .limit(1)
)
SOURCES: dict[type[db.Entity], Select[*tuple[Any, ...]]] = {
    db.Instance: select(db.Instance.id, db.Instance.title, _LANGUAGE.scalar_subquery(), _AUTHOR.scalar_subquery()),
    CollectionRecord: select(CollectionRecord.id, CollectionRecord.title, null(), null()),
    db.Event: select(db.Event.id, db.Event.name, null(), null()),
    db.EventSeries: select(db.EventSeries.id, db.EventSeries.name, null(), null()),
    db.LibraryEvent: select(db.LibraryEvent.id, db.LibraryEvent.title, null(), null()),
}
"""For each model that has marks: a row's key, title, language and author."""


def _filed(kind: str, name: str, family_name: str | None, given_name: str | None) -> str:
    """Return an author's name as it is filed: folded, and for a person with the surname first."""
    if kind != AgentKind.PERSON:
        return filing_title(name)
    if family_name:
        return fold(f"{family_name} {given_name or ''}")
    forenames, _, surname = name.rpartition(" ")
    return fold(name if "," in name else f"{surname} {forenames}")


async def headings_of(
    connection: ConnectionOrSession, model: type[db.Entity], keys: Iterable[int], basis: CutterBasis
) -> dict[int, str]:
    """Return the heading that each row's mark is taken from. A row with no author files under its title."""
    return {
        key: _filed(*author) if author and basis is CutterBasis.AUTHOR else filing_title(title, language)
        for key, title, language, author in await connection.execute(SOURCES[model].where(among(model.id, keys)))
    }
