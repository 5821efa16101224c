"""Fields that follow a link. The attribute's annotation gives the type.

Each has a resolver for one parent, and a function that does the same for all the parents of a level.
"""

import inspect
from collections.abc import Callable
from operator import attrgetter
from typing import Any

import strawberry
from sqlalchemy import SQLColumnExpression

from ...loaders.links import Link, ScalarQuery, value_of
from ...loaders.reader import Row, Window
from ...models.tables import Entity
from ..execution.context import Info, place_of
from ..execution.limits import DEFAULT_PAGE
from ..execution.plans import LevelInfo
from .connections import After, Connection, First, LinkPages, Paging, connect, page_size

LinkChoice = Link | Callable[..., Link]
"""A link, or a function that picks one. Its parameters, all optional, are then the field's arguments."""


def resolved(
    resolver: Callable[..., Any], description: str | None, level: Callable[..., Any] | None = None, key: str = "id"
) -> Any:
    """Declare a field with this resolver. Its type is that of the attribute that it is assigned to."""
    resolver.__annotations__.pop("return", None)
    return strawberry.field(
        resolver=resolver, description=description, metadata={"level": level, "uses": (key,)} if level else {}
    )


def _taking_arguments(resolver: Any, chosen: LinkChoice) -> Callable[..., Link]:
    """Give the resolver the chooser's parameters in place of its `**arguments`, and return the chooser."""
    root, info, *paging, _ = inspect.signature(resolver).parameters.values()
    own = [] if isinstance(chosen, Link) else inspect.signature(chosen, eval_str=True).parameters.values()
    resolver.__signature__ = inspect.Signature([root, info, *own, *paging])
    return (lambda: chosen) if isinstance(chosen, Link) else chosen


def _keys(link: Link, rows: list[Row]) -> list[int]:
    return [*map(attrgetter(link.key), rows)]


def one(link: Link, description: str | None = None) -> Any:
    """Declare a field that shows the first row of a link, or null."""

    async def resolve(root: Row, info: Info) -> Any:
        key = getattr(root, link.key)
        return None if key is None else await info.context.loaders.one(place_of(info), link, key)

    async def level(info: LevelInfo, rows: list[Row]) -> list[Any]:
        found = await info.context.loaders.reader.rows(link, _keys(link, rows), Window(1, None, info.columns))
        return [it.rows[0] if it.rows else None for it in found]

    return resolved(resolve, description, level, link.key)


async def rows_of(info: Info, link: Link, parent: Row) -> list[Row]:
    return (await info.context.loaders.rows(place_of(info), link, getattr(parent, link.key), Window())).rows


def many(chosen: LinkChoice, description: str | None = None) -> Any:
    """Declare a field that lists all the rows of a link. Use it only for lists that stay short by their nature."""

    async def resolve(root: Row, info: Info, **arguments: Any) -> Any:
        return await rows_of(info, choose(**arguments), root)

    async def level(info: LevelInfo, rows: list[Row], **arguments: Any) -> list[Any]:
        link = choose(**arguments)
        found = await info.context.loaders.reader.rows(link, _keys(link, rows), Window(columns=info.columns))
        return [children.rows for children in found]

    choose = _taking_arguments(resolve, chosen)
    return resolved(resolve, description, level, choose().key)


def paged(chosen: LinkChoice, description: str | None = None) -> Any:
    """Declare a connection that pages through the rows of a link."""

    def resolve(root: Row, info: Info, first: First = DEFAULT_PAGE, after: After = None, **arguments: Any) -> Any:
        return connect(info, choose(**arguments), root, first, after)

    async def level(
        info: LevelInfo, rows: list[Row], first: First = DEFAULT_PAGE, after: After = None, **arguments: Any
    ) -> list[Any]:
        paging = Paging.of(info, choose(**arguments), first, after, info.columns)
        return [Connection(pages=LinkPages(paging, key or 0)) for key in _keys(paging.link, rows)]

    choose = _taking_arguments(resolve, chosen)
    return resolved(resolve, description, level, choose().key)


def ranked(link: Link, make: Callable[[Row, int], Any], description: str) -> Any:
    """Declare a field that lists the top rows of a `by_score` link. `make` puts each row together with its score."""

    async def resolve(root: Row, info: Info, first: First = 10) -> Any:
        rows, places = await info.context.loaders.rows(place_of(info), link, root.id, Window(page_size(first, 10)))
        return [make(row, -place[0]) for row, place in zip(rows, places, strict=True)]

    return resolved(resolve, description)


def scalar_field(query: ScalarQuery, description: str | None = None) -> Any:
    """Declare a field whose value a query gives for the parent's id."""

    async def resolve(root: Row, info: Info) -> Any:
        return await info.context.loaders.scalar(place_of(info), query, root.id)

    async def level(info: LevelInfo, rows: list[Row]) -> list[Any]:
        return await info.context.loaders.reader.scalars(query, [row.id for row in rows])

    return resolved(resolve, description, level)


def expression_field(model: type[Entity], value: SQLColumnExpression[Any], description: str | None = None) -> Any:
    """Declare a field whose value is an expression over the parent's own row."""
    return scalar_field(value_of(model, value), description)
