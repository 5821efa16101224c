"""A backup's list of tables and sequences. It is read from the database, not the models, so it suits any format."""

from datetime import datetime
from typing import Any

from msgspec import Struct
from psycopg import Connection as Driver
from psycopg import sql
from sqlalchemy import Connection, text

MANIFEST = "manifest.json"
_TABLES = text("""
    SELECT relname, array_agg(attname::text ORDER BY attnum)
    FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
    WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema()) AND relkind = 'r'
        AND relname <> 'alembic_version' AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
    GROUP BY relname ORDER BY relname
""")
_SEQUENCES = text("SELECT sequencename, last_value FROM pg_sequences WHERE schemaname = current_schema()")
_PLAIN_VALUES = text("""
    SELECT set_config('DateStyle', 'ISO', true), set_config('extra_float_digits', '3', true),
        set_config('statement_timeout', '0', true), set_config('idle_in_transaction_session_timeout', '0', true)
""")


class Table(Struct):
    columns: list[str]
    rows: int


class Manifest(Struct):
    format: str
    made_at: datetime
    tables: dict[str, Table]
    sequences: dict[str, int | None]


def tables_of(connection: Connection) -> dict[str, list[str]]:
    """Return the database's tables, each with the columns that it stores."""
    return dict(connection.execute(_TABLES).all())


def sequences_of(connection: Connection) -> dict[str, int | None]:
    """Return the last value of each sequence, or None for one that has never been used."""
    return dict(connection.execute(_SEQUENCES).all())


def ready_to_copy(connection: Connection) -> Driver[Any]:
    """Prepare the transaction for COPY, and return the driver's own connection.

    Values are then written the same way whatever the server's settings, and no time limit applies.
    """
    connection.execute(_PLAIN_VALUES)
    driver = connection.connection.dbapi_connection
    assert isinstance(driver, Driver)
    return driver


def copy_statement(table: str, columns: list[str], direction: str) -> sql.Composed:
    names = sql.SQL(", ").join(map(sql.Identifier, columns))
    return sql.SQL("COPY {} ({}) {}").format(sql.Identifier(table), names, sql.SQL(direction))


def archive_name_for(table: str) -> str:
    """Return the name of the file in the archive that holds a table's rows."""
    return f"tables/{table}.tsv"
