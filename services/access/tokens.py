"""Making bearer tokens, and working out the viewer that one stands for."""

import hashlib
import secrets
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Select, bindparam, delete, func, select, true, update

from ...models import tables as db
from ...models.access import TokenKind
from ...models.core import clock
from ...models.core.change_log import Operation
from ...models.core.viewer import GUEST, OPERATOR, Permission, Right, Viewer
from ...models.people.ages import is_minor
from ..errors import Forbidden, Unauthenticated
from ..storage import Database
from ..storage.statements import Statement
from ..writing import Transaction, remove, run_transaction

_BEARER_KINDS = (TokenKind.SIGN_IN, TokenKind.API_KEY, TokenKind.COMMAND_LINE)
_UNKNOWN = "The token is unknown or has expired. Send a valid one, or none to read as a guest."


def digest(secret: str) -> bytes:
    return hashlib.sha256(secret.encode(errors="replace")).digest()


def new_secret() -> str:
    return "stk_" + secrets.token_urlsafe(32)


def new_token(person_id: int | None, kind: TokenKind, lifetime: timedelta) -> tuple[db.Token, str]:
    """Return an unsaved token and its secret. The token holds only a digest of the secret."""
    secret, now = new_secret(), clock.now()
    token = db.Token(person_id=person_id, kind=kind, digest=digest(secret), created_at=now, expires_at=now + lifetime)
    return token, secret


async def delete_tokens(transaction: Transaction, *conditions: ColumnElement[bool]) -> None:
    """Delete the tokens that meet the conditions, and note them in the change log."""
    deleted = delete(db.Token).where(*conditions).returning(db.Token.id)
    transaction.changes.note(db.Token, await transaction.session.scalars(deleted), Operation.DELETE)


async def revoke_tokens(transaction: Transaction, person_id: int, *kinds: TokenKind, but: int | None = None) -> None:
    """Delete a person's tokens of these kinds, except the one whose id is `but`."""
    is_meant = (db.Token.person_id == person_id) & db.Token.kind.in_(kinds)
    await delete_tokens(transaction, is_meant, db.Token.id != (but or 0))


async def keep_token_alive(transaction: Transaction) -> None:
    """Lock the viewer's token until the transaction ends. Call it before making a secret that outlives the token.

    A reset that runs meanwhile then either stops this request, or waits for it and ends what it has made.
    """
    locked = select(db.Token.id).filter_by(id=transaction.viewer.token_id).with_for_update(read=True, key_share=True)
    if transaction.viewer.token_id and not await transaction.session.scalar(locked):
        raise Unauthenticated(_UNKNOWN)


async def sign_out(transaction: Transaction) -> None:
    """Revoke the token that the viewer's request carries."""
    if token := await transaction.session.get(db.Token, transaction.viewer.token_id or 0):
        await remove(transaction, token)


async def replace_calendar_token(transaction: Transaction) -> tuple[db.Token, str]:
    """Make the token of the viewer's calendar feed, in place of any earlier one, and return it with its secret."""
    if transaction.viewer.person_id is None:
        raise Forbidden("An API key has no calendar.")
    await keep_token_alive(transaction)
    await revoke_tokens(transaction, transaction.viewer.person_id, TokenKind.CALENDAR)
    token, secret = new_token(transaction.viewer.person_id, TokenKind.CALENDAR, timedelta(days=3650))
    await transaction.save(token)
    return token, secret


def grants_of(person_id: int) -> Select[*tuple[Any, ...]]:
    """Return a query for a person's grants, in the form that `rights_in` takes."""
    columns = db.Role.permissions, db.Role.is_administrator, db.Grant.library_id
    return select(*columns).join(db.Grant).where(db.Grant.person_id == person_id)


def rights_in(grants: Iterable[Any]) -> frozenset[Right]:
    """Return the pairs of permission and library that these grants give."""
    return frozenset(
        (permission, library_id)
        for permissions, has_all, library_id in grants
        for permission in (Permission if has_all else permissions)
    )


class _Holder(NamedTuple):
    token_id: int
    person_id: int
    kind: TokenKind
    permissions: list[Permission]
    only_library_id: int | None
    ward_ids: list[int]
    last_used_at: datetime
    idle_minutes: int | None
    lacks_required_totp: bool


