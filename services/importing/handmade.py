"""Letting imported records join a work that a cataloguer made by hand."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from sqlalchemy import exists, select, update

from ...formats.records import Credit, Name, WorkDescription
from ...models import tables as db
from ...models.keys import among
from ..catalogue.names import title_keys
from ..database import Executor
from ..grouping.claims import Claim
from ..grouping.keys import blocking_keys
from ..grouping.placement import place


async def adopt_handmade(executor: Executor, claims: Sequence[Claim | None]) -> list[int | None]:
    """For each claim, the hand-made original work that the grouping rules would put it in. Such a work is settled."""
    keys = [title_keys(claim.work.title) if claim and claim.work.credits else set() for claim in claims]
    candidates = await _handmade(executor, {key for own in keys for key in own})
    adopted: list[int | None] = []
    for claim, own in zip(claims, keys, strict=True):
        matches = (id for key in own for id, other in candidates.get(key, ()) if claim and _is_same(claim, other))
        adopted.append(min(matches, default=None))
    if any(adopted):
        await executor.execute(update(db.Work).where(among(db.Work.id, filter(None, adopted))).values(is_settled=True))
    return adopted


def _is_same(one: Claim, other: Claim) -> bool:
    return bool(blocking_keys(one) & blocking_keys(other)) and len({it.work for it in place([one, other])}) == 1


async def _handmade(executor: Executor, keys: set[str]) -> dict[str, list[tuple[int, Claim]]]:
    language = select(db.Language.code).join(db.WorkLanguage).where(db.WorkLanguage.work_id == db.Work.id)
    query = (
        select(db.NameForm.key, db.Work.id, db.Work.title, db.Work.content_type, db.Contribution.role)
        .add_columns(db.Agent.name, db.Agent.kind, db.Agent.dates, db.Agent.birth_year, db.Agent.death_year)
        .add_columns(language.order_by(db.WorkLanguage.position).limit(1).scalar_subquery().label("language"))
        .join(db.Work, db.Work.id == db.NameForm.entity_id)
        .join(db.Contribution, (db.Contribution.work_id == db.Work.id) & (db.Contribution.position <= 1))
        .join(db.Agent)
        .where(db.NameForm.entity == "work", among(db.NameForm.key, keys), db.Work.translation_of_id.is_(None))
        .where(*(~exists().where(seat == db.Work.id) for seat in (db.WorkClaim.work_id, db.WorkClaim.original_id)))
    )
    found = defaultdict(list)
    row: Any
    for row in await executor.execute(query):
        author = Credit(
            Name(row.name, row.kind, row.dates, row.birth_year, row.death_year), row.role, is_principal=True
        )
        languages = (row.language,) if row.language else ()
        work = WorkDescription(row.title, content=row.content_type, languages=languages, credits=(author,))
        found[row.key].append((row.id, Claim(work)))
    return found
