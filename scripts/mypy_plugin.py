"""Teach mypy the names that a `Given` may hold, so that a misspelt field is a type error.

`Given[db.Work]` becomes `Given[Literal["title", ...]]`, from the real table and its rules. mypy's own checks of
literal types then cover reading a name and passing one `Given` to a function that expects another.
"""

from collections.abc import Callable, Iterable
from functools import partial

from mypy.nodes import ARG_STAR, ARG_STAR2, StrExpr
from mypy.plugin import AnalyzeTypeContext, FunctionContext, MethodContext, Plugin, ReportConfigContext
from mypy.types import (
    CallableType,
    Instance,
    LiteralType,
    Type,
    UninhabitedType,
    UnionType,
    flatten_nested_unions,
    get_proper_type,
    get_proper_types,
)

from stackroom.models.tables import MODELS
from stackroom.services.rules import RULES

Call = FunctionContext | MethodContext
_WRITING = "stackroom.services.writing"
_MUTATIONS = "stackroom.resolvers.core.mutations"
_GIVEN = f"{_WRITING}.given.Given"
_COLUMNS = {f"{model.__module__}.{model.__name__}": model.__table__.c.keys() for model in MODELS.values()}
_FIELDS = {
    name: [*_COLUMNS[name], *RULES[model].lists, *RULES[model].extra_fields]
    for name, model in zip(_COLUMNS, MODELS.values(), strict=True)
}


def _members(type_: Type) -> list[Type]:
    return [*get_proper_types(flatten_nested_unions([type_]))]


def _names_in(type_: Type) -> list[str] | None:
    """Return the names that a `Given` may hold, or None if they are not known."""
    given = get_proper_type(type_)
    if not isinstance(given, Instance) or given.type.fullname != _GIVEN:
        return None
    members = [member for member in _members(given.args[0]) if not isinstance(member, UninhabitedType)]
    names = [str(member.value) for member in members if isinstance(member, LiteralType)]
    return names if len(names) == len(members) else None


def _given_of(call: Call, names: Iterable[str] | None) -> Type:
    text, given = call.api.named_generic_type("builtins.str", []), get_proper_type(call.default_return_type)
    assert isinstance(given, Instance)
    literals = [text] if names is None else [LiteralType(name, text) for name in sorted({*names})]
    return given.copy_modified(args=[UnionType.make_union(literals)])


def _refuse_unknown(call: Call, names: Iterable[str], known: Iterable[str], holder: str) -> None:
    for name in sorted({*names} - {*known}):
        call.api.fail(f'{holder} has no field "{name}"', call.context)


def _keywords(call: Call) -> list[str]:
    return [name for name in call.arg_names[-1] if name] if call.arg_names else []


def _constructed(call: Call) -> Type:
    """`Given(other, name=value)` holds the other's names and the keywords."""
    arguments = [
        each
        for group in zip(call.arg_types, call.arg_kinds, call.arg_names, strict=True)
        for each in zip(*group, strict=True)
    ]
    names: list[str] = []
    for type_, kind, keyword in arguments:
        found = [keyword] if keyword else None if kind in (ARG_STAR, ARG_STAR2) else _names_in(type_)
        if found is None:
            return call.default_return_type if _names_in(call.default_return_type) is None else _given_of(call, None)
        names += found
    return _given_of(call, names)


def _fields_of_input(type_: Type) -> list[str] | None:
    input = get_proper_type(type_)
    fields = input.type.metadata.get("dataclass") if isinstance(input, Instance) else None
    return [attribute["name"] for attribute in fields["attributes"]] if fields else None


def _selected(call: Call, *, keeps: bool) -> Type:
    """`only` keeps the named values, and `without` drops them."""
    held, named = _names_in(call.arg_types[0][0]), [name.value for name in call.args[1] if isinstance(name, StrExpr)]
    if len(named) < len(call.args[1]):
        return _given_of(call, held)
    if held is not None:
        _refuse_unknown(call, named, held, "This input")
    return _given_of(call, named if keeps else held and [name for name in held if name not in named])


def _written(call: Call, *, fields: dict[str, list[str]]) -> Type:
    """Check the names that a function such as `write` or `link` is given against the row's model."""
    arguments = dict(zip(call.callee_arg_names, call.arg_types, strict=True))
    (row,) = arguments.get("row") or arguments["model"]
    if "input" in arguments:
        names = _fields_of_input(arguments["input"][0])
    else:
        names = _names_in(arguments["values"][0]) if "row" in arguments else _keywords(call)
    for model in _members(row):
        model = get_proper_type(model.ret_type) if isinstance(model, CallableType) else model
        if isinstance(model, Instance) and model.type.fullname in fields:
            if names is None:
                call.api.fail("The names of these values are not known. Pick them with `only`.", call.context)
            _refuse_unknown(call, names or (), fields[model.type.fullname], model.type.name)
    return call.default_return_type


_HOOKS: dict[str, Callable[[Call], Type]] = {
    _GIVEN: _constructed,
    f"{_MUTATIONS}.given": lambda call: _given_of(call, _fields_of_input(call.arg_types[0][0])),
    **{f"{_MUTATIONS}.{name}": partial(_written, fields=_FIELDS) for name in ("create", "update")},
    f"{_WRITING}.given.only": partial(_selected, keeps=True),
    f"{_WRITING}.given.without": partial(_selected, keeps=False),
    f"{_WRITING}.transaction.Transaction.fill": partial(_written, fields=_COLUMNS),
    **{f"{_WRITING}.editing.{name}": partial(_written, fields=_FIELDS) for name in ("write", "link", "unlink")},
}


def _expanded(context: AnalyzeTypeContext) -> Type:
    """Replace each model in `Given[...]` with the names of its fields."""
    if len(context.type.args) != 1:
        context.api.fail("Say which names this `Given` may hold", context.context)
    text, names = context.api.named_type("builtins.str", []), list[Type]()
    for member in (member for argument in context.type.args for member in _members(context.api.analyze_type(argument))):
        fields = _FIELDS.get(member.type.fullname) if isinstance(member, Instance) else None
        names += [member] if fields is None else [LiteralType(name, text) for name in fields]
    return context.api.named_type(_GIVEN, [UnionType.make_union(names or [text])])


class GivenPlugin(Plugin):
    def get_type_analyze_hook(self, fullname: str) -> Callable[[AnalyzeTypeContext], Type] | None:
        return _expanded if fullname == _GIVEN else None

    def get_function_hook(self, fullname: str) -> Callable[[Call], Type] | None:
        return _HOOKS.get(fullname)

    get_method_hook = get_function_hook

    def report_config_data(self, context: ReportConfigContext) -> object:
        """Make mypy check the services and resolvers anew when a model gains or loses a field."""
        return (
            _FIELDS if context.id.startswith(("stackroom.services", "stackroom.resolvers", "stackroom.app")) else None
        )


def plugin(version: str) -> type[Plugin]:
    return GivenPlugin
