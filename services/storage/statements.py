"""Reads that are sent again and again: compiled once, and run on the driver with nothing in between."""

from asyncio import Semaphore
from collections.abc import Awaitable, Callable, Sequence
from functools import cache, cached_property
from typing import Any

from psycopg import AsyncConnection, AsyncCursor, OperationalError
from psycopg.pq import TransactionStatus
from sqlalchemy import ARRAY, Dialect, Enum, Select
from sqlalchemy.types import TypeEngine

from .connecting import set_up_async

_MOST_CURSORS = 100
Columns = list[Sequence[Any]]
"""A result by column, since each column is converted in one pass."""


class Statement:
    """A query with its compiled form. It is compiled only on its second use, since many are used just once."""

    def __init__(self, query: Select[*tuple[Any, ...]]) -> None:
        self.query, self.uses = query, 0
        self._text = ""
        self._constants: dict[str, Any] = {}
        self._callables: dict[str, Callable[[], Any]] = {}
        self._binders: dict[str, Any] = {}
        self._converters: list[tuple[int, Callable[[Any], Any]]] | None = None

    def _compile(self, dialect: Dialect, parameters: dict[str, Any]) -> None:
        compiled = self.query.compile(dialect=dialect)
        state = compiled.construct_expanded_state(parameters)
        binds = {name: bind for bind, name in compiled.bind_names.items()}
        binders = {name: bind.type.dialect_impl(dialect).bind_processor(dialect) for name, bind in binds.items()}
        self._binders = {name: it for name, it in (binders | dict(state.processors)).items() if it}
        self._callables = {name: bind.callable for name, bind in binds.items() if bind.callable}
        self._constants, self._text = self._bound(dict(state.parameters)), state.statement

    def _bound(self, values: dict[str, Any]) -> dict[str, Any]:
        return {name: self._binders[name](it) if name in self._binders else it for name, it in values.items()}

    async def run(self, connection: "Connection", dialect: Dialect, parameters: dict[str, Any]) -> Columns:
        if not self._text:
            self._compile(dialect, parameters)
        given = self._bound(parameters | {name: read() for name, read in self._callables.items()})
        cursor = connection.cursor_for(self)
        await cursor.execute(self._text, self._constants | given, prepare=True)
        columns: Columns = [*zip(*await cursor.fetchall(), strict=True)]
        if self._converters is None:
            described = zip(self.query.selected_columns, cursor.description or (), strict=True)
            found = (_converter(it.type, dialect, sent.type_code) for it, sent in described)
            self._converters = [(index, convert) for index, convert in enumerate(found) if convert]
        if cursor.pgresult:
            cursor.pgresult.clear()
        for index, convert in self._converters if columns else ():
            columns[index] = [*map(convert, columns[index])]
        return columns


def _converter(type_: TypeEngine[Any], dialect: Dialect, code: int) -> Callable[[Any], Any] | None:
    """Return the function that converts a column's values, if they need one.

    It is SQLAlchemy's own, except that a plain array needs none, and that an enum's few results are cached.
    """
    if isinstance(type_, ARRAY) and not isinstance(type_.item_type, Enum):
        return None
    convert = type_.dialect_impl(dialect).result_processor(dialect, code)
    return cache(convert) if convert and isinstance(type_, Enum) else convert


class Connection(AsyncConnection[Any]):
    @cached_property
    def _cursors(self) -> dict[Statement, AsyncCursor[Any]]:
        return {}

    def cursor_for(self, statement: Statement) -> AsyncCursor[Any]:
        """A cursor that runs one statement again keeps the loaders that it found for its columns."""
        if statement not in self._cursors:
            if len(self._cursors) >= _MOST_CURSORS:
                self._cursors.clear()
            self._cursors[statement] = self.cursor()
        return self._cursors[statement]


class Connections:
    """A pool that connects in the caller's own task, so that an outage is an error at once and ends when it ends.

    psycopg's own pool connects in the background, with a back-off, and leaves callers to wait out a timeout.
    """

    def __init__(self, arguments: dict[str, Any], size: int, setting_up: str = "", statement_seconds: int = 0) -> None:
        """`setting_up` is SQL for each new connection to run, after it has been given the usual settings."""
        self._arguments, self._setting_up, self._statement_seconds = arguments, setting_up, statement_seconds
        self._idle: list[Connection] = []
        self._free_slots = Semaphore(size)

    async def _connect(self) -> Connection:
        connection = await Connection.connect(**self._arguments)
        try:
            await set_up_async(connection, self._statement_seconds)
            if self._setting_up:
                await connection.execute(self._setting_up)
        except BaseException:
            await connection.close()
            raise
        return connection

    async def use(self, work: Callable[[Connection], Awaitable[Columns]]) -> Columns:
        """Run the work on a connection from the pool.

        If an idle connection proves dead, the work is tried on the next.
        """
        async with self._free_slots:
            while True:
                is_new = not self._idle
                connection = await self._connect() if is_new else self._idle.pop()
                try:
                    return await work(connection)
                except OperationalError:
                    if is_new or not connection.closed:
                        raise
                finally:
                    if connection.pgconn.transaction_status == TransactionStatus.IDLE:
                        self._idle.append(connection)
                    else:
                        await connection.close()

    async def close(self) -> None:
        while self._idle:
            await self._idle.pop().close()
