"""How each field of a document is to be resolved, worked out once and kept with the document."""

from collections.abc import Awaitable, Callable, Collection
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from graphql import GraphQLError, GraphQLObjectType, GraphQLResolveInfo, get_named_type, get_nullable_type, is_leaf_type
from strawberry import Info
from strawberry.types.arguments import convert_arguments

from .context import Context
from .limits import CACHED_LENGTH

Level = Callable[["GraphQLResolveInfo[Any]", list[Any], dict[str, Any]], Awaitable[list[Any]]]
BELOW = ("the columns that its own fields use",)
_MOST_PLANS = 1_024
_PLANS: dict[tuple[Any, ...], "FieldPlan"] = {}


@dataclass
class LevelInfo(Info[Context, None]):
    columns: frozenset[str] | None = None
    """The columns of the field's rows that the query uses. It is None if a resolver might use any."""


class FieldPlan:
    """Says how one selected field is resolved, from what the field's metadata declares.

    The metadata may have:

    - `read`, a function of one parent;
    - `level`, a coroutine function of the info, all the parents and the field's arguments;
    - `uses`, the attributes of its parent that either of these reads, or for a connection's rows, BELOW.
    """

    def __init__(self, executor: Any, parent: GraphQLObjectType, details: Any) -> None:
        self.parent, self.details, self.nodes = parent, details, [it.node for it in details]
        self.name = self.nodes[0].name.value
        self.definition = executor.schema.get_field(parent, self.name)
        nullable = get_nullable_type(self.definition.type)
        self.leaf = nullable if is_leaf_type(nullable) else None
        self.read: Callable[[Any], Any] | None = None
        self.level: Level | None = None
        self._fields: dict[str, dict[str, FieldPlan]] = {}
        self.uses: Collection[str] | None = None
        if self.name == "__typename":
            self.read, self.uses = (lambda _: parent.name), ()
        elif field := self.definition.extensions.get("strawberry-definition"):
            self.read = attrgetter(field.python_name) if field.is_basic_field else field.metadata.get("read")
            self.uses = (field.python_name,) if field.is_basic_field else field.metadata.get("uses")
            if "level" in field.metadata:
                columns = self._columns(executor)
                self.uses = columns if self.uses is BELOW else self.uses
                self.level = _with_python_arguments(field, executor.schema._strawberry_schema, columns)

    def _columns(self, executor: Any) -> frozenset[str] | None:
        """Return the columns that the fields below this one read, or None if they might read any."""
        type_ = get_named_type(self.definition.type)
        if not isinstance(type_, GraphQLObjectType):
            return None
        try:
            used = [plan.uses for plan in self.fields_of(executor, type_).values()]
        except GraphQLError:
            return None  # It is raised again, and reported, when the fields are run.
        return None if None in used else frozenset(name for names in used for name in names or ())

    def fields_of(self, executor: Any, type_: GraphQLObjectType) -> dict[str, "FieldPlan"]:
        """Return the plans of the fields that are selected on an object of this type, by their keys in the answer."""
        if type_.name not in self._fields:
            collected = executor.collect_subfields(type_, self.details)[0]
            self._fields[type_.name] = {key: FieldPlan(executor, type_, it) for key, it in collected.items()}
        return self._fields[type_.name]


def _with_python_arguments(field: Any, schema: Any, columns: frozenset[str] | None) -> Level:
    """Wrap a field's `level` function so that it gets its arguments as Strawberry would convert them."""
    level, arguments, scalars = field.metadata["level"], field.arguments, schema.schema_converter.scalar_registry
    last: list[Any] = [None, None]

    def call(info: "GraphQLResolveInfo[Any]", parents: list[Any], given: dict[str, Any]) -> Any:
        if last[0] != given:
            last[:] = given, convert_arguments(given, arguments, scalars, schema.config)
        return level(LevelInfo(info, field, columns), parents, **last[1])

    return call


def plan_of(executor: Any, parent: GraphQLObjectType, details: Any) -> FieldPlan:
    """Return the plan of a root field, from the cache if it is there.

    The cache is keyed by the nodes' ids. That is safe because a plan holds its nodes, so no other object can take those
    ids.
    """
    if executor.operation.loc is None or len(executor.operation.loc.source.body) > CACHED_LENGTH:
        return FieldPlan(executor, parent, details)
    # Only these can decide a @skip or an @include.
    switches = tuple(it for it in executor.variable_values.coerced.items() if it[1] is True or it[1] is False)
    key = (id(parent), switches, *(id(it.node) for it in details))
    if key not in _PLANS:
        if len(_PLANS) >= _MOST_PLANS:
            del _PLANS[next(iter(_PLANS))]
        _PLANS[key] = FieldPlan(executor, parent, details)
    return _PLANS[key]