async def viewer_for(
    database: Database, secret: str | None, kinds: Sequence[TokenKind] = _BEARER_KINDS, *, is_use: bool = True
) -> Viewer:
    """Return the viewer that a bearer token stands for, or the guest if there is no token.

    It is read afresh for each request, so that a revoked token or role stops working at once.
    """
    return GUEST if secret is None else await viewer_by_digest(database, digest(secret), kinds, is_use=is_use)


async def viewer_by_digest(
    database: Database, token_digest: bytes, kinds: Sequence[TokenKind] = _BEARER_KINDS, *, is_use: bool = True
) -> Viewer:
    found = [*zip(*await database.columns(_holder_statement(tuple(kinds)), {"digest": token_digest}), strict=True)]
    if not found:
        raise Unauthenticated(_UNKNOWN)
    holder = _Holder(*found[0][:-3])
    rights = rights_in(row[-3:] for row in found if row[-3] is not None)
    if rights and holder.idle_minutes and holder.kind is TokenKind.SIGN_IN:
        await _apply_idle_limit(database, holder, timedelta(minutes=holder.idle_minutes), is_use=is_use)
    if holder.lacks_required_totp and holder.kind is not TokenKind.COMMAND_LINE:
        rights = frozenset()
    if holder.kind is TokenKind.API_KEY:
        narrowed = _narrowed(Viewer(rights=rights), holder.permissions, holder.only_library_id)
        return Viewer(holder.person_id, holder.token_id, frozenset(narrowed))
    return Viewer(holder.person_id, holder.token_id, rights, frozenset([holder.person_id, *holder.ward_ids]))


async def _apply_idle_limit(database: Database, holder: _Holder, limit: timedelta, *, is_use: bool) -> None:
    """Refuse an idle sign-in. Use is written down only now and then, so that most requests write nothing."""
    idle_for = clock.now() - holder.last_used_at
    if idle_for > limit:
        raise Unauthenticated("This sign-in was not used for too long, and has ended. Sign in again.")
    if is_use and idle_for >= min(limit / 10, timedelta(minutes=1)):
        used = update(db.Token).filter_by(id=holder.token_id).values(last_used_at=clock.now())
        await database.rows(used.returning(db.Token.id))


@cache
def _holder_statement(kinds: tuple[TokenKind, ...]) -> Statement:
    """Build the query for a token's holder: the columns of `_Holder` and then of a grant, one row for each grant."""
    token, settings = db.Token, db.Installation
    wards = select(db.Person.id).join(db.Guardianship, db.Guardianship.ward_id == db.Person.id)
    ward_ids = func.array(wards.where(is_minor(), db.Guardianship.guardian_id == token.person_id).scalar_subquery())
    has_totp = select(db.Account.has_totp).where(db.Account.person_id == token.person_id).scalar_subquery()
    query = select(token.id, token.person_id, token.kind, token.permissions, token.only_library_id, ward_ids)
    idle_minutes = select(settings.staff_idle_minutes).scalar_subquery()
    lacks_totp = select(settings.requires_staff_totp).scalar_subquery() & has_totp.is_not(true())
    query = query.add_columns(func.coalesce(token.last_used_at, token.created_at), idle_minutes, lacks_totp)
    query = query.add_columns(db.Role.permissions, db.Role.is_administrator, db.Grant.library_id)
    query = query.select_from(token).outerjoin(db.Grant, db.Grant.person_id == token.person_id).outerjoin(db.Role)
    is_valid = (token.expires_at > clock.bound()) & token.kind.in_(kinds)
    return Statement(query.where(token.digest == bindparam("digest"), is_valid))


def _narrowed(holder: Viewer, permissions: list[Permission], library_id: int | None) -> Iterable[Right]:
    """Return those of the holder's rights that an API key with these permissions, at this library, may use."""
    if library_id is None:
        return (right for right in holder.rights if right[0] in permissions)
    return ((permission, library_id) for permission in permissions if holder.may(permission, library_id))


async def administrator(database: Database) -> Viewer:
    """Return the viewer for commands run on the server: the built-in person, with every permission."""
    ((id,),) = await database.rows(select(db.Person.id).where(db.Person.is_built_in))
    return Viewer(id, None, OPERATOR.rights, frozenset([id]))


async def administrator_token(database: Database, lifetime: timedelta) -> str:
    viewer = await administrator(database)
    token, secret = new_token(viewer.actor_id, TokenKind.COMMAND_LINE, lifetime)
    await run_transaction(database, viewer, "token", lambda transaction: transaction.save(token))
    return secret
