"""Reaching PostgreSQL: connections, locks, bulk writes, ids and the change log. It knows no area of the library."""

from .bulk import Values, delete_rows, insert_rows, new_ids, update_rows
from .change_log import ChangeSet
from .database import ConnectionOrSession, Database
from .ids import global_id, id_of, key_of, lookup_key, parse_id
from .locks import Lock, take_lock
