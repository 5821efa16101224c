"""The catalogue and the desk: static files that talk to /graphql like any other client."""

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Route
from starlette.staticfiles import StaticFiles

from .graphiql import WEB

# Named here because some systems' own tables call JavaScript plain text, which browsers refuse to run.
_TYPES = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    # The modules import one another, so after an upgrade no old one may be taken from the cache.
    "Cache-Control": "no-cache",
}
_FILES = StaticFiles(directory=WEB)


async def _send(request: Request, path: str, media_type: str) -> Response:
    response = await _FILES.get_response(path, request.scope)
    response.headers.update(_HEADERS | {"Content-Type": media_type})
    return response


async def _page(request: Request) -> Response:
    return await _send(request, "index.html", "text/html; charset=utf-8")


async def _asset(request: Request) -> Response:
    path = request.path_params["path"]
    if media_type := _TYPES.get(path.rpartition(".")[2]):
        return await _send(request, path, media_type)
    raise HTTPException(404)


routes: list[BaseRoute] = [Route("/", _page), Route("/web/{path:path}", _asset)]
