"""Bytes to plain records and back, with no database."""

from ..migrations import released_names as released_names
