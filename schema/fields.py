"""Fields that follow a link. The attribute's annotation gives the type, and the link stays in the field's metadata."""

from collections.abc import Callable
from typing import Any

import strawberry
from sqlalchemy import SQLColumnExpression, select

from ..loaders.links import Fact, Link
from ..loaders.reader import Row, Window
from ..models.tables import Entity
from .connections import After, First, connect, page_size
from .context import Info, place_of
from .limits import DEFAULT_PAGE


def resolved(resolver: Callable[..., Any], description: str | None, link: Link | None = None) -> Any:
    """A field with this resolver, and with the type of the attribute that it is assigned to."""
    del resolver.__annotations__["return"]
    return strawberry.field(resolver=resolver, description=description, metadata={"link": link})


def one(link: Link, description: str | None = None) -> Any:
    async def resolve(root: Row, info: Info) -> Any:
        key = getattr(root, link.key)
        return None if key is None else await info.context.loaders.one(place_of(info), link, key)

    return resolved(resolve, description, link)


async def rows_of(info: Info, link: Link, parent: Row) -> list[Row]:
    return (await info.context.loaders.rows(place_of(info), link, getattr(parent, link.key), Window())).rows


def many(link: Link, description: str | None = None) -> Any:
    """A list that stays short by its nature."""

    async def resolve(root: Row, info: Info) -> Any:
        return await rows_of(info, link, root)

    return resolved(resolve, description, link)


def paged(link: Link, description: str | None = None) -> Any:
    def resolve(root: Row, info: Info, first: First = DEFAULT_PAGE, after: After = None) -> Any:
        return connect(info, link, root, first, after)

    return resolved(resolve, description, link)


def ranked(link: Link, make: Callable[[Row, int], Any], description: str) -> Any:
    """The top of a `by_score` link. `make` puts each row together with its score."""

    async def resolve(root: Row, info: Info, first: First = 10) -> Any:
        rows, places = await info.context.loaders.rows(place_of(info), link, root.id, Window(page_size(first, 10)))
        return [make(row, -place[0]) for row, place in zip(rows, places, strict=True)]

    return resolved(resolve, description, link)


def known(fact: Fact, description: str | None = None) -> Any:
    async def resolve(root: Row, info: Info) -> Any:
        return await info.context.loaders.fact(place_of(info), fact, root.id)

    return resolved(resolve, description)


def of_row(model: type[Entity], value: SQLColumnExpression[Any], description: str | None = None) -> Any:
    """A fact that is an expression over the parent's own row."""
    query = select(value).select_from(model).correlate(None)
    return known(Fact(lambda key: query.where(model.id == key).scalar_subquery()), description)
