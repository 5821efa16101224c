"""Relay connections. A page is read only if its rows are asked for, and counted only if its total is."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Hashable, Sequence
from typing import Annotated, Any, Generic, NamedTuple, TypeVar

import strawberry

from ...loaders import cursors
from ...loaders.batching import Loaders
from ...loaders.links import Link
from ...loaders.reader import Found, Row, Window
from ...services.errors import LimitExceeded, RequestError
from ..execution.context import Info, place_of
from ..execution.limits import DEFAULT_PAGE, LARGEST_PAGE
from ..execution.plans import BELOW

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

    def edges(self) -> list[Edge[Any]]:
        return [Edge(node=row, cursor=self.cursor_at(index)) for index, row in enumerate(self.rows)]

    def info(self) -> PageInfo:
        return PageInfo(
            has_next_page=self.has_next,
            has_previous_page=self.has_previous,
            start_cursor=self.cursor_at(0) if self.rows else None,
            end_cursor=self.cursor_at(len(self.rows) - 1) if self.rows else None,
        )


class Pages(ABC):
    """The source from which a connection gets its page and its count."""

    paging: "Paging | None" = None
    key = 0

    @abstractmethod
    async def page(self) -> Page: ...

    @abstractmethod
    def count(self) -> Awaitable[int]: ...


async def _pages(connections: list["Connection[Any]"]) -> list[Page]:
    """Read the page of each connection in a level.

    They all come from one field, so either they all page one link in the same way, or none does.
    """
    sources = [it.pages for it in connections]
    if paging := _shared_paging(sources):
        return [*map(paging.page_of, await paging.read(sources))]
    return await asyncio.gather(*(it.page() for it in sources))


def _shared_paging(sources: list[Pages]) -> "Paging | None":
    """Return the paging that all the sources have in common, or None if they differ."""
    paging = sources[0].paging
    return paging if all(it.paging is paging or it.paging == paging for it in sources) else None


def _from_page(read: Callable[[Page], Any], uses: tuple[str, ...] | None = None) -> Any:
    async def level(_: Info, connections: list["Connection[Any]"]) -> list[Any]:
        return [*map(read, await _pages(connections))]

    return strawberry.field(metadata={"level": level, "uses": uses})


async def _nodes(_: Info, connections: list["Connection[Any]"]) -> list[Any]:
    """Read the rows of each connection in a level. This is the commonest field of all, so it skips making pages."""
    sources = [it.pages for it in connections]
    if paging := _shared_paging(sources):
        return [it.rows[: paging.size] for it in await paging.read(sources)]
    return [it.rows for it in await _pages(connections)]


async def _counts(_: Info, connections: list["Connection[Any]"]) -> list[int]:
    sources = [it.pages for it in connections]
    if paging := _shared_paging(sources):
        return await paging.loaders.reader.counts(paging.link, [it.key for it in sources])
    return await asyncio.gather(*(it.count() for it in sources))


@strawberry.type
class Connection(Generic[T]):
    pages: strawberry.Private[Pages]

    @strawberry.field(metadata={"level": _nodes, "uses": BELOW})  # type: ignore[untyped-decorator]
    async def nodes(self) -> list[T]:
        return list((await self.pages.page()).rows)

    @_from_page(Page.edges)  # type: ignore[untyped-decorator]
    async def edges(self) -> list[Edge[T]]:
        return (await self.pages.page()).edges()

    @_from_page(Page.info, uses=())  # type: ignore[untyped-decorator]
    async def page_info(self) -> PageInfo:
        return (await self.pages.page()).info()

    @strawberry.field(description="Across all pages.", metadata={"level": _counts, "uses": ()})  # type: ignore[untyped-decorator]
    async def total_count(self) -> int:
        return await self.pages.count()


def page_size(first: int | None, default: int = DEFAULT_PAGE) -> int:
    """Check the `first` argument, and return the number of rows that it asks for."""
    if first is None:
        return default
    if first < 0:
        raise RequestError("`first` must not be negative.")
    if first > LARGEST_PAGE:
        raise LimitExceeded(f"`first` is {first}; a page holds at most {LARGEST_PAGE}.")
    return first


class Paging(NamedTuple):
    """One place in a query, and which of its link's rows it wants for each parent."""

    loaders: Loaders
    place: Hashable
    link: Link
    size: int
    window: Window

    @classmethod
    def of(
        cls, info: Info, link: Link, first: int | None, after: str | None, columns: frozenset[str] | None = None
    ) -> "Paging":
        size, start = page_size(first), None if after is None else cursors.decode(after, *cursors.shape_of(link))
        return cls(info.context.loaders, place_of(info), link, size, Window(size + 1, start, columns))

    def read(self, sources: list[Pages]) -> Awaitable[list[Found]]:
        return self.loaders.level(self.place, self.link, [it.key for it in sources], self.window)

    def page_of(self, found: Found) -> Page:
        def cursor_at(index: int) -> str:
            return cursors.encode(cursors.shape_of(self.link)[0], found.places[index])

        return Page(found.rows[: self.size], cursor_at, len(found.rows) > self.size, self.window.after is not None)


class LinkPages(Pages):
    paging: Paging

    def __init__(self, paging: Paging, key: int) -> None:
        self.paging, self.key = paging, key

    async def page(self) -> Page:
        paging = self.paging
        return paging.page_of(await paging.loaders.rows(paging.place, paging.link, self.key, paging.window))

    def count(self) -> Awaitable[int]:
        return self.paging.loaders.count(self.paging.place, self.paging.link, self.key)


def connect(info: Info, link: Link, parent: Row | None, first: int | None, after: str | None) -> Connection[Any]:
    """Return a connection to the link's rows for this parent. A listing has None for its parent."""
    key = 0 if parent is None else getattr(parent, link.key) or 0
    return Connection(pages=LinkPages(Paging.of(info, link, first, after), key))
