"""The file of a digital copy."""

from ...formats.media import media_type
from ...models import tables as db
from ...models.catalogue.kinds import ItemKind
from ...models.files import Purpose
from ..files import uploads
from ..writing import ErrorCode, Field, Given, Transaction


async def attach_file(transaction: Transaction, item: db.Item, values: Given[db.Item], at: Field) -> None:
    """Give a copy the uploaded file, or with null no file, and discard the file that it had."""
    if "upload_id" in values:
        old, item.file_id = item.file_id, None
        id, field = values["upload_id"], (*at, "upload_id")
        if id is not None and (upload := await uploads.claim(transaction, id, Purpose.ITEM, field, keep=True)):
            item.file_id = upload.id
            item.kind = item.kind or (ItemKind.IMAGE if media_type(upload.kind).startswith("image") else ItemKind.EBOOK)
        await uploads.discard(transaction, old)
    if item.file_id and item.kind and not item.kind.is_digital:
        transaction.refuse(ErrorCode.INVALID, "Only an e-book or an image has a file.", (*at, "kind"))


async def discard_file(transaction: Transaction, item: db.Item) -> None:
    await uploads.discard(transaction, item.file_id)
