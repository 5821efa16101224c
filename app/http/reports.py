"""Staff reports as CSV. Each is a stored operation that runs as its viewer, so it shows what the API would."""

from collections.abc import AsyncIterator, Iterator
from functools import cache, partial
from importlib.resources import files
from typing import Any, NamedTuple

from graphql import FieldNode, OperationDefinitionNode, parse, print_ast
from starlette.datastructures import QueryParams
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse
from starlette.routing import Route

from ...formats.writing.tables import MEDIA_TYPE, write_csv
from ...resolvers.api import build_schema
from ...schema.execution.context import Context
from ...schema.execution.limits import Limits
from ...services.errors import Forbidden, LimitExceeded, RequestError, Unauthenticated
from ...services.operating.backend import Backend
from ...services.storage import Database
from .downloads import bearer_token, handle_request
from .sending_files import PRIVATE

_ERRORS = {it.code: it for it in (RequestError, Forbidden, LimitExceeded, Unauthenticated)}


class Report(NamedTuple):
    document: str
    types: dict[str, str]
    """The GraphQL type of each of its variables."""
    columns: list[tuple[str, ...]]


def _subfields(node: Any) -> list[FieldNode]:
    return [*node.selection_set.selections] if node.selection_set else []


def _leaves(node: FieldNode) -> Iterator[tuple[str, ...]]:
    for field in _subfields(node):
        yield from ((field.name.value, *rest) for rest in [*_leaves(field)] or [()])


@cache
def reports() -> dict[str, Report]:
    """Read the reports in reports.graphql, by name. A report's columns are the leaves of its selection."""
    found = {}
    for operation in parse((files(__package__) / "reports.graphql").read_text("utf-8")).definitions:
        assert isinstance(operation, OperationDefinitionNode)
        assert operation.name
        (root,) = _subfields(operation)
        row = next((it for it in _subfields(root) if it.name.value == "nodes"), root)
        types = {it.variable.name.value: print_ast(it.type) for it in operation.variable_definitions or ()}
        found[operation.name.value] = Report(print_ast(operation), types, [*_leaves(row)])
    return found


def _variables(report: Report, given: QueryParams) -> dict[str, Any]:
    variables: dict[str, Any] = {}
    for name, text in given.items():
        if name not in report.types:
            raise RequestError(f"This report takes {', '.join(it for it in report.types if it != 'after')}.")
        if report.types[name].startswith("["):
            variables[name] = [part for it in given.getlist(name) for part in it.upper().split(",") if part]
        else:
            variables[name] = int(text) if report.types[name] == "Int" and text.isdecimal() and len(text) < 10 else text
    return variables


def _cell(value: Any, path: tuple[str, ...]) -> Any:
    for step in path:
        value = value and value[step]
    return value


async def _page(report: Report, context: Context, variables: dict[str, Any]) -> tuple[list[list[Any]], str | None]:
    """Run the report for one page. Returns the rows, and the cursor of the next page if there is one."""
    result = await build_schema().execute(report.document, variables, context)
    if result.errors:
        raise _ERRORS.get((result.errors[0].extensions or {})["code"], RuntimeError)(result.errors[0].message)
    (found,) = (result.data or {}).values()
    rows, more = (found, None) if isinstance(found, list) else (found["nodes"], found["pageInfo"])
    cells = [[_cell(row, path) for path in report.columns] for row in rows]
    return cells, more["endCursor"] if more and more["hasNextPage"] else None


async def _download(backend: Backend, limits: Limits, _: Database, request: Request) -> Response | None:
    name, given = request.path_params["name"], request.query_params
    if (report := reports().get(name)) is None:
        return None
    context = Context(backend, limits, bearer_token(request.headers.get("authorization")))
    if context.token is None:
        raise Unauthenticated("A report needs a token: send it as `Authorization: Bearer`.")
    variables = _variables(report, given)
    first, cursor = await _page(report, context, variables)

    async def pages(after: str | None) -> AsyncIterator[bytes]:
        yield b"".join(write_csv([[".".join(path) for path in report.columns], *first]))
        while after:
            rows, after = await _page(report, context, variables | {"after": after})
            yield b"".join(write_csv(rows, continued=True))

    headers = {"Content-Disposition": f'attachment; filename="{name}.csv"', **PRIVATE}
    return StreamingResponse(pages(cursor), headers=headers, media_type=MEDIA_TYPE)


def route(backend: Backend, limits: Limits) -> Route:
    return Route("/reports/{name}.csv", partial(handle_request, partial(_download, backend, limits), backend.database))
