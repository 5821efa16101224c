"""The routes beside /graphql: uploads, print files, digital copies, labels, calendar feeds and exports."""

from collections.abc import Awaitable, Callable
from functools import partial

from sqlalchemy import select
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route, request_response

from ...formats.calendars import write_calendar
from ...formats.shelving.labels import LabelSheet
from ...loaders import calendars
from ...loaders.batching import Loaders, by_id
from ...loaders.reader import Reader
from ...models import tables as db
from ...models.access import TokenKind
from ...models.core import clock
from ...models.core.viewer import GUEST
from ...models.files import Purpose
from ...schema.execution.limits import Limits
from ...services.access.tokens import viewer_for
from ...services.digital.access import holder_of, may_open
from ...services.errors import Forbidden, LimitExceeded, RequestError, Unauthenticated
from ...services.files import uploads
from ...services.searching.finder import Finder
from ...services.shelving.labels import LabelKind, label_page
from ...services.storage import Database, global_id, lookup_key
from .body_limit import BodyLimit, refusal
from .export_download import Exports
from .sending_files import PRIVATE, send_file

Handler = Callable[[Database, Request], Awaitable[Response | None]]


def bearer(header: object) -> str | None:
    """Any other scheme, such as a proxy's Basic, is not addressed to us."""
    scheme, _, token = header.partition(" ") if isinstance(header, str) else ("", "", "")
    return token.strip() if scheme.lower() == "bearer" else None


async def _upload(database: Database, request: Request) -> Response:
    viewer = await viewer_for(database, bearer(request.headers.get("authorization")))
    purpose = request.query_params.get("purpose", Purpose.PRINT).lower()
    if purpose not in uploads.UPLOAD_RULES:
        raise RequestError(f"`purpose` must be {' or '.join(uploads.UPLOAD_RULES)}.")
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        raise RequestError("Send the file itself as the request's body, not as a form.")
    name = request.query_params.get("name", "")
    upload = await uploads.store(database, viewer, Purpose(purpose), name, request.stream())
    return JSONResponse({"id": global_id(db.Upload, upload.id), "kind": upload.kind.name, "pages": upload.pages}, 201)


async def _print_file(database: Database, request: Request) -> Response | None:
    reader = Reader(database, await viewer_for(database, bearer(request.headers.get("authorization"))))
    job = await Loaders(reader).one((), by_id(db.PrintJob), lookup_key(db.PrintJob, request.path_params["id"]))
    return await send_file(database, request, job.upload_id) if job and job.upload_id else None


async def _item_content(database: Database, request: Request) -> Response | None:
    key = lookup_key(db.Item, request.path_params["id"])
    if "pass" in request.query_params:
        viewer = await holder_of(database, request.query_params["pass"], key)
    else:
        viewer = await viewer_for(database, bearer(request.headers.get("authorization")))
    found = await database.rows(select(db.Item.file_id, db.Item.url, may_open(viewer)).where(db.Item.id == key))
    file_id, url, is_allowed = found[0] if found else (None, None, False)
    if not (file_id or url):
        return None
    if not is_allowed:
        fault = Unauthenticated if viewer.is_guest else Forbidden
        raise fault("This copy is not open to you. It may need a valid card, or a loan.")
    return await send_file(database, request, file_id) if file_id else RedirectResponse(str(url), 302, PRIVATE)


async def _labels(database: Database, request: Request) -> Response | None:
    given, kind = request.query_params, LabelKind.__members__.get(request.path_params["kind"].upper())
    if kind is None:
        return None
    if (sheet := LabelSheet.__members__.get(given.get("sheet", "L7160").upper())) is None:
        raise RequestError(f"`sheet` must be one of {', '.join(LabelSheet.__members__)}.")
    skip = int(text) if (text := given.get("skip", "0")).isdecimal() and len(text) < 9 else -1
    page = await label_page(database, given.getlist("item"), kind, sheet, skip)
    return HTMLResponse(page, headers={"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"})


async def _library_calendar(database: Database, request: Request) -> Response | None:
    reader = Reader(database, GUEST)
    library = await Loaders(reader).one((), by_id(db.Library), lookup_key(db.Library, request.path_params["id"]))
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
    return Response(write_calendar("Library", entries, clock.now()), headers=PRIVATE, media_type="text/calendar")


async def _export(exports: Exports, database: Database, request: Request) -> Response:
    return await exports.send(await viewer_for(database, bearer(request.headers.get("authorization"))), request)


def export_route(database: Database, finder: Finder) -> Route:
    return Route("/exports/{format}", partial(answering, partial(_export, Exports(database, finder)), database))


async def answering(handler: Handler, database: Database, request: Request) -> Response:
    """What is hidden looks like what is missing."""
    try:
        return await handler(database, request) or PlainTextResponse("Not Found", 404)
    except RequestError as error:
        return refusal(error, {Unauthenticated: 401, Forbidden: 403, LimitExceeded: 413}.get(type(error), 400))


def routes(database: Database, limits: Limits) -> list[Route]:
    upload = BodyLimit(request_response(partial(answering, _upload, database)), limits.upload_bytes)
    readers: dict[str, Handler] = {
        "/print-jobs/{id}/file": _print_file,
        "/items/{id}/content": _item_content,
        "/labels/{kind}": _labels,
        "/calendars/libraries/{id}.ics": _library_calendar,
        "/calendars/personal/{secret}.ics": _personal_calendar,
    }
    return [
        Route("/uploads", upload, methods=["POST"]),
        *(Route(path, partial(answering, it, database)) for path, it in readers.items()),
    ]
