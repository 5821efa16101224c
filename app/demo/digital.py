"""The demo's e-books: one for each way of opening them, and a loan."""

from io import BytesIO
from typing import Any

from sqlalchemy import select

from ...models import tables as db
from ...models.catalogue.kinds import FileKind, ItemKind
from ...models.circulation.policies import AccessKind, OnlineAccess
from ...models.files import Purpose
from ...services.digital.lending import lend
from ...services.files import uploads
from ...services.storage import id_of
from ...services.writing import Given
from .people import DemoPeople

_MODES: dict[str, dict[str, Any]] = {
    "Open online": {"kind": AccessKind.NOT_FOR_LOAN, "online": OnlineAccess.PUBLIC},
    "Online for members": {"kind": AccessKind.NOT_FOR_LOAN, "online": OnlineAccess.MEMBERS},
    "Digital loan": {"kind": AccessKind.TAKE_HOME, "online": OnlineAccess.LENT, "readers": 2, "days": 14},
}


async def load_digital(demo: DemoPeople) -> None:
    transaction = demo.transaction
    ebooks = select(db.Item).filter_by(kind=ItemKind.EBOOK).order_by(db.Item.id).limit(len(_MODES))
    for item, (name, values) in zip((await transaction.session.scalars(ebooks)).all(), _MODES.items(), strict=True):
        text = BytesIO(b"This file stands in for the text of an e-book.\n")
        upload = await uploads.save(transaction, Purpose.ITEM, "sample.txt", text, FileKind.OTHER)
        mode = await demo.put(db.AccessMode(), name=name, **values)
        await demo.put(item, access_mode_id=mode, upload_id=upload)
    await lend(transaction, Given(item_id=id_of(item), card_number="2002"))
