"""Executing a query a level at a time.

graphql-core walks the answer one value at a time, and makes an info, a path and often a coroutine for each. Here a
field is resolved for all of its parents together, and what comes back is completed together as the next level. A field
is one of:

- plain: an attribute of its parent, read in a loop;
- declared: its metadata has a `level` function, which is called once with all the parents;
- anything else: its resolver is called for each parent, as graphql-core would call it.

graphql-core still collects fields, coerces arguments, and runs the root fields in its indexes order. A value that fails
travels up as a `Failure` until a nullable place takes it. Paths are made only for errors and for resolvers.
"""

import asyncio
from bisect import bisect_right
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from enum import Enum
from functools import partial
from itertools import accumulate, chain, pairwise
from types import NoneType
from typing import Any, NamedTuple

from graphql import (
    GRAPHQL_MAX_INT,
    GraphQLError,
    GraphQLList,
    GraphQLNonNull,
    GraphQLObjectType,
    GraphQLResolveInfo,
    Undefined,
    get_argument_values,
    is_leaf_type,
    located_error,
)
from graphql.pyutils import Path, is_iterable
from strawberry.schema.schema import StrawberryGraphQLCoreExecutionContext

from .plans import FieldPlan, plan_of

Values = list[Any]
PathAt = Callable[[int], Path]
"""The path of the value at an index of its level."""
_UNCOERCED_TYPES = {"String": str, "ID": str, "Boolean": bool, "Int": int}
"""The Python type of a value that needs no coercion."""


class Failure(NamedTuple):
    """Stands in for a value whose resolver raised an error."""

    error: Exception


