"""Uploaded files. They are kept in the database, in chunks, so that any process can serve them."""

import asyncio
from collections.abc import AsyncIterator, Callable
from datetime import timedelta
from itertools import count
from tempfile import SpooledTemporaryFile
from typing import IO, NamedTuple

from sqlalchemy import delete, exists, func, insert, select

from ...formats import importable, media, printable
from ...models.catalogue.kinds import FileKind
from ...models.core import clock
from ...models.core.keys import keys_to
from ...models.core.viewer import Permission, Viewer
from ...models.files import Purpose, Upload, UploadChunk
from ...models.importing import IMPORTING
from ..errors import Forbidden, LimitExceeded, RequestError, Unauthenticated
from ..storage import Database, lookup_key
from ..writing import ErrorCode, Field, Transaction, run_transaction
from ..writing.values import storable

MOST_FILES = 20
_CHUNK = 1 << 20


class UploadRule(NamedTuple):
    """Who may upload a file for one purpose, and how the file is checked."""

    examine: Callable[[IO[bytes], int], tuple[FileKind, int | None]]
    """Takes the file and its size, and returns its kind and number of pages, or raises ValueError with the cause."""
    permissions: tuple[Permission, ...] = ()
    """The uploader needs any one of these. With none, any token will do."""


UPLOAD_RULES = {
    Purpose.PRINT: UploadRule(printable.examine),
    Purpose.ITEM: UploadRule(media.examine, (Permission.CATALOGUE,)),
    Purpose.IMPORT: UploadRule(importable.examine, IMPORTING),
}


async def store(database: Database, viewer: Viewer, purpose: Purpose, name: str, body: AsyncIterator[bytes]) -> Upload:
    """Receive a file, check it for its purpose, and save it in a transaction of its own."""
    examine, permissions = UPLOAD_RULES[purpose]
    if viewer.actor_id is None:
        raise Unauthenticated("Uploading needs a token.")
    if permissions and not any(map(viewer.may_somewhere, permissions)):
        raise Forbidden(f"An upload for this purpose needs the {' or '.join(permissions)} permission.")
    waiting = select(func.count()).select_from(Upload).filter_by(person_id=viewer.actor_id, purpose=purpose)
    if (await database.rows(waiting))[0][0] >= MOST_FILES:
        raise LimitExceeded(f"A person can have {MOST_FILES} files waiting at most.")
    with SpooledTemporaryFile(_CHUNK) as file:
        async for data in body:
            file.write(data)
        if not (size := file.tell()):
            raise RequestError("The file is empty. Send it as the request's body.")
        try:
            kind, pages = await asyncio.to_thread(examine, file, size)
        except OverflowError as fault:
            raise LimitExceeded(str(fault)) from None
        except ValueError as fault:
            raise RequestError(str(fault)) from None
        return await run_transaction(
            database, viewer, "upload", lambda transaction: save(transaction, purpose, name, file, kind, pages)
        )


async def save(
    transaction: Transaction, purpose: Purpose, name: str, file: IO[bytes], kind: FileKind, pages: int | None = None
) -> Upload:
    """Save a file that has been checked, in chunks, as the viewer's upload."""
    owner_id = transaction.viewer.actor_id
    upload = Upload(person_id=owner_id, purpose=purpose, kind=kind, pages=pages, created_at=clock.now())
    upload.name, upload.size = " ".join(storable(name).split())[:200] or "Untitled", file.seek(0, 2)
    await transaction.save(upload)
    file.seek(0)
    for number, data in enumerate(iter(lambda: file.read(_CHUNK), b"")):
        await transaction.session.execute(insert(UploadChunk).values(upload_id=upload.id, number=number, data=data))
    return upload


async def claim(
    transaction: Transaction, id: str, purpose: Purpose, field: Field, *, keep: bool = False
) -> Upload | None:
    """Lock and return an upload of the viewer's, or note a cause if there is none for this purpose.

    With `keep`, the upload stops being the viewer's, since it now belongs to the row that refers to it.
    """
    own = select(Upload).filter_by(id=lookup_key(Upload, id), person_id=transaction.viewer.actor_id or 0)
    upload = await transaction.session.scalar(own.with_for_update(key_share=True))
    if upload is None:
        transaction.refuse(ErrorCode.NOT_FOUND, "There is no such upload.", field)
    elif upload.purpose is not purpose:
        transaction.refuse(ErrorCode.INVALID, f"This needs a file that was sent to /uploads?purpose={purpose}.", field)
        return None
    elif keep:
        upload.person_id = None
    return upload


async def discard(transaction: Transaction, upload_id: int | None) -> None:
    await transaction.session.execute(delete(Upload).filter_by(id=upload_id or 0))


async def drop_unused_uploads(transaction: Transaction) -> int:
    """Delete a batch of uploads that are over a day old and to which no row refers, and return how many."""
    unused = (~exists().where(key == Upload.id) for key in keys_to(Upload) if key.table is not UploadChunk.__table__)
    stale = select(Upload.id).where(Upload.created_at < clock.now() - timedelta(days=1), *unused)
    dropped = delete(Upload).where(Upload.id.in_(stale.limit(MOST_FILES).with_for_update(skip_locked=True)))
    return len((await transaction.session.scalars(dropped.returning(Upload.id))).all())


async def contents(database: Database, upload_id: int, start: int = 0, stop: int | None = None) -> AsyncIterator[bytes]:
    """Yield a file's bytes from `start` up to `stop`. No connection is held between chunks."""
    for number in count(start // _CHUNK):
        offset = number * _CHUNK
        first, last = max(start - offset, 0), _CHUNK if stop is None else min(stop - offset, _CHUNK)
        if last <= first:
            return
        part = select(func.substr(UploadChunk.data, first + 1, last - first))
        found = await database.rows(part.where(UploadChunk.upload_id == upload_id, UploadChunk.number == number))
        if not found:
            return
        yield found[0][0]
