"""Walking the hierarchies that must not loop."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import BigInteger, ColumnElement, Select, cast, select
from sqlalchemy.orm import InstrumentedAttribute

from ..tables import Agent, BroaderSubject, Instance, Region, Work


@dataclass(frozen=True, eq=False)
class Hierarchy:
    child: InstrumentedAttribute[Any]
    parent: InstrumentedAttribute[Any]

    def below(self, start: int | ColumnElement[Any] | Select[Any]) -> Select[Any]:
        """Select the ids in `start`, and those of everything under them."""
        return _walk(start, self.parent, self.child)

    def above(self, start: int | ColumnElement[Any] | Select[Any]) -> Select[Any]:
        """Select the ids in `start`, and those of everything over them."""
        return _walk(start, self.child, self.parent)


def _walk(
    start: int | ColumnElement[Any] | Select[Any], near: InstrumentedAttribute[Any], far: InstrumentedAttribute[Any]
) -> Select[Any]:
    first = start if isinstance(start, Select) else select(cast(start, BigInteger).label("id"))
    reached = first.cte(recursive=True, nesting=True)
    # UNION drops what was seen before, so the walk ends even if the data loops.
    reached = reached.union(select(far).join(reached, near == reached.c[0]).where(far.is_not(None)))
    return select(reached.c[0])


SUBJECTS = Hierarchy(BroaderSubject.subject_id, BroaderSubject.broader_id)
REGIONS = Hierarchy(Region.id, Region.parent_id)
ORGANISATIONS = Hierarchy(Agent.id, Agent.organisation_id)
TRANSLATIONS = Hierarchy(Work.id, Work.translation_of_id)
TRANSLATED_EDITIONS = Hierarchy(Instance.id, Instance.translated_from_id)
HIERARCHIES = (SUBJECTS, REGIONS, ORGANISATIONS, TRANSLATIONS, TRANSLATED_EDITIONS)
