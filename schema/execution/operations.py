"""What surrounds every operation: the viewer, the limits, cached parsing, and errors with codes."""

import logging
from collections.abc import AsyncIterator, Iterator
from functools import lru_cache
from typing import Any

import strawberry
from graphql import (
    DocumentNode,
    GraphQLError,
    GraphQLSchema,
    GraphQLSyntaxError,
    OperationDefinitionNode,
    get_operation_ast,
    parse,
)
from sqlalchemy.exc import OperationalError, TimeoutError
from strawberry.extensions import SchemaExtension
from strawberry.schema.schema import validate_document
from strawberry.types.graphql import OperationType

from ...loaders.batching import Loaders
from ...loaders.reader import Reader
from ...services.errors import LimitExceeded, RequestError
from .context import Context
from .limits import CACHED_LENGTH, Limits, check_size, enforce

logger = logging.getLogger(__name__)
OUTAGE = "The database did not answer. Try again."


def _parse(query: str, tokens: int) -> DocumentNode:
    try:
        return parse(query, max_tokens=tokens)
    except GraphQLSyntaxError as error:
        if f"more than {tokens} tokens" in error.message:
            raise LimitExceeded(f"The document has more than {tokens:,} tokens, which is the limit.") from None
        if "nested too deeply" in error.message:
            raise LimitExceeded("The document is nested too deeply to be read.") from None
        raise


def _validate(schema: GraphQLSchema, query: str, tokens: int, rules: tuple[Any, ...]) -> list[GraphQLError]:
    return validate_document(schema, _parse(query, tokens), rules)


def _admit(schema: GraphQLSchema, query: str, limits: Limits, sizes: tuple[Any, ...]) -> DocumentNode:
    """Parse a document, and refuse it if it is over the limits. `sizes` has the variables that may be page sizes."""
    document = (_parse_cached if len(query) <= CACHED_LENGTH else _parse)(query, limits.tokens)
    enforce(limits, schema, document, dict(sizes))
    return document


_parse_cached = lru_cache(maxsize=256)(_parse)
_admit_cached = lru_cache(maxsize=256)(_admit)
_validate_cached = lru_cache(maxsize=256)(_validate)


class OperationGuard(SchemaExtension):
    """Authenticates each operation, enforces the limits, and sends guests' queries to the replica if there is one."""

    @property
    def context(self) -> Context:
        context: Context = self.execution_context.context
        return context

    async def on_operation(self) -> AsyncIterator[None]:
        await self.context.authenticate()
        yield
        # The context is part of a cycle, so its rows would otherwise wait for the garbage collector.
        self.context.act_as(self.context.viewer)

    def on_parse(self) -> Iterator[None]:
        request, limits = self.execution_context, self.context.limits
        if request.query:
            read = _admit_cached if len(request.query) <= CACHED_LENGTH else _admit
            # Only numbers can be the size of a page.
            sizes = tuple(
                (name, value)
                for name, value in (request.variables or {}).items()
                if name in request.query and (value is None or isinstance(value, int | float))
            )
            try:
                request.graphql_document = read(request.schema._schema, request.query, limits, sizes)
                chosen = get_operation_ast(request.graphql_document, request._provided_operation_name)
                if chosen and chosen.operation.value != "mutation":
                    check_size("variables", request.variables)
            except RecursionError:
                raise LimitExceeded(f"The document is nested too deeply; the limit is {limits.depth}.") from None
            operations = [it for it in request.graphql_document.definitions if isinstance(it, OperationDefinitionNode)]
            if len(operations) > 1 and not request._provided_operation_name:
                raise RequestError("The document has several operations; `operationName` must say which to run.")
        yield

    def on_execute(self) -> Iterator[None]:
        context, request = self.context, self.execution_context
        if context.replica and context.viewer.is_guest and request.operation_type is OperationType.QUERY:
            context.loaders = Loaders(Reader(context.replica, context.viewer))
        yield

    def on_validate(self) -> Iterator[None]:
        request = self.execution_context
        if request.query and len(request.query) <= CACHED_LENGTH:
            tokens = self.context.limits.tokens
            rules: tuple[Any, ...] = request.validation_rules
            errors = _validate_cached(request.schema._schema, request.query, tokens, rules)
            request.pre_execution_errors = list(errors)
        yield


class Schema(strawberry.Schema):
    def process_errors(self, errors: list[GraphQLError], execution_context: Any = None) -> None:
        """Give each error its code. A fault of ours is logged, and the client learns only that there was one."""
        for error in errors:
            if error.extensions and "code" in error.extensions:
                continue
            cause = error.original_error
            if isinstance(cause, RequestError):
                code = cause.code
            elif cause is None or (error.path is None and (error.nodes or isinstance(cause, GraphQLError))):
                code = RequestError.code
            else:
                logger.error("A request failed at %s", error.path or "its start", exc_info=cause)
                is_outage = isinstance(cause, OperationalError | TimeoutError)
                error.message = OUTAGE if is_outage else "Internal error."
                code = "INTERNAL"
            error.extensions = {"code": code}
