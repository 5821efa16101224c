"""What must hold in the database. Each check comes with damage that it must notice, done and then rolled back."""

from collections.abc import Callable
from functools import partial
from typing import Any

import psycopg

from .client import Write
from .rig import Broken

Connection = psycopg.Connection[Any]
_NOTICE = "person_id, library_id, card_library_id, hold_id, kind, subject, contents, created_at, occasion"
_INVARIANTS = {
    "a copy is on loan exactly if it has one open loan": (
        """SELECT FROM item WHERE (status = 'on_loan')::int
            <> (SELECT count(*) FROM loan WHERE item_id = item.id AND closed_at IS NULL)""",
        "UPDATE item SET status = 'on_loan'",
    ),
    "a copy is on the hold shelf exactly if one hold is ready with it": (
        """SELECT FROM item WHERE (status = 'on_hold_shelf')::int
            <> (SELECT count(*) FROM hold WHERE item_id = item.id AND status = 'ready')""",
        "UPDATE hold SET status = 'waiting'",
    ),
    "a ready hold has one notice": (
        """SELECT FROM hold WHERE status = 'ready'
            AND (SELECT count(*) FROM notification WHERE hold_id = hold.id AND kind = 'hold_ready') <> 1""",
        "DELETE FROM notification",
    ),
    "no notice is in an inbox twice": (
        "SELECT FROM notification GROUP BY person_id, kind, hold_id, subject, occasion HAVING count(*) > 1",
        f"INSERT INTO notification ({_NOTICE}) SELECT {_NOTICE} FROM notification",
    ),
    "a member waits for a work only once": (
        "SELECT FROM hold WHERE closed_at IS NULL GROUP BY person_id, work_id HAVING count(*) > 1",
        "UPDATE hold SET person_id = (SELECT min(id) FROM person), work_id = (SELECT min(id) FROM work)",
    ),
    "no bookings overlap": (
        """SELECT FROM booking a JOIN booking b ON a.room_id = b.room_id AND a.id < b.id
            WHERE (a.starts_at, a.ends_at) OVERLAPS (b.starts_at, b.ends_at)""",
        """ALTER TABLE booking DROP CONSTRAINT booking_overlap;
            UPDATE booking SET starts_at = '2000-01-01', room_id = (SELECT min(id) FROM room)""",
    ),
    "a fee that is sent again is charged once": (
        "SELECT FROM ledger_entry GROUP BY note HAVING count(*) > 1",
        """INSERT INTO ledger_entry (library_id, card_library_id, kind, amount, currency, note, at)
            SELECT library_id, card_library_id, kind, amount, currency, note, at FROM ledger_entry""",
    ),
    "every loan is in the change log": (
        "SELECT id FROM loan EXCEPT SELECT entity_id FROM change WHERE entity = 'loan'",
        "DELETE FROM change WHERE entity = 'loan'",
    ),
}


def _proven(connection: Connection, name: str, count: Callable[[], int], damage: str) -> int:
    found = count()
    with connection.transaction(force_rollback=True):
        connection.execute(damage)
        if not found and not count():
            raise Broken(f"The check that {name} had nothing to look at.")
    return found


def lost_writes(connection: Connection, writes: list[Write]) -> int:
    def count() -> int:
        return sum(
            not connection.execute(f'SELECT FROM "{table}" WHERE id = {key} AND {condition}').rowcount
            for table, key, condition in writes
        )

    return _proven(connection, "no write is lost", count, "DELETE FROM booking")


def broken_invariants(connection: Connection) -> dict[str, int]:
    """How many rows break each."""

    def count(query: str) -> int:
        return connection.execute(query).rowcount

    return {
        f"rows against “{name}”": _proven(connection, name, partial(count, query), damage)
        for name, (query, damage) in _INVARIANTS.items()
    }
