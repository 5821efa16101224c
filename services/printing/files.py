"""Uploaded files. They are kept in the database, in chunks, so that any process can serve them."""

import asyncio
from collections.abc import AsyncIterator
from itertools import count
from tempfile import SpooledTemporaryFile

from sqlalchemy import func, insert, select

from ...formats.printable import examine
from ...models import clock
from ...models import tables as db
from ...models.viewer import Viewer
from ..database import Database
from ..desk import Desk, at_desk
from ..refusals import LimitExceeded, RequestError, Unauthenticated
from ..values import storable

MOST_FILES = 20
_CHUNK = 1 << 20


async def store(database: Database, viewer: Viewer, name: str, body: AsyncIterator[bytes]) -> db.Upload:
    if viewer.actor_id is None:
        raise Unauthenticated("Uploading needs a token.")
    ((kept,),) = await database.rows(select(func.count()).select_from(db.Upload).filter_by(person_id=viewer.actor_id))
    if kept >= MOST_FILES:
        raise LimitExceeded(f"A person can have {MOST_FILES} files waiting at most.")
    with SpooledTemporaryFile(_CHUNK) as file:
        async for data in body:
            file.write(data)
        size = file.tell()
        try:
            kind, pages = await asyncio.to_thread(examine, file, size)
        except ValueError as fault:
            raise RequestError(str(fault)) from None

        async def save(desk: Desk) -> db.Upload:
            shown = " ".join(storable(name).split())[:200] or "Untitled"
            upload = db.Upload(
                person_id=viewer.actor_id, name=shown, kind=kind, size=size, pages=pages, created_at=clock.now()
            )
            await desk.save(upload)
            file.seek(0)
            for number, data in enumerate(iter(lambda: file.read(_CHUNK), b"")):
                await desk.session.execute(insert(db.UploadChunk).values(upload_id=upload.id, number=number, data=data))
            return upload

        return await at_desk(database, viewer, "upload", save)


async def contents(database: Database, upload_id: int) -> AsyncIterator[bytes]:
    for number in count():
        found = await database.rows(select(db.UploadChunk.data).filter_by(upload_id=upload_id, number=number))
        if not found:
            return
        yield found[0].data
