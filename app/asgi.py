"""The ASGI application."""

import asyncio
import gc
import os
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial
from pathlib import Path
from typing import Any

import orjson
from cross_web import HTTPException
from sqlalchemy import select
from sqlalchemy.exc import SQLAlchemyError
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route, WebSocketRoute
from starlette.websockets import WebSocket
from strawberry.asgi import GraphQL
from strawberry.subscriptions import GRAPHQL_TRANSPORT_WS_PROTOCOL

from ..resolvers.api import build_schema
from ..schema.context import Context
from ..services.backend import Backend
from ..services.jobs import repeat, sweep
from ..services.notifications.mailing import send_mail
from ..services.printing.sending import run_printers
from ..services.refusals import RequestError
from . import downloads, graphiql, linked_data, pages, reports
from .body_limit import BodyLimit, refusal
from .import_worker import start_if_due
from .settings import DATA, DATABASE_URL, Settings, read_limits, read_smtp


class Endpoint(GraphQL[Context, None]):
    def __init__(self, settings: Settings, backend: Backend) -> None:
        super().__init__(build_schema(), subscription_protocols=[GRAPHQL_TRANSPORT_WS_PROTOCOL])
        self.settings, self.backend = settings, backend

    async def get_context(self, request: Request | WebSocket, response: Response | WebSocket) -> Context:
        token = downloads.bearer(request.headers.get("authorization"))
        return Context(self.backend, self.settings.limits, token, base_url=linked_data.base_url(request))

    async def on_ws_connect(self, context: Context) -> Any:
        """A browser cannot set a WebSocket's headers, so clients put them in the first message."""
        sent = context.connection_params if isinstance(context.connection_params, dict) else {}
        headers = sent["headers"] if isinstance(sent.get("headers"), dict) else sent
        given = next((value for name, value in headers.items() if name.lower() == "authorization"), None)
        context.token = downloads.bearer(given) or context.token
        return await super().on_ws_connect(context)

    async def render_graphql_ide(self, request: Request) -> Response:
        return graphiql.page(request)

    def should_render_graphql_ide(self, request: Any) -> bool:
        return bool(request.method == "GET" and "text/html" in request.headers.get("accept", ""))

    async def run(self, request: Any, *arguments: Any, **keywords: Any) -> Any:
        try:
            return await super().run(request, *arguments, **keywords)
        except HTTPException as error:
            return refusal(RequestError(error.reason), error.status_code)

    def decode_json(self, data: str | bytes) -> object:
        # orjson refuses deep nesting and broken text with the error that Strawberry expects.
        value = orjson.loads(data)
        if not isinstance(value, dict) and not (value is None and isinstance(data, str)):
            raise HTTPException(400, "A JSON object was expected.")
        return value

    def encode_json(self, data: object) -> str:
        # Text, since bytes would go out as binary WebSocket frames.
        try:
            return orjson.dumps(data).decode()
        except orjson.JSONEncodeError:
            # An error message may quote half of a surrogate pair from the request.
            return str(super().encode_json(data))


def create_app(settings: Settings, backend: Backend | None = None) -> Starlette:
    """The database must be migrated already."""
    backend = backend or settings.backend()

    async def health(_: Request) -> Response:
        try:
            await backend.database.rows(select(1))
        except SQLAlchemyError:
            return JSONResponse({"status": "the database does not answer"}, 503)
        return JSONResponse({"status": "ok"})

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        jobs = [
            repeat(backend.finder.catch_up, 2, "Indexing"),
            repeat(partial(sweep, backend.database), 20, "A sweep"),
            repeat(partial(run_printers, backend.database), 1, "Printing"),
            repeat(partial(start_if_due, backend.database, settings.database_url), 1, "Importing"),
            *([repeat(partial(send_mail, backend.database, settings.smtp), 2, "Mailing")] if settings.smtp else []),
        ]
        running = [*map(asyncio.create_task, jobs)]
        yield
        for task in running:
            task.cancel()
        await asyncio.wait(running)
        await backend.close()

    endpoint = Endpoint(settings, backend)
    api = [Route("/graphql", BodyLimit(endpoint, settings.limits.body_bytes)), WebSocketRoute("/graphql", endpoint)]
    return Starlette(
        routes=[
            *api,
            Route("/health", health),
            *downloads.routes(backend.database, settings.limits),
            *linked_data.routes(backend.database),
            downloads.export_route(backend.database, backend.finder),
            *graphiql.routes,
            *pages.routes,
            reports.route(backend, settings.limits),
        ],
        lifespan=lifespan,
    )


def app_from_environment() -> Starlette:
    """For worker processes, which `stackroom serve` tells where the library is."""
    app = create_app(Settings(Path(os.environ[DATA]), os.environ[DATABASE_URL], read_limits(), read_smtp()))
    # The schema is most of the heap and lives for ever, and an answer is many objects with no cycles.
    gc.freeze()
    gc.set_threshold(50_000)
    # The event loop should not wait long for a thread that is indexing.
    sys.setswitchinterval(0.001)
    return app
