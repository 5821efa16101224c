"""What the describers of one document share: reading rows by the batch, and noting which entities they mention."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import Select, select
from sqlalchemy.ext.asyncio import AsyncConnection
from sqlalchemy.orm import InstrumentedAttribute

from ...formats.bibframe.writing import Resource, link, resource
from ...models import tables as db
from ...models.core.keys import among, model_of
from ...models.core.viewer import GUEST
from .uris import uri_of

Links = defaultdict[int, defaultdict[str, list[Any]]]
"""For each entity's key, the values of each BIBFRAME property that links it to something."""


class Graph:
    def __init__(self, connection: AsyncConnection, base: str, *, is_whole: bool = False) -> None:
        self.connection, self.base, self.is_whole = connection, base, is_whole
        self.mentioned: defaultdict[type[db.Entity], set[int]] = defaultdict(set)
        """The entities that have been linked to. An export of the whole catalogue needs none noted."""

    def uri(self, model: type[db.Entity], key: int) -> str:
        return uri_of(self.base, model, key)

    def link(self, model: type[db.Entity], key: int | None) -> Resource | None:
        """Link to an entity, and note that the document must describe it."""
        if key is None:
            return None
        if not self.is_whole:
            self.mentioned[model].add(key)
        return link(self.uri(model, key))

    async def rows(self, model: type[db.Entity], keys: Sequence[int], *extra: Any) -> Sequence[Any]:
        query = select(model.__table__, *extra).where(among(model.id, keys)).order_by(model.id)
        query = query if self.is_whole else query.where(model.visible_to(GUEST))
        return (await self.connection.execute(query)).all()

    async def by_id(self, model: type[db.Entity], keys: Iterable[int | None]) -> dict[int, Any]:
        wanted = [key for key in keys if key]
        return {row.id: row for row in await self.rows(model, wanted)} if wanted else {}

    async def linked(
        self, owner: InstrumentedAttribute[Any], keys: Sequence[int], joined: type[db.Entity] | None = None
    ) -> defaultdict[int, list[Any]]:
        """Return a link table's rows by owner, in their order, with the columns of the entity that they lead to."""
        table = model_of(owner).__table__
        query: Select[Any] = select(table).where(among(owner, keys))
        if joined:
            query = query.add_columns(*joined.__table__.c).join_from(table, joined.__table__)
        order = [table.c.position] if "position" in table.c else []
        order += [table.c.relevance.desc()] if "relevance" in table.c else []
        found = defaultdict(list)
        for row in await self.connection.execute(query.order_by(*order, *table.primary_key)):
            found[getattr(row, owner.key)].append(row)
        return found


def notes(**texts: object) -> list[Resource]:
    """Make a note of each value, for what BIBFRAME has no property for. A value may be a list."""
    return [
        resource("Note", noteType=name.replace("_", " "), label=str(text))
        for name, given in texts.items()
        for text in (given if isinstance(given, list) else [given])
        if text is not None and text != ""
    ]


def labelled(kind: str, label: str | None) -> Resource | None:
    return resource(kind, label=label) if label else None


def titles(main: str, variants: Sequence[str] = (), subtitle: str | None = None) -> list[Resource]:
    others = [resource("VariantTitle", mainTitle=it) for it in variants]
    return [resource("Title", mainTitle=main, subtitle=subtitle), *others]
