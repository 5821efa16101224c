"""The file of a digital copy."""

from ...formats.media import media_type
from ...models import tables as db
from ...models.catalogue.kinds import ItemKind
from ...models.files import Purpose
from ..files import uploads
from ..writing import ErrorCode, Field, Given, Transaction


async def attach_file(transaction: Transaction, item: db.Item, values: Given, at: Field) -> None:
    if "upload_id" in values:
        old, item.file_id = item.file_id, None
        if values["upload_id"] is not None and (
            upload := await uploads.claim(transaction, values["upload_id"], Purpose.ITEM, (*at, "upload_id"), keep=True)
        ):
            item.file_id = upload.id
            item.kind = item.kind or (ItemKind.IMAGE if media_type(upload.kind).startswith("image") else ItemKind.EBOOK)
        await uploads.discard(transaction, old)
    if item.file_id and item.kind and not item.kind.is_digital:
        transaction.refuse(ErrorCode.INVALID, "Only an e-book or an image has a file.", (*at, "kind"))


async def discard_file(transaction: Transaction, item: db.Item) -> None:
    await uploads.discard(transaction, item.file_id)
