"""Making bearer tokens, and working out the viewer that one stands for."""

import hashlib
import secrets
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Any

from sqlalchemy import Select, delete, select

from ...models import clock
from ...models import tables as db
from ...models.access import TokenKind
from ...models.changes import Operation
from ...models.viewer import GUEST, OPERATOR, Permission, Right, Viewer
from ..database import Database
from ..desk import Desk, at_desk
from ..people.ages import is_minor
from ..refusals import Unauthenticated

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
    query = select(db.Token.__table__).where(db.Token.digest == digest(secret), db.Token.expires_at > clock.now())
    found = await database.rows(query.where(db.Token.kind.in_(kinds)))
    if not found:
        raise Unauthenticated("The token is unknown or has expired. Send a valid one, or none to read as a guest.")
    token = found[0]
    holder = Viewer(rights=rights_in(await database.rows(grants_of(token.person_id))))
    if token.kind is TokenKind.API_KEY:
        return Viewer(token.person_id, token.id, frozenset(_narrowed(holder, token.permissions, token.only_library_id)))
    wards = select(db.Person.id).join(db.Guardianship, db.Guardianship.ward_id == db.Person.id).where(is_minor())
    ward_ids = [id for (id,) in await database.rows(wards.where(db.Guardianship.guardian_id == token.person_id))]
    return Viewer(token.person_id, token.id, holder.rights, frozenset([token.person_id, *ward_ids]))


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
