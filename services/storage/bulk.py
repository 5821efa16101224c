"""Writing many rows in one statement. Rows travel as one JSON parameter, which is cheap to build and to send."""

from collections.abc import AsyncIterator, Iterable, Sequence
from contextlib import asynccontextmanager
from functools import cache
from typing import Any

from sqlalchemy import JSON, TableValuedAlias, bindparam, case, column, delete, func, select, text, update
from sqlalchemy.dialects.postgresql import Insert, insert

from ...models.tables import Base, Entity
from .database import ConnectionOrSession

Values = dict[str, Any]
_WAS = "was_"
_REPLICATION_ROLE = text(
    "SELECT set_config('session_replication_role', :role, true)"
    " WHERE has_parameter_privilege('session_replication_role', 'SET')"
)


def bytea(data: bytes) -> str:
    """Write bytes as the text that PostgreSQL reads as a bytea, since JSON cannot carry bytes."""
    return "\\x" + data.hex()


def _table_of(model: type[Base], names: Iterable[str]) -> TableValuedAlias:
    """Make a table with these columns of the model from the JSON parameter `rows`."""
    columns = [column(name, model.__table__.c[name.removeprefix(_WAS)].type) for name in names]
    recordset = func.json_to_recordset(bindparam("rows", type_=JSON))
    return recordset.table_valued(*columns).render_derived("given", with_types=True)


@asynccontextmanager
async def without_foreign_key_checks(connection: ConnectionOrSession) -> AsyncIterator[None]:
    """Skip foreign-key checks, where the role may; they are half the cost of inserting links.

    Only for rows whose keys were read or made under a lock that also guards their deletion. Nothing cascades meanwhile,
    so no entity may be deleted.
    """
    await connection.execute(_REPLICATION_ROLE, {"role": "replica"})
    yield
    await connection.execute(_REPLICATION_ROLE, {"role": "origin"})


async def new_ids(connection: ConnectionOrSession, model: type[Entity], count: int) -> list[int]:
    """Reserve ids for new rows, so that the rows can refer to each other before they are inserted."""
    if not count:
        return []
    sequence = f"{model.__tablename__}_id_seq"
    return list(await connection.scalars(select(func.nextval(sequence)).select_from(func.generate_series(1, count))))


async def insert_rows(
    connection: ConnectionOrSession, model: type[Base], rows: Sequence[Values], *, if_new: bool = False, **shared: Any
) -> None:
    """Insert rows that all have the same keys. With `if_new`, a row that is already there is passed over.

    `shared` gives the columns that have one value in all of them.
    """
    if rows:
        statement = _insert(model, tuple(rows[0]), tuple(shared), if_new)
        await connection.execute(statement, {"rows": rows, **{f"shared_{name}": shared[name] for name in shared}})


@cache
def _insert(model: type[Base], names: tuple[str, ...], shared: tuple[str, ...], if_new: bool) -> Insert:
    constants = [bindparam(f"shared_{name}", type_=model.__table__.c[name].type) for name in shared]
    values = select(_table_of(model, names), *constants)
    statement = insert(model.__table__).from_select([*names, *shared], values, include_defaults=False)
    return statement.on_conflict_do_nothing() if if_new else statement


async def delete_rows(connection: ConnectionOrSession, model: type[Base], rows: Sequence[Values]) -> None:
    """Delete the rows that match any of these in every column given."""
    if rows:
        table, given = model.__table__, _table_of(model, rows[0])
        matches = (table.c[name] == given.c[name] for name in rows[0])
        await connection.execute(delete(table).where(*matches), {"rows": rows})


async def update_rows(connection: ConnectionOrSession, model: type[Base], rows: Sequence[Values]) -> None:
    """Update rows by primary key. A column made by `unless_edited` is left alone if it no longer has its old value."""
    if not rows:
        return
    table, given = model.__table__, _table_of(model, rows[0])
    values: Values = {}
    for target in table.columns:
        if _WAS + target.name in given.c:
            is_unedited = target.is_not_distinct_from(given.c[_WAS + target.name])
            values[target.name] = case((is_unedited, given.c[target.name]), else_=target)
        elif target.name in given.c and not target.primary_key:
            values[target.name] = given.c[target.name]
    matches = (key == given.c[key.name] for key in table.primary_key)
    await connection.execute(update(table).values(values).where(*matches), {"rows": rows})


def unless_edited(old: Values, new: Values, names: Iterable[str] | None = None) -> Values:
    """Make a row for `update_rows` that takes each new value only where the stored value is still the old one."""
    return new | {_WAS + name: old.get(name) for name in names or new if name != "id"}
