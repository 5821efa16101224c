"""Relay connections. A page is read only if its rows are asked for, and counted only if its total is."""

from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Sequence
from typing import Annotated, Any, Generic, NamedTuple, TypeVar

import strawberry

from ..loaders import cursors
from ..loaders.links import Link
from ..loaders.reader import Row, Window
from ..services.refusals import LimitExceeded, RequestError
from .context import Info, place_of
from .describing import computed
from .limits import DEFAULT_PAGE, LARGEST_PAGE

T = TypeVar("T")
First = Annotated[int | None, strawberry.argument(description=f"The size of the page, at most {LARGEST_PAGE}.")]
After = Annotated[str | None, strawberry.argument(description="The `endCursor` of the page before.")]


@strawberry.type
class PageInfo:
    has_next_page: bool
    has_previous_page: bool
    start_cursor: str | None
    end_cursor: str | None


@strawberry.type
class Edge(Generic[T]):
    node: T
    cursor: str


class Page(NamedTuple):
    rows: Sequence[Any]
    cursor_at: Callable[[int], str]
    has_next: bool
    has_previous: bool

    def info(self) -> PageInfo:
        return PageInfo(
            has_next_page=self.has_next,
            has_previous_page=self.has_previous,
            start_cursor=self.cursor_at(0) if self.rows else None,
            end_cursor=self.cursor_at(len(self.rows) - 1) if self.rows else None,
        )


class Pages(ABC):
    """Where a connection gets its rows."""

    @abstractmethod
    async def page(self) -> Page: ...

    @abstractmethod
    def count(self) -> Awaitable[int]: ...


@strawberry.type
class Connection(Generic[T]):
    pages: strawberry.Private[Pages]

    @strawberry.field
    async def nodes(self) -> list[T]:
        return list((await self.pages.page()).rows)

    @strawberry.field
    async def edges(self) -> list[Edge[T]]:
        page = await self.pages.page()
        return [Edge(node=row, cursor=page.cursor_at(index)) for index, row in enumerate(page.rows)]

    @strawberry.field
    async def page_info(self) -> PageInfo:
        return (await self.pages.page()).info()

    @computed("Across all pages.")
    async def total_count(self) -> int:
        return await self.pages.count()


def page_size(first: int | None, default: int = DEFAULT_PAGE) -> int:
    if first is None:
        return default
    if first < 0:
        raise RequestError("`first` must not be negative.")
    if first > LARGEST_PAGE:
        raise LimitExceeded(f"`first` is {first}; a page holds at most {LARGEST_PAGE}.")
    return first


class LinkPages(Pages):
    def __init__(self, info: Info, link: Link, key: int, first: int | None, after: str | None) -> None:
        self.loaders, self.place = info.context.loaders, place_of(info)
        self.link, self.key, self.size = link, key, page_size(first)
        self.after = None if after is None else cursors.decode(after, *cursors.shape_of(link))

    async def page(self) -> Page:
        rows, places = await self.loaders.rows(self.place, self.link, self.key, Window(self.size + 1, self.after))

        def cursor_at(index: int) -> str:
            return cursors.encode(cursors.shape_of(self.link)[0], places[index])

        return Page(rows[: self.size], cursor_at, len(rows) > self.size, self.after is not None)

    def count(self) -> Awaitable[int]:
        return self.loaders.count(self.place, self.link, self.key)


def connect(info: Info, link: Link, parent: Row | None, first: int | None, after: str | None) -> Connection[Any]:
    """A page of the link for this parent, or of a listing for none."""
    key = 0 if parent is None else getattr(parent, link.key) or 0
    return Connection(pages=LinkPages(info, link, key, first, after))
