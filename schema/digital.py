"""What a digital copy shows of its content, and its loans."""

from __future__ import annotations

from datetime import datetime
from functools import lru_cache

import strawberry
from sqlalchemy import ColumnElement, func, select

from ..formats.media import media_type
from ..loaders.files import FILE_DETAILS, is_open_to
from ..loaders.links import ScalarQuery, foreign_key, value_of
from ..loaders.reader import Row
from ..models import digital
from ..models import tables as db
from ..models.catalogue.kinds import FileKind
from ..models.circulation.policies import OnlineAccess
from ..models.core import clock
from ..models.core.viewer import GUEST, Permission, Viewer
from ..services.circulation.policies import mode_of
from ..services.digital.access import ONLINE_ACCESS, new_pass
from ..services.digital.addresses import closed_addresses, shown_addresses
from ..services.storage import global_id
from . import graph
from .core.actors import holder_name
from .core.describing import computed, described
from .core.fields import one
from .core.nodes import Node
from .execution.context import Info, place_of

_LOAN = digital.DigitalLoan
_ACCESS = value_of(db.Item, ONLINE_ACCESS)
_DIGEST = value_of(db.Token, db.Token.digest)


def _free_places(key: ColumnElement[int]) -> ColumnElement[int | None]:
    taken = select(func.count()).where(_LOAN.item_id == key, _LOAN.is_running()).scalar_subquery()
    free = select(func.greatest(db.AccessMode.readers - taken, 0))
    free = free.join_from(db.Item, db.AccessMode, db.AccessMode.id == mode_of(db.Item))
    return free.where(db.Item.id == key, db.AccessMode.readers.is_not(None)).scalar_subquery()


FREE_PLACES = ScalarQuery(_free_places)


async def _may_open(item: Row, info: Info, viewer: Viewer) -> bool:
    return bool(await info.context.loaders.scalar(place_of(info), is_open_to(viewer), item.id))


async def url_of(root: Row, info: Info) -> str | None:
    return root.url if root.url and await _may_open(root, info, info.context.viewer) else None


@lru_cache(maxsize=256)
def _closed_to(viewer: Viewer) -> ScalarQuery:
    return ScalarQuery(lambda key: closed_addresses(viewer, key))


async def urls_of(root: Row, info: Info) -> list[str]:
    """Return an instance's links. Cataloguers get them all, since an edit replaces the whole list."""
    viewer = info.context.viewer
    if not root.urls or viewer.may_somewhere(Permission.CATALOGUE):
        return [*root.urls]
    return shown_addresses(root.urls, await info.context.loaders.scalar(place_of(info), _closed_to(viewer), root.id))


async def access_of(root: Row, info: Info) -> OnlineAccess | None:
    if not (root.file_id or root.url):
        return None
    return OnlineAccess(await info.context.loaders.scalar(place_of(info), _ACCESS, root.id))


async def download_path_of(root: Row, info: Info) -> str | None:
    viewer, path = info.context.viewer, f"/items/{global_id(db.Item, root.id)}/content"
    if not (root.file_id or root.url) or not await _may_open(root, info, viewer):
        return None
    if viewer.token_id is None or await _may_open(root, info, GUEST):
        return path
    digest = await info.context.loaders.scalar(place_of(info), _DIGEST, viewer.token_id)
    return f"{path}?pass={new_pass(viewer.token_id, digest, root.id)}" if digest else None


@strawberry.type
class ItemFile:
    name: str
    media_type: str = described("Detected from the file's content.")
    size: float = described("In bytes.")


async def file_of(root: Row, info: Info) -> ItemFile | None:
    found = root.file_id and await info.context.loaders.scalar(place_of(info), FILE_DETAILS, root.file_id)
    return ItemFile(name=found[0], media_type=media_type(FileKind(found[1])), size=found[2]) if found else None


@strawberry.type(description="One reader's use of a digital copy. It ends by itself, so it is never overdue.")
class DigitalLoan(Node):
    lent_at: datetime
    due_at: datetime
    holder_name: str | None = holder_name(_LOAN)
    item: graph.Item = one(foreign_key(_LOAN.item_id))
    membership: graph.Membership | None = one(foreign_key(_LOAN.membership_id))

    @computed("Null while it runs.")
    @staticmethod
    def returned_at(row: strawberry.Parent[Row]) -> datetime | None:
        return row.closed_at or (row.due_at if row.due_at <= clock.now() else None)
