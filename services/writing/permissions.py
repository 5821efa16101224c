"""What a mutation requires of the viewer, in general and of each row that it changes."""

from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncSession

from ...models.core.base import LIBRARY_KEYS
from ...models.core.viewer import Permission, Viewer
from ...models.tables import Base, Library, Person
from ..errors import Forbidden, Unauthenticated


class RequiredPermission(NamedTuple):
    permission: Permission
    or_owner: bool = False
    """If true, a person may also act on their own rows and their wards' without the permission."""
    everywhere: bool = False
    """If true, the action concerns all libraries, so a permission at one is not enough."""

    def admit(self, viewer: Viewer, action: str) -> None:
        """Raise unless the viewer may try the action at all. Its rows are checked later, by `covers`."""
        if viewer.is_guest:
            raise Unauthenticated(f"`{action}` needs a token: send it as `Authorization: Bearer`.")
        is_staff = viewer.may(self.permission, None) if self.everywhere else viewer.may_somewhere(self.permission)
        if not is_staff and not (self.or_owner and viewer.own_ids):
            where = " at all libraries" if self.everywhere else ""
            raise Forbidden(f"`{action}` needs the {self.permission} permission{where}.")

    def admit_at(self, viewer: Viewer, action: str, library_id: int) -> None:
        """Raise unless the viewer has the permission at this library."""
        self.admit(viewer, action)
        if not viewer.may(self.permission, library_id):
            raise Forbidden(f"`{action}` needs the {self.permission} permission at that library.")

    async def covers(self, session: AsyncSession, viewer: Viewer, row: Base) -> bool:
        """Say whether the viewer may act on this row, as its owner or by the permission at its library."""
        person_id = row.id if isinstance(row, Person) else getattr(row, "person_id", None)
        if self.or_owner and person_id in viewer.own_ids:
            return True
        if self.everywhere:
            return viewer.may(self.permission, None)
        if isinstance(row, Library):
            return viewer.may(self.permission, row.id)
        if "library_id" in row.__table__.c:
            return any(viewer.may(self.permission, getattr(row, key)) for key in LIBRARY_KEYS if hasattr(row, key))
        if person_id is not None:
            in_care = select(Person.id).where(Person.id == person_id, Person.in_care_of(viewer, self.permission))
            return await session.scalar(in_care) is not None
        return viewer.may_somewhere(self.permission)
