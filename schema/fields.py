"""Fields that follow a link. The attribute's annotation gives the type, and the link stays in the field's metadata."""

from collections.abc import Callable
from typing import Any

import strawberry

from ..loaders.links import Link
from ..loaders.reader import Row, Window
from .connections import After, First, connect
from .context import Info, place_of
from .limits import DEFAULT_PAGE


def linked(resolver: Callable[..., Any], link: Link, description: str | None) -> Any:
    """A field with this resolver, and with the type of the attribute that it is assigned to."""
    del resolver.__annotations__["return"]
    return strawberry.field(resolver=resolver, description=description, metadata={"link": link})


def one(link: Link, description: str | None = None) -> Any:
    async def resolve(root: Row, info: Info) -> Any:
        key = getattr(root, link.key)
        return None if key is None else await info.context.loaders.one(place_of(info), link, key)

    return linked(resolve, link, description)


async def rows_of(info: Info, link: Link, parent: Row) -> list[Row]:
    return (await info.context.loaders.rows(place_of(info), link, getattr(parent, link.key), Window())).rows


def many(link: Link, description: str | None = None) -> Any:
    """A list that stays short by its nature."""

    async def resolve(root: Row, info: Info) -> Any:
        return await rows_of(info, link, root)

    return linked(resolve, link, description)


def paged(link: Link, description: str | None = None) -> Any:
    def resolve(root: Row, info: Info, first: First = DEFAULT_PAGE, after: After = None) -> Any:
        return connect(info, link, root, first, after)

    return linked(resolve, link, description)
