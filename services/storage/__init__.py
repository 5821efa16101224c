"""Reaching PostgreSQL: connections, locks, bulk writes, ids and the change log. It knows no area of the library."""