class LevelExecutor(StrawberryGraphQLCoreExecutionContext):
    has_failed = False
    """Until something fails, no level needs to be searched for failures."""

    def execute_field(self, parent_type: Any, source: Any, field_details_list: Any, path: Path, *more: Any) -> Any:
        """Execute a root field. graphql-core calls this for no other, since everything below them is done here."""
        if not self.context_value.executes_by_level:
            return super().execute_field(parent_type, source, field_details_list, path, *more)
        return self._root(plan_of(self, parent_type, field_details_list), source, path)

    async def _root(self, plan: FieldPlan, source: Any, path: Path) -> Any:
        (value,) = await self._field(plan, [source], lambda _: path)
        if type(value) is Failure:
            raise value.error
        return value

    def _fail(self, error: BaseException) -> Failure:
        if not isinstance(error, Exception):
            raise error
        self.has_failed = True
        return Failure(error)

    def _each(self, work: Callable[[int], Any], count: int) -> Values:
        """Call `work` for each index, and put a Failure in place of any value that raises."""
        values = []
        for index in range(count):
            try:
                values.append(work(index))
            except Exception as error:
                values.append(self._fail(error))
        return values

    def _info(self, plan: FieldPlan, path: Path) -> "GraphQLResolveInfo[Any]":
        return self.build_resolve_info(plan.definition, plan.nodes, plan.parent, path)

    def _read(self, plan: FieldPlan, parents: Values) -> Values:
        read = plan.read
        assert read
        try:
            return [*map(read, parents)]
        except Exception:
            return self._each(lambda index: read(parents[index]), len(parents))

    async def _resolve(self, plan: FieldPlan, parents: Values, path_at: PathAt) -> Values:
        try:
            definition = plan.definition
            given = get_argument_values(definition, plan.nodes[0], self.variable_values) if definition.args else {}
            if plan.level:
                return await plan.level(self._info(plan, path_at(0)), parents, given)
        except Exception as error:
            return [self._fail(error)] * len(parents)
        resolve = plan.definition.resolve or self.field_resolver
        values = self._each(
            lambda index: resolve(parents[index], self._info(plan, path_at(index)), **given), len(parents)
        )
        if waiting := [index for index, value in enumerate(values) if self.is_awaitable(value)]:
            for index, value in zip(waiting, await _gather([values[it] for it in waiting]), strict=True):
                values[index] = value
        return [self._fail(it) if isinstance(it, BaseException) else it for it in values]

    async def _field(self, plan: FieldPlan, parents: Values, path_at: PathAt) -> Values:
        values = self._read(plan, parents) if plan.read else await self._resolve(plan, parents, path_at)
        return await self._complete(plan, plan.definition.type, values, path_at)

    async def _complete(self, plan: FieldPlan, type_: Any, values: Values, path_at: PathAt) -> Values:
        """Turn a level's resolved values into the values of the answer, as their GraphQL type requires."""
        inner = type_.of_type if type(type_) is GraphQLNonNull else type_
        if is_leaf_type(inner):
            return self._settle(plan, type_, self._leaves(inner, values), path_at)
        complete = self._lists if type(inner) is GraphQLList else self._objects
        present = [
            index
            for index, value in enumerate(values)
            if value is not None and value is not Undefined and type(value) is not Failure
        ]
        if len(present) == len(values):
            return self._settle(plan, type_, await complete(plan, inner, values, path_at), path_at)
        completed = [None if it is Undefined else it for it in values]
        if present:
            done = await complete(plan, inner, [values[it] for it in present], lambda index: path_at(present[index]))
            for index, value in zip(present, done, strict=True):
                completed[index] = value
        return self._settle(plan, type_, completed, path_at)

    def _settle(self, plan: FieldPlan, type_: Any, values: Values, path_at: PathAt) -> Values:
        """Deal with a level's failures.

        A nullable place reports each and turns it into null; any other passes it up.
        """
        is_required = type(type_) is GraphQLNonNull
        if is_required and None in values:
            null = self._fail(TypeError(f"Cannot return null for non-nullable field {plan.parent}.{plan.name}."))
            values = [null if it is None else it for it in values]
        for index, value in enumerate(values) if self.has_failed else ():
            if type(value) is Failure:
                error = located_error(value.error, plan.nodes, path_at(index).as_list())
                if is_required and self.error_propagation:
                    values[index] = Failure(error)
                else:
                    self.collected_errors.add(error, path_at(index))
                    values[index] = None
        return values

    def _leaves(self, type_: Any, values: Values) -> Values:
        """Coerce a level of scalars or enums. Values that have the right Python type already are returned untouched."""
        kinds = {*map(type, values)} - {NoneType}
        if kinds <= {_UNCOERCED_TYPES.get(type_.name)} and (
            int not in kinds or max(map(abs, filter(None, values)), default=0) <= GRAPHQL_MAX_INT
        ):
            return values
        if len(kinds) == 1 and issubclass(next(iter(kinds)), Enum):
            with suppress(Exception):
                coerced = {it: self.complete_leaf_value(type_, it) for it in {*values} - {None}}
                return [*map(coerced.get, values)]

        def coerce(index: int) -> Any:
            value = values[index]
            if value is None or value is Undefined:
                return None
            return value if type(value) is Failure else self.complete_leaf_value(type_, value)

        return self._each(coerce, len(values))

    async def _lists(self, plan: FieldPlan, type_: Any, values: Values, path_at: PathAt) -> Values:
        """Complete a level of lists. The items of all the lists are completed together, as one level."""
        lists = [it if type(it) is list else [*it] if is_iterable(it) else [] for it in values]
        ends = [0, *accumulate(map(len, lists))]

        def item_path(index: int) -> Path:
            owner = bisect_right(ends, index) - 1
            return Path(path_at(owner), index - ends[owner], None)

        items = await self._complete(plan, type_.of_type, [*chain.from_iterable(lists)], item_path) if ends[-1] else []
        done: Values = [items[start:end] for start, end in pairwise(ends)]
        for index, value in enumerate(values):
            if value is not lists[index] and not is_iterable(value):
                message = f"Expected Iterable, but did not find one for field '{plan.parent}.{plan.name}'."
                done[index] = self._fail(GraphQLError(message))
        return [_first_failure(it, it) for it in done] if self.has_failed else done

    async def _objects(self, plan: FieldPlan, type_: Any, values: Values, path_at: PathAt) -> Values:
        """Complete a level of objects. Those of an interface or a union are first grouped by their concrete type."""
        if type(type_) is GraphQLObjectType:
            return await self._selections(plan, type_, values, path_at)

        def type_at(index: int) -> GraphQLObjectType:
            info, value = self._info(plan, path_at(index)), values[index]
            name = (type_.resolve_type or self.type_resolver)(value, info, type_)
            return self.ensure_valid_runtime_type(name, type_, plan.details, info, value)

        done = self._each(type_at, len(values))
        by_type: dict[GraphQLObjectType, list[int]] = {}
        for index, found in enumerate(done):
            if type(found) is not Failure:
                by_type.setdefault(found, []).append(index)
        for found, indexes in by_type.items():
            objects = await self._selections(
                plan, found, [values[it] for it in indexes], partial(_subset_path, path_at, indexes)
            )
            for index, value in zip(indexes, objects, strict=True):
                done[index] = value
        return done

    async def _selections(self, plan: FieldPlan, type_: GraphQLObjectType, parents: Values, path_at: PathAt) -> Values:
        """Resolve each selected field for all the parents, and assemble one dict for each parent."""
        try:
            fields = plan.fields_of(self, type_)
        except GraphQLError as error:
            return [self._fail(error)] * len(parents)
        columns: dict[str, Values] = {}
        waiting: dict[str, Awaitable[Values]] = {}
        for key, field in fields.items():
            field_path = partial(_field_path, path_at, key, type_.name)
            if field.read and field.leaf:
                values = self._leaves(field.leaf, self._read(field, parents))
                columns[key] = self._settle(field, field.definition.type, values, field_path)
            else:
                columns[key], waiting[key] = [], self._field(field, parents, field_path)
        for key, column in zip(waiting, await _gather([*waiting.values()]), strict=True):
            if isinstance(column, BaseException):
                raise column
            columns[key] = column
        rows = zip(*columns.values(), strict=True) if columns else [()] * len(parents)
        objects = [dict(zip(columns, row)) for row in rows]  # noqa: B905
        return [_first_failure(it, it.values()) for it in objects] if self.has_failed else objects


def _field_path(path_at: PathAt, key: str, type_name: str, index: int) -> Path:
    return Path(path_at(index), key, type_name)


def _subset_path(path_at: PathAt, indexes: list[int], index: int) -> Path:
    return path_at(indexes[index])


def _first_failure(whole: Any, parts: Any) -> Any:
    """Return the first failure among the parts of a list or an object, or else the whole."""
    return whole if type(whole) is Failure else next((it for it in parts if type(it) is Failure), whole)


async def _gather(waiting: Sequence[Awaitable[Any]]) -> Values:
    """Await all of these, and return each one's result or exception. A single one is awaited without a task."""
    if len(waiting) > 1:
        return await asyncio.gather(*waiting, return_exceptions=True)
    try:
        return [await it for it in waiting]
    except Exception as error:
        return [error]
