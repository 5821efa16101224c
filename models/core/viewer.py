"""Who is asking, and what they may do."""

from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import Any

from sqlalchemy import ColumnElement, SQLColumnExpression, false, true


class Permission(StrEnum):
    CATALOGUE = auto()
    CIRCULATE = auto()
    OVERRIDE = auto()
    MEMBERS = auto()
    IDENTITY_DOCUMENTS = auto()
    BOOKINGS = auto()
    EVENTS = auto()
    PRINTING = auto()
    ACQUISITIONS = auto()
    PERSONNEL = auto()
    SALARIES = auto()
    CANDIDATES = auto()
    ADMINISTER = auto()


Right = tuple[Permission, int | None]
"""A permission at one library, or with None at all of them."""

DESK_PERMISSIONS = (Permission.MEMBERS, Permission.CIRCULATE)
"""Either of these permissions lets staff see a library's members."""


@dataclass
class Caller:
    """Where a request comes from. Signing in may give it a device, which the answer then sets as a cookie."""

    address: str | None = None
    device: str | None = field(default=None, repr=False)
    is_remembered: bool = False


@dataclass(frozen=True)
class Viewer:
    """Whoever a request acts for, with their permissions."""

    actor_id: int | None = None
    """The person who answers for what is done."""
    token_id: int | None = None
    rights: frozenset[Right] = frozenset()
    own_ids: frozenset[int] = frozenset()
    """The persons whose data is the viewer's own: themself and their wards. An API key has none."""
    caller: Caller = field(default_factory=Caller, compare=False)

    @property
    def is_guest(self) -> bool:
        return self == GUEST

    @property
    def person_id(self) -> int | None:
        """The id of the person who is signed in. It is None for a guest or an API key."""
        return self.actor_id if self.actor_id in self.own_ids else None

    def may(self, permission: Permission, library_id: int | None) -> bool:
        """Say whether the viewer has the permission at the library, or with None at all libraries."""
        return (permission, None) in self.rights or (permission, library_id) in self.rights

    def may_somewhere(self, permission: Permission) -> bool:
        return any(held is permission for held, _ in self.rights)

    def libraries(self, *permissions: Permission) -> list[int]:
        """Return the libraries that the viewer's rights name for these permissions.

        A right at all libraries names none.
        """
        return sorted({library for held, library in self.rights if held in permissions and library is not None})

    def works_at(self, library: SQLColumnExpression[Any], *permissions: Permission) -> ColumnElement[bool]:
        """Return the condition that the viewer has one of these permissions at that library."""
        if any(self.may(permission, None) for permission in permissions):
            return true()
        return library.in_(ids) if (ids := self.libraries(*permissions)) else false()

    def owns(self, person: SQLColumnExpression[Any]) -> ColumnElement[bool]:
        """Return the condition that the person is the viewer, or one of their wards."""
        return person.in_(sorted(self.own_ids)) if self.own_ids else false()


GUEST = Viewer()
OPERATOR = Viewer(rights=frozenset((permission, None) for permission in Permission))
"""Whoever runs a command on the server. They have every permission, since they can reach the database anyway."""
