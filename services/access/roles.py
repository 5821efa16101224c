"""Roles, grants and API keys. Nobody gives, takes or takes over more than they hold."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Literal

from ...models import tables as db
from ...models.access import TokenKind
from ...models.core.viewer import Permission, Right
from ..errors import Forbidden
from ..writing import ErrorCode, Field, Given, Transaction, without, write
from .tokens import grants_of, keep_token_alive, new_token, rights_in

_LONGEST_KEY_DAYS = 3650


def _require(transaction: Transaction, rights: Iterable[Right], message: str) -> None:
    if not all(transaction.viewer.may(*right) for right in rights):
        raise Forbidden(message)


def permissions_of(role: db.Role) -> list[Permission]:
    return [*Permission] if role.is_administrator else role.permissions or []


async def require_no_more_powerful(transaction: Transaction, person_id: int) -> None:
    """Raise Forbidden if another person holds a permission that the viewer lacks.

    Whoever can set a person's password or e-mail address can become them.
    """
    if person_id != transaction.viewer.person_id:
        rights = rights_in(await transaction.session.execute(grants_of(person_id)))
        _require(transaction, rights, "This person holds permissions that you do not.")


def require_role(transaction: Transaction, role: db.Role, library_id: int | None) -> None:
    """Raise Forbidden unless the viewer holds all of a role's permissions at a library or, with None, everywhere."""
    rights = ((permission, library_id) for permission in permissions_of(role))
    _require(transaction, rights, "This role has permissions that you do not hold there.")


def require_changeable(transaction: Transaction, role: db.Role) -> db.Role:
    """Return the role, unless it is built in or has permissions that the viewer lacks."""
    require_role(transaction, role, None)
    if role.is_administrator:
        transaction.stop(ErrorCode.INVALID, "The administrator's role is built in.", ("id",))
    return role


async def check_role(transaction: Transaction, role: db.Role, values: Given[db.Role], at: Field) -> None:
    require_role(transaction, role, None)


async def check_grant(transaction: Transaction, grant: db.Grant, values: Given[db.Grant], at: Field) -> None:
    if transaction.is_sound:
        await require_grantable(transaction, grant)


async def require_grantable(transaction: Transaction, grant: db.Grant) -> None:
    """Refuse unless the viewer may give this grant, or take it away."""
    require_role(transaction, await transaction.session.get_one(db.Role, grant.role_id), grant.library_id)
    if (await transaction.session.get_one(db.Person, grant.person_id)).is_built_in:
        transaction.stop(ErrorCode.INVALID, "The built-in administrator's permissions cannot be changed.")


async def create_api_key(transaction: Transaction, values: Given[db.Token | Literal["days"]]) -> tuple[db.Token, str]:
    """Make a key with some of the viewer's permissions, and return it with its secret."""
    if transaction.viewer.person_id is None:
        raise Forbidden("An API key cannot make another.")
    if not 1 <= values["days"] <= _LONGEST_KEY_DAYS:
        transaction.stop(ErrorCode.INVALID, f"A key lasts from 1 to {_LONGEST_KEY_DAYS:,} days.", ("input", "days"))
    if not values["name"].strip():
        transaction.refuse(ErrorCode.INVALID, "The name must not be empty.", ("input", "name"))
    await keep_token_alive(transaction)
    key, secret = new_token(transaction.viewer.person_id, TokenKind.API_KEY, timedelta(values["days"]))
    await write(transaction, key, without(values, "days"))
    library_id, viewer = key.only_library_id, transaction.viewer
    if not all(viewer.may(it, library_id) if library_id else viewer.may_somewhere(it) for it in key.permissions):
        raise Forbidden("A key cannot have permissions that you do not hold.")
    return key, secret
