"""Answering a request for a stored file, in whole or in part, so that a browser never runs it."""

import re
from urllib.parse import quote

from sqlalchemy import select
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from ...formats.media import PICTURES, media_type
from ...models.files import Upload
from ...services.files.uploads import contents
from ...services.storage import Database

PRIVATE = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff", "Referrer-Policy": "no-referrer"}
_RANGE = re.compile(r"bytes=\s*([0-9]{0,30})-([0-9]{0,30})\s*", re.IGNORECASE)


def _part(header: str, size: int) -> tuple[int, int] | None:
    """From where up to where. HTTP lets a server ignore a malformed range, or several, and send it all."""
    first, last = match.groups() if (match := _RANGE.fullmatch(header)) else ("", "")
    if not first:
        return (max(size - int(last), 0), size) if last else None
    if last and int(last) < int(first):
        return None
    return int(first), min(int(last) + 1, size) if last else size


async def send_file(database: Database, request: Request, upload_id: int) -> Response | None:
    found = await database.rows(select(Upload.__table__).where(Upload.id == upload_id))
    if not found:
        return None
    # A stored file never changes, so its key is a strong validator.
    file, tag = found[0], f'"{upload_id}-{found[0].size}"'
    name = quote(re.sub(r"[/\\]", "_", file.name), safe="")
    headers = PRIVATE | {
        "Accept-Ranges": "bytes",
        "ETag": tag,
        "Content-Security-Policy": "sandbox; default-src 'none'",
        "Content-Disposition": f"{'inline' if file.kind in PICTURES else 'attachment'}; filename*=UTF-8''{name}",
    }
    if tag in request.headers.get("if-none-match", ""):
        return Response(None, 304, headers)
    part = _part(request.headers.get("range", ""), file.size) if request.headers.get("if-range", tag) == tag else None
    start, stop = part or (0, file.size)
    if start >= stop:
        return Response(None, 416, headers | {"Content-Range": f"bytes */{file.size}"})
    headers |= {"Content-Length": str(stop - start), "Content-Type": media_type(file.kind)}
    if part:
        headers["Content-Range"] = f"bytes {start}-{stop - 1}/{file.size}"
    status = 206 if part else 200
    if request.method == "HEAD":
        return Response(None, status, headers)
    return StreamingResponse(contents(database, upload_id, start, stop), status, headers)
