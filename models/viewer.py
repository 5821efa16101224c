"""Who is asking, and what they may do."""

from dataclasses import dataclass
from enum import StrEnum, auto


class Permission(StrEnum):
    CATALOGUE = auto()
    ADMINISTER = auto()


@dataclass(frozen=True)
class Viewer:
    token_id: int | None = None
    permissions: frozenset[Permission] = frozenset()

    @property
    def is_guest(self) -> bool:
        return self == GUEST

    def may(self, permission: Permission) -> bool:
        return permission in self.permissions


GUEST = Viewer()
OPERATOR = Viewer(permissions=frozenset(Permission))
"""Whoever runs a command on the server: they can reach the database anyway."""
