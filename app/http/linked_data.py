"""The routes at which the catalogue's URIs answer."""

import re
from contextlib import suppress
from functools import partial

from starlette.requests import HTTPConnection, Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route

from ...formats.bibframe.writing import MEDIA_TYPES, Syntax
from ...loaders.batching import by_id
from ...loaders.derived import linked_data_document
from ...loaders.reader import Reader
from ...models import tables as db
from ...models.core.viewer import GUEST
from ...services.linked_data import uris
from ...services.storage import Database

_NAME = re.compile(r"([1-9][0-9]{0,17})(\.ttl|\.jsonld|)")
_SUFFIXES: dict[str, Syntax] = {".ttl": "turtle", ".jsonld": "json-ld"}
# For each syntax, the most specific range first.
_RANGES: dict[Syntax, tuple[str, ...]] = {
    "turtle": ("text/turtle", "application/x-turtle", "text/*", "*/*"),
    "json-ld": ("application/ld+json", "application/json", "application/*", "*/*"),
}
_HEADERS = {"Vary": "Accept", "Access-Control-Allow-Origin": "*", "X-Content-Type-Options": "nosniff"}


def base_url(request: HTTPConnection) -> str:
    """Return the address that the catalogue's URIs begin with: the configured one, or else the request's."""
    return uris.base_url(re.sub("^ws", "http", str(request.base_url)))


def _negotiate(accept: str) -> Syntax | None:
    """Choose the syntax that an Accept header prefers, or None if it accepts neither."""
    weights = {}
    for entry in (accept.strip() or "*/*").lower().split(","):
        weight = re.search(r";\s*q\s*=\s*([\d.]+)", entry)
        with suppress(ValueError):
            weights[entry.partition(";")[0].strip()] = float(weight[1]) if weight else 1.0

    def rank(syntax: Syntax) -> tuple[float, int]:
        return next(((weights[it], -at) for at, it in enumerate(_RANGES[syntax]) if it in weights), (0, 0))

    best = max(_RANGES, key=rank)
    return best if rank(best)[0] else None


async def _answer(database: Database, model: type[db.Entity], request: Request) -> Response:
    name, after = _NAME.fullmatch(request.path_params["name"]), request.query_params.get("after", "0")
    if not re.fullmatch("[0-9]{1,18}", after):
        return PlainTextResponse("`after` must be a number from a Link header.", 400, _HEADERS)
    base = base_url(request)
    if not name or not (row := await Reader(database, GUEST).one(by_id(model), int(name[1]))):
        return PlainTextResponse("Not Found", 404, _HEADERS)
    address = uris.uri_of(base, model, row.id) + name[2]
    if row.id != int(name[1]):
        return RedirectResponse(address, 301, _HEADERS)
    if not (syntax := _SUFFIXES.get(name[2]) or _negotiate(request.headers.get("accept", ""))):
        return PlainTextResponse(f"Accept {' or '.join(MEDIA_TYPES.values())}.", 406, _HEADERS)
    body, last = await linked_data_document(database, model, row.id, syntax, base, int(after))
    more = {"Link": f'<{address}?after={last}>; rel="next"'} if last else {}
    return Response(body, headers=_HEADERS | more, media_type=MEDIA_TYPES[syntax])


def routes(database: Database) -> list[Route]:
    return [Route(f"{path}/{{name}}", partial(_answer, database, model)) for model, path in uris.PATHS.items()]
