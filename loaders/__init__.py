"""Batched reads for one viewer."""

from ..migrations import released_names as released_names
