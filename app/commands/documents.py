"""Running a GraphQL document with no server."""

import json
from typing import Any

from strawberry.exceptions import MissingQueryError
from strawberry.http import process_result
from strawberry.schema.exceptions import CannotGetOperationTypeError

from ...resolvers.api import build_schema
from ...schema.execution.context import Context
from ...services.access.tokens import administrator
from ...services.operating.backend import Backend
from ..errors import SetupError
from ..settings import Settings


def parse_variables(text: str) -> dict[str, Any]:
    try:
        variables = json.loads(text)
    except ValueError as error:
        raise SetupError(f"--variables is not JSON: {error}.") from None
    if not isinstance(variables, dict):
        raise SetupError("--variables must be a JSON object.")
    return variables


async def run_document(
    settings: Settings,
    backend: Backend,
    document: str,
    variables: dict[str, Any],
    operation: str | None = None,
    token: str | None = None,
) -> dict[str, Any]:
    """Run a document as the token's holder, or else as the administrator, and return the answer as JSON data."""
    context = Context(backend, settings.limits, token, await administrator(backend.database))
    try:
        result = await build_schema().execute(document, variables, context, operation_name=operation)
    except MissingQueryError:
        raise SetupError("The document is empty. Give one as an argument or on standard input.") from None
    except CannotGetOperationTypeError as error:
        raise SetupError(f"{error.as_http_error_reason()}") from None
    return dict(process_result(result))
