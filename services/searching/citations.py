"""Walking the citation graph, which may loop."""

from typing import Any

from sqlalchemy import BigInteger, ColumnElement, Select, cast, func, literal, select
from sqlalchemy.orm import InstrumentedAttribute

from ...models.core.keys import among
from ...models.tables import Citation
from ..errors import LimitExceeded
from ..storage import Database

DEEPEST = 10
LONGEST_PATH = 200
MOST_VISITED = 200_000


def within(
    depth: int, work: ColumnElement[int], near: InstrumentedAttribute[int], far: InstrumentedAttribute[int]
) -> Select[Any]:
    """Select the other works that a chain of at most `depth` citations leads to."""
    reached = select(cast(work, BigInteger).label("id"), literal(0).label("depth")).cte(recursive=True, nesting=True)
    step = select(far, reached.c.depth + 1).join(reached, near == reached.c.id).where(reached.c.depth < depth)
    reached = reached.union(step)
    return select(reached.c.id).where(reached.c.id != work)


class _Side:
    """A breadth-first search from one end of a chain of citations."""

    def __init__(self, start: int, near: InstrumentedAttribute[int], far: InstrumentedAttribute[int]) -> None:
        self.near, self.far = near, far
        self.came_from: dict[int, int | None] = {start: None}
        self.edge = [start]

    async def widen(self, database: Database) -> None:
        steps = select(self.far, func.min(self.near)).where(among(self.near, self.edge)).group_by(self.far)
        rows = await database.rows(steps.order_by(self.far).limit(MOST_VISITED + 1))
        new = {far: near for far, near in rows if far not in self.came_from}
        self.came_from |= new
        self.edge = [*new]
        if len(rows) > MOST_VISITED or len(self.came_from) > MOST_VISITED:
            raise LimitExceeded(f"No chain was found among the nearest {MOST_VISITED:,} works, which is the limit.")

    def back_from(self, work: int | None) -> list[int]:
        chain = []
        while work is not None:
            chain.append(work)
            work = self.came_from[work]
        return chain


async def shortest_path(database: Database, start: int, end: int) -> list[int]:
    """Find a shortest chain in which each work cites the next. The search grows from both ends, the narrower first."""
    citing = _Side(start, Citation.citing_id, Citation.cited_id)
    cited = _Side(end, Citation.cited_id, Citation.citing_id)
    for _ in range(LONGEST_PATH + 1):
        if met := citing.came_from.keys() & cited.came_from.keys():
            return min((citing.back_from(work)[::-1] + cited.back_from(work)[1:] for work in sorted(met)), key=len)
        if not citing.edge or not cited.edge:
            return []
        await min(citing, cited, key=lambda side: len(side.edge)).widen(database)
    raise LimitExceeded(f"No chain was found within {LONGEST_PATH} citations, which is the limit.")
