"""Accounts, tokens and roles."""

from datetime import datetime
from enum import StrEnum, auto

from sqlalchemy import ColumnElement, UniqueConstraint, false, true
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Mapped, MappedColumn, mapped_column

from .base import Base, Entity, Internal, Staffed, flag, refers_to, secret, short_text, stored_as_text
from .people import of_person_in_care
from .viewer import Permission, Viewer


class TokenKind(StrEnum):
    SIGN_IN = auto()
    API_KEY = auto()
    COMMAND_LINE = auto()
    PASSWORD_RESET = auto()
    CALENDAR = auto()


def _permissions() -> MappedColumn[list[Permission]]:
    return mapped_column(ARRAY(stored_as_text(Permission)), default=list)


class Account(Entity):
    person_id: Mapped[int] = refers_to("person", "CASCADE", unique=True)
    login: Mapped[str] = short_text(unique=True)
    password_hash: Mapped[str] = secret()

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        return of_person_in_care(cls.person_id, viewer, Permission.MEMBERS)


class Token(Entity):
    person_id: Mapped[int] = refers_to("person", "CASCADE", index=True)
    kind: Mapped[TokenKind]
    digest: Mapped[bytes] = secret(unique=True)
    name: Mapped[str | None]
    # An API key has these, at this library or at all, as far as its owner still has them.
    permissions: Mapped[list[Permission]] = _permissions()
    only_library_id: Mapped[int | None] = refers_to("library", "CASCADE")
    created_at: Mapped[datetime]
    expires_at: Mapped[datetime]

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        return true() if viewer.may(Permission.ADMINISTER, None) else viewer.owns(cls.person_id)


class SignInThrottle(Internal, Base):
    """Failed attempts at a login, whether or not it exists."""

    login_digest: Mapped[bytes] = mapped_column(primary_key=True)
    failures: Mapped[int]
    last_at: Mapped[datetime] = mapped_column(index=True)


class Role(Entity):
    name: Mapped[str] = short_text(unique=True)
    permissions: Mapped[list[Permission]] = _permissions()
    # It has every permission, those of later releases too.
    is_administrator: Mapped[bool] = flag()

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        return false() if viewer.is_guest else true()


class Grant(Staffed, Entity):
    __table_args__ = (UniqueConstraint("person_id", "library_id", "role_id", postgresql_nulls_not_distinct=True),)
    seen_with = (Permission.ADMINISTER,)

    person_id: Mapped[int] = refers_to("person", "CASCADE")
    role_id: Mapped[int] = refers_to("role", index=True)
    # Null for all libraries.
    library_id: Mapped[int | None] = refers_to("library", "CASCADE")
