"""Making bearer tokens, and working out the viewer that one stands for."""

import hashlib
import secrets
from collections.abc import Iterable, Sequence
from datetime import timedelta
from functools import cache
from typing import Any

from sqlalchemy import Select, bindparam, delete, func, select

from ...models import clock
from ...models import tables as db
from ...models.access import TokenKind
from ...models.changes import Operation
from ...models.viewer import GUEST, OPERATOR, Permission, Right, Viewer
from ..database import Database
from ..desk import Desk, at_desk
from ..people.ages import is_minor
from ..refusals import Unauthenticated
from ..statements import Statement

_BEARERS = (TokenKind.SIGN_IN, TokenKind.API_KEY, TokenKind.COMMAND_LINE)


def digest(secret: str) -> bytes:
    return hashlib.sha256(secret.encode(errors="replace")).digest()


def new_token(person_id: int | None, kind: TokenKind, lifetime: timedelta) -> tuple[db.Token, str]:
    """The row, and the secret that it holds only a digest of."""
    secret, now = "stk_" + secrets.token_urlsafe(32), clock.now()
    return db.Token(
        person_id=person_id, kind=kind, digest=digest(secret), created_at=now, expires_at=now + lifetime
    ), secret


async def revoke_tokens(desk: Desk, person_id: int, *kinds: TokenKind, but: int | None = None) -> None:
    ended = delete(db.Token).where(db.Token.person_id == person_id, db.Token.kind.in_(kinds), db.Token.id != (but or 0))
    desk.changes.note(db.Token, await desk.session.scalars(ended.returning(db.Token.id)), Operation.DELETE)


def grants_of(person_id: int) -> Select[*tuple[Any, ...]]:
    columns = db.Role.permissions, db.Role.is_administrator, db.Grant.library_id
    return select(*columns).join(db.Grant).where(db.Grant.person_id == person_id)


def rights_in(grants: Iterable[Any]) -> frozenset[Right]:
    return frozenset(
        (permission, library_id)
        for permissions, has_all, library_id in grants
        for permission in (Permission if has_all else permissions)
    )


async def viewer_for(database: Database, secret: str | None, kinds: Sequence[TokenKind] = _BEARERS) -> Viewer:
    """Read afresh for each request, so that a revoked token or role stops working at once."""
    if secret is None:
        return GUEST
    found = [*zip(*await database.columns(_holder(tuple(kinds)), {"digest": digest(secret)}), strict=True)]
    if not found:
        raise Unauthenticated("The token is unknown or has expired. Send a valid one, or none to read as a guest.")
    id, person_id, kind, permissions, only_library_id, ward_ids, *_ = found[0]
    holder = Viewer(rights=rights_in(row[-3:] for row in found if row[-3] is not None))
    if kind is TokenKind.API_KEY:
        return Viewer(person_id, id, frozenset(_narrowed(holder, permissions, only_library_id)))
    return Viewer(person_id, id, holder.rights, frozenset([person_id, *ward_ids]))


@cache
def _holder(kinds: tuple[TokenKind, ...]) -> Statement:
    """A token with its holder's wards, once for each of their grants."""
    token = db.Token
    wards = select(db.Person.id).join(db.Guardianship, db.Guardianship.ward_id == db.Person.id)
    ward_ids = func.array(wards.where(is_minor(), db.Guardianship.guardian_id == token.person_id).scalar_subquery())
    query = select(token.id, token.person_id, token.kind, token.permissions, token.only_library_id, ward_ids)
    query = query.add_columns(db.Role.permissions, db.Role.is_administrator, db.Grant.library_id)
    query = query.select_from(token).outerjoin(db.Grant, db.Grant.person_id == token.person_id).outerjoin(db.Role)
    return Statement(
        query.where(token.digest == bindparam("digest"), token.expires_at > clock.bound(), token.kind.in_(kinds))
    )


def _narrowed(holder: Viewer, permissions: list[Permission], library_id: int | None) -> Iterable[Right]:
    if library_id is None:
        return (right for right in holder.rights if right[0] in permissions)
    return ((permission, library_id) for permission in permissions if holder.may(permission, library_id))


async def administrator(database: Database) -> Viewer:
    """The built-in person, for commands run on the server."""
    ((id,),) = await database.rows(select(db.Person.id).where(db.Person.is_built_in))
    return Viewer(id, None, OPERATOR.rights, frozenset([id]))


async def administrator_token(database: Database, lifetime: timedelta) -> str:
    viewer = await administrator(database)
    token, secret = new_token(viewer.actor_id, TokenKind.COMMAND_LINE, lifetime)
    await at_desk(database, viewer, "token", lambda desk: desk.save(token))
    return secret
