"""Who may open a digital copy, and the passes that let a browser do so without a header."""

import hmac
import re
from datetime import timedelta

from sqlalchemy import ColumnElement, Text, case, cast, exists, func, or_, select

from ...models import tables as db
from ...models.catalogue.kinds import ItemKind, ItemStatus
from ...models.circulation.policies import OnlineAccess
from ...models.core import clock
from ...models.core.viewer import Permission, Viewer
from ...models.digital import DigitalLoan
from ..access.tokens import viewer_by_digest
from ..circulation.policies import mode_of
from ..errors import Unauthenticated
from ..places.opening_hours import local_day
from ..storage import Database
from ..storage.ids import wrap

PASS_LIFETIME = timedelta(minutes=15)
_PASS = re.compile(r"([0-9]{1,18})\.([0-9]{1,18})\.[\w-]+", re.ASCII)
_STATED = select(cast(db.AccessMode.online, Text)).where(db.AccessMode.id == mode_of(db.Item))
ONLINE_ACCESS = func.coalesce(
    _STATED.correlate_except(db.AccessMode).scalar_subquery(),
    case((db.Item.file_id.is_(None), OnlineAccess.PUBLIC.value), else_=OnlineAccess.MEMBERS.value),
)
"""Who may open an item. If its access mode does not say, anyone may open a link, and only members a stored file."""


def may_open(viewer: Viewer) -> ColumnElement[bool]:
    """Return the condition that the viewer may open an item."""
    has_card = exists().where(
        viewer.owns(db.Membership.person_id),
        db.Library.id == db.Membership.library_id,
        db.Membership.expires_on.is_(None) | (db.Membership.expires_on >= local_day(clock.bound())),
    )
    is_own_loan = DigitalLoan.is_running() & viewer.owns(DigitalLoan.person_id)
    has_loan = exists().where(DigitalLoan.item_id == db.Item.id, is_own_loan)
    is_allowed = case(
        {OnlineAccess.PUBLIC.value: True, OnlineAccess.MEMBERS.value: has_card},
        value=ONLINE_ACCESS,
        else_=has_loan.correlate_except(DigitalLoan),
    )
    is_physical = db.Item.kind.in_([kind for kind in ItemKind if not kind.is_digital])
    is_in_stock = (db.Item.status == ItemStatus.AVAILABLE) | is_physical
    return or_(viewer.works_at(db.Item.library_id, Permission.CATALOGUE), is_in_stock & is_allowed)


def _signed(token_id: int, digest: bytes, item_id: int, until: int) -> str:
    return f"{token_id}.{until}.{wrap(hmac.digest(digest, f'{item_id}.{until}'.encode(), 'sha256'))}"


def new_pass(token_id: int, digest: bytes, item_id: int) -> str:
    """Return a short-lived pass that opens one copy.

    It is signed with the token's digest, so that it ends with the token and leaves no record of who read what.
    """
    return _signed(token_id, digest, item_id, int((clock.now() + PASS_LIFETIME).timestamp()))


async def holder_of(database: Database, shown: str, item_id: int) -> Viewer:
    """Return the viewer whose pass this is, or raise Unauthenticated.

    The caller must still check their right to the copy.
    """
    token_id, until = map(int, match.groups()) if (match := _PASS.fullmatch(shown)) else (0, 0)
    for (digest,) in await database.rows(select(db.Token.digest).filter_by(id=token_id)):
        if clock.now().timestamp() < until and hmac.compare_digest(shown, _signed(token_id, digest, item_id, until)):
            return await viewer_by_digest(database, digest, is_use=False)
    raise Unauthenticated("This address has expired. Ask for the copy's downloadPath again.")
