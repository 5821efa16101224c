"""Accounts, tokens, roles and the change log."""

from __future__ import annotations

from datetime import datetime
from typing import Any

import strawberry
from sqlalchemy import exists, func, select

from ..loaders.links import by_key, foreign_key, reverse_key
from ..loaders.reader import Row
from ..models import tables as db
from ..models.access import SignInFailureReason, TokenKind
from ..models.core.change_log import Operation
from ..models.core.viewer import Permission
from ..services.access.roles import permissions_of
from ..services.storage import global_id
from . import graph
from .core.actors import Actor, actor
from .core.connections import Connection
from .core.describing import computed, described
from .core.fields import expression_field, one, paged
from .core.nodes import Node

strawberry.enum(Operation)
strawberry.enum(Permission, description="What staff may do. No permission implies another.")
strawberry.enum(TokenKind)
strawberry.enum(SignInFailureReason)
_MUST_ENROL = (
    select(db.Installation.requires_staff_totp).scalar_subquery()
    & ~db.Account.has_totp
    & exists().where(db.Grant.person_id == db.Account.person_id)
)


@strawberry.type
class Account(Node):
    login: str = described("In lower case; signing in takes any case.")
    person: graph.Person = one(foreign_key(db.Account.person_id))
    has_totp: bool = described("Whether signing in takes a code from an authenticator app.")
    must_enrol_totp: bool = expression_field(
        db.Account, _MUST_ENROL, "Whether they must set up an authenticator app before their roles give any permission."
    )
    recovery_codes_left: int = expression_field(db.Account, func.cardinality(db.Account.recovery_digests))


@strawberry.type(
    description="A change of e-mail address that waits. `personUpdate` with the password makes it at once."
)
class EmailChange(Node):
    new_email: str | None = described("Null if the address is to be removed.")
    is_mailed: bool = described("Whether a code for `emailChangeConfirm` is sent. False if there is no old address.")
    expires_at: datetime


@strawberry.type(description="The failed sign-ins of up to an hour that have one person, address and reason.")
class SignInFailure(Node):
    reason: SignInFailureReason
    address: str | None = described("The caller's IP address.")
    attempts: int
    first_at: datetime
    last_at: datetime
    person: graph.Person | None = one(foreign_key(db.SignInFailure.person_id), "Null if the login does not exist.")


@strawberry.type(description="A sign-in or an API key. Its secret is shown once, when it is made.")
class Token(Node):
    kind: TokenKind
    name: str | None
    permissions: list[Permission] = described("An API key's permissions. They apply as far as its owner has them.")
    created_at: datetime
    expires_at: datetime
    library: graph.Library | None = one(foreign_key(db.Token.only_library_id), "If an API key is for one library only.")
    person: graph.Person | None = one(foreign_key(db.Token.person_id))


@strawberry.type
class Role(Node):
    name: str
    is_administrator: bool = described("True of the built-in role that has every permission.")
    grants: Connection[Grant] = paged(reverse_key(db.Grant.role_id))

    @strawberry.field
    @staticmethod
    def permissions(row: strawberry.Parent[Row]) -> list[Permission]:
        return permissions_of(row)


@strawberry.type(description="A person's role, at one library or at all.")
class Grant(Node):
    role: Role = one(foreign_key(db.Grant.role_id))
    person: graph.Person | None = one(foreign_key(db.Grant.person_id))
    library: graph.Library | None = one(foreign_key(db.Grant.library_id), "Null for all libraries.")


@strawberry.type(description="One write to one entity.")
class Change:
    at: datetime
    action: str = described("The mutation or command.")
    operation: Operation
    actor: Actor | None = actor(db.Change.actor_id, "Null for a guest or an import.")
    token: Token | None = one(by_key(db.Token, "token_id"), "Null once revoked.")

    @computed("The name of its type, such as `Work`.")
    @staticmethod
    def entity(row: strawberry.Parent[Row]) -> str:
        return db.MODELS[row.entity].__name__

    @strawberry.field
    @staticmethod
    def entity_id(row: strawberry.Parent[Row]) -> strawberry.ID:
        model: Any = db.MODELS[row.entity]
        return strawberry.ID(global_id(model, row.entity_id))
