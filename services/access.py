"""Making and recognising bearer tokens."""

import hashlib
import secrets
from datetime import timedelta

from sqlalchemy import select

from ..models import clock
from ..models.tables import Token
from ..models.viewer import GUEST, OPERATOR, Permission, Viewer
from .database import Database
from .desk import at_desk
from .refusals import Unauthenticated


def _digest(secret: str) -> bytes:
    return hashlib.sha256(secret.encode(errors="replace")).digest()


async def administrator_token(database: Database, lifetime: timedelta) -> str:
    """A new token with every permission. Only its digest is kept."""
    secret = "stk_" + secrets.token_urlsafe(32)
    now = clock.now()
    token = Token(digest=_digest(secret), created_at=now, expires_at=now + lifetime)
    await at_desk(database, OPERATOR, "token", lambda desk: desk.save(token))
    return secret


async def viewer_for(database: Database, secret: str | None) -> Viewer:
    if secret is None:
        return GUEST
    found = await database.rows(select(Token.id).where(Token.digest == _digest(secret), Token.expires_at > clock.now()))
    if not found:
        raise Unauthenticated("The token is unknown or has expired. Send a valid one, or none to read as a guest.")
    return Viewer(token_id=found[0].id, permissions=frozenset(Permission))
