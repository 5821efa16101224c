"""The routes beside /graphql: uploads, print files and calendar feeds."""

from collections.abc import Awaitable, Callable
from functools import partial
from urllib.parse import quote

from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response, StreamingResponse
from starlette.routing import Route, request_response

from ..formats.calendars import write_calendar
from ..loaders import calendars
from ..loaders.batching import Loaders, by_id
from ..loaders.reader import Reader
from ..models import clock
from ..models import tables as db
from ..models.access import TokenKind
from ..models.viewer import GUEST
from ..schema.limits import Limits
from ..services.access.tokens import viewer_for
from ..services.database import Database
from ..services.ids import global_id, key_of
from ..services.printing import files
from ..services.refusals import LimitExceeded, RequestError, Unauthenticated
from .body_limit import BodyLimit, refusal

Handler = Callable[[Database, Request], Awaitable[Response | None]]
_PRIVATE = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff", "Referrer-Policy": "no-referrer"}


def bearer(header: object) -> str | None:
    """Any other scheme, such as a proxy's Basic, is not addressed to us."""
    scheme, _, token = header.partition(" ") if isinstance(header, str) else ("", "", "")
    return token.strip() if scheme.lower() == "bearer" else None


async def _upload(database: Database, request: Request) -> Response:
    viewer = await viewer_for(database, bearer(request.headers.get("authorization")))
    upload = await files.store(database, viewer, request.query_params.get("name", ""), request.stream())
    return JSONResponse({"id": global_id(db.Upload, upload.id), "kind": upload.kind.name, "pages": upload.pages}, 201)


async def _print_file(database: Database, request: Request) -> Response | None:
    reader = Reader(database, await viewer_for(database, bearer(request.headers.get("authorization"))))
    job = await Loaders(reader).one((), by_id(db.PrintJob), key_of(db.PrintJob, request.path_params["id"]) or 0)
    if job is None or job.upload_id is None:
        return None
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(job.name, safe='')}", **_PRIVATE}
    return StreamingResponse(
        files.contents(database, job.upload_id), headers=headers, media_type="application/octet-stream"
    )


async def _library_calendar(database: Database, request: Request) -> Response | None:
    reader = Reader(database, GUEST)
    library = await Loaders(reader).one((), by_id(db.Library), key_of(db.Library, request.path_params["id"]) or 0)
    if library is None:
        return None
    entries = await calendars.events(reader, calendars.listed_at(library.id))
    return Response(write_calendar(library.name, entries, clock.now()), media_type="text/calendar")


async def _personal_calendar(database: Database, request: Request) -> Response | None:
    try:
        viewer = await viewer_for(database, request.path_params["secret"], [TokenKind.CALENDAR])
    except Unauthenticated:
        return None
    entries = await calendars.personal(Reader(database, viewer))
    return Response(write_calendar("Library", entries, clock.now()), headers=_PRIVATE, media_type="text/calendar")


async def _answer(handler: Handler, database: Database, request: Request) -> Response:
    """What is hidden looks like what is missing."""
    try:
        return await handler(database, request) or PlainTextResponse("Not Found", 404)
    except RequestError as error:
        return refusal(error, {Unauthenticated: 401, LimitExceeded: 413}.get(type(error), 400))


def routes(database: Database, limits: Limits) -> list[Route]:
    upload = BodyLimit(request_response(partial(_answer, _upload, database)), limits.upload_bytes)
    readers: dict[str, Handler] = {
        "/print-jobs/{id}/file": _print_file,
        "/calendars/libraries/{id}.ics": _library_calendar,
        "/calendars/personal/{secret}.ics": _personal_calendar,
    }
    return [
        Route("/uploads", upload, methods=["POST"]),
        *(Route(path, partial(_answer, it, database)) for path, it in readers.items()),
    ]
