"""Output types and their links, connections, limits and execution."""

from ..migrations import released_names as released_names
