"""Accounts, tokens and roles."""

from datetime import datetime
from enum import StrEnum, auto

from sqlalchemy import ColumnElement, UniqueConstraint, false, true
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Mapped, MappedColumn, mapped_column

from .core.base import (
    Base,
    Entity,
    Internal,
    SeenByStaff,
    actor,
    flag,
    refers_to,
    secret,
    short_text,
    sparse_index,
    stored_as_text,
)
from .core.viewer import Permission, Viewer
from .people.persons import of_person_in_care


class TokenKind(StrEnum):
    SIGN_IN = auto()
    API_KEY = auto()
    COMMAND_LINE = auto()
    PASSWORD_RESET = auto()
    CALENDAR = auto()


class SignInFailureReason(StrEnum):
    UNKNOWN_LOGIN = auto()
    WRONG_PASSWORD = auto()
    WRONG_CODE = auto()
    TOO_MANY_ATTEMPTS = auto()


def _permissions() -> MappedColumn[list[Permission]]:
    return mapped_column(ARRAY(stored_as_text(Permission)), default=list)


class Account(Entity):
    person_id: Mapped[int] = refers_to("person", "CASCADE", unique=True)
    login: Mapped[str] = short_text(unique=True)
    password_hash: Mapped[str] = secret()
    # A secret without `has_totp` is an enrolment that has not been confirmed.
    has_totp: Mapped[bool] = flag()
    totp_secret: Mapped[str | None] = secret()
    # The time step of the last code that was taken. No code up to it is taken again.
    totp_last_step: Mapped[int | None] = secret()
    recovery_digests: Mapped[list[str]] = secret(default=list, server_default="{}")

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        return of_person_in_care(cls.person_id, viewer, Permission.MEMBERS)


class Token(Entity):
    __table_args__ = (sparse_index("token", "issued_by_id"),)

    person_id: Mapped[int] = refers_to("person", "CASCADE", index=True)
    kind: Mapped[TokenKind]
    digest: Mapped[bytes] = secret(unique=True)
    name: Mapped[str | None]
    # An API key has these permissions, at this library or at all, as far as its owner still has them.
    permissions: Mapped[list[Permission]] = _permissions()
    only_library_id: Mapped[int | None] = refers_to("library", "CASCADE")
    created_at: Mapped[datetime]
    expires_at: Mapped[datetime]
    # Kept only for staff sign-ins, and only while there is an idle limit.
    last_used_at: Mapped[datetime | None] = secret()
    # Whoever asked for a reset code on another's behalf.
    issued_by_id: Mapped[int | None] = actor()

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        return true() if viewer.may(Permission.ADMINISTER, None) else viewer.owns(cls.person_id)


class SignInThrottle(Internal, Base):
    """A counter of attempts, such as those at one login from one address. Its key is the digest of its name."""

    login_digest: Mapped[bytes] = mapped_column(primary_key=True)
    failures: Mapped[int]
    last_at: Mapped[datetime] = mapped_column(index=True)


class KnownSource(Internal, Base):
    """A device or an address from which an account's owner has signed in."""

    account_id: Mapped[int] = refers_to("account", "CASCADE", primary_key=True)
    digest: Mapped[bytes] = secret(primary_key=True)
    last_at: Mapped[datetime] = mapped_column(index=True)


class SignInFailure(Entity):
    """A count of the failed sign-ins, over up to an hour, that have the same person, address and reason."""

    person_id: Mapped[int | None] = refers_to("person", "CASCADE", index=True)
    address: Mapped[str | None]
    reason: Mapped[SignInFailureReason]
    attempts: Mapped[int]
    first_at: Mapped[datetime] = mapped_column(index=True)
    last_at: Mapped[datetime]

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        return true() if viewer.may(Permission.ADMINISTER, None) else viewer.owns(cls.person_id)


class EmailChange(Entity):
    """A change of a person's e-mail address that waits for confirmation."""

    person_id: Mapped[int] = refers_to("person", "CASCADE", unique=True)
    requested_by_id: Mapped[int | None] = actor()
    new_email: Mapped[str | None] = short_text()
    is_mailed: Mapped[bool] = flag()
    # The mail in the outbox that is to carry the code.
    mail_id: Mapped[int | None] = refers_to("mail", "SET NULL", index=True)
    code_digest: Mapped[bytes | None] = secret(unique=True)
    expires_at: Mapped[datetime]

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        return of_person_in_care(cls.person_id, viewer, Permission.MEMBERS)


class Role(Entity):
    name: Mapped[str] = short_text(unique=True)
    permissions: Mapped[list[Permission]] = _permissions()
    # The administrator's role has every permission, those of later releases too.
    is_administrator: Mapped[bool] = flag()

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        return false() if viewer.is_guest else true()


class Grant(SeenByStaff, Entity):
    __table_args__ = (UniqueConstraint("person_id", "library_id", "role_id", postgresql_nulls_not_distinct=True),)
    seen_with = (Permission.ADMINISTER,)

    person_id: Mapped[int] = refers_to("person", "CASCADE")
    role_id: Mapped[int] = refers_to("role", index=True)
    # Null for all libraries.
    library_id: Mapped[int | None] = refers_to("library", "CASCADE")
