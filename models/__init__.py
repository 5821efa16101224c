"""Tables, constraints, enums, and who may see each row."""

from ..migrations import released_names as released_names
