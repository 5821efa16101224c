"""The library's rules."""

from ..migrations import released_names as released_names
