"""Root queries and mutations, each with its input beside it."""

from ..migrations import released_names as released_names
