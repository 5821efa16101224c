"""The one decorator that turns a function into a mutation."""

import dataclasses
import inspect
from collections.abc import Awaitable, Callable
from typing import Any, get_type_hints

import strawberry
from strawberry.types.field import StrawberryField
from strawberry.utils.str_converters import to_camel_case

from ..loaders.batching import by_id
from ..models.tables import Entity
from ..models.viewer import Permission
from ..schema.context import Info, place_of
from ..schema.payloads import DeletePayload, Key, Payload, UserError
from ..services.database import Lock
from ..services.desk import Desk, at_desk
from ..services.refusals import Forbidden, Refusal, Unauthenticated
from ..services.removal import remove
from .roots import MUTATION

Action = Callable[..., Awaitable[Payload]]


def mutation(permission: Permission, lock: Lock | None = None) -> Callable[[Action], StrawberryField]:
    """Declare a mutation that takes a desk and its arguments, and returns a payload.

    It runs in one transaction that also writes the change log. A refusal becomes `userErrors`, and the payload's rows
    are read again, after the commit, as the viewer.
    """

    def declare(action: Action) -> StrawberryField:
        payload_type = get_type_hints(action)["return"]
        name = to_camel_case(action.__name__)

        async def resolve(info: Info, **arguments: Any) -> Payload:
            context = info.context
            if context.viewer.is_guest:
                raise Unauthenticated(f"`{name}` needs a token: send it as `Authorization: Bearer`.")
            if not context.viewer.may(permission):
                raise Forbidden(f"`{name}` needs the {permission} permission.")
            try:
                payload = await at_desk(
                    context.database, context.viewer, name, lambda desk: action(desk, **arguments), lock
                )
            except Refusal as refusal:
                refused: Payload = payload_type(user_errors=[UserError.of(cause) for cause in refusal.causes])
                return refused
            context.loaders.clear()
            return await _as_seen(info, payload)

        signature = inspect.signature(action)
        info = inspect.Parameter("info", inspect.Parameter.POSITIONAL_OR_KEYWORD, annotation=Info)
        resolve.__signature__ = signature.replace(parameters=[info, *list(signature.parameters.values())[1:]])  # type: ignore[attr-defined]
        resolve.__name__, resolve.__doc__ = action.__name__, action.__doc__
        return MUTATION.add(resolve, metadata={"permission": permission})

    return declare


cataloguing = mutation(Permission.CATALOGUE, Lock.CATALOGUE)


async def _as_seen(info: Info, payload: Payload) -> Payload:
    for name, value in payload.values().items():
        if isinstance(value, Entity):
            value = Key(type(value), value.id)
        if isinstance(value, Key):
            setattr(payload, name, await info.context.loaders.one(place_of(info), by_id(value.model), value.id))
    return payload


def given(input: Any) -> dict[str, Any]:
    """The fields that the client sent. An absent one leaves a value alone; null clears it."""
    values = {field.name: getattr(input, field.name) for field in dataclasses.fields(input)}
    return {name: _plain(value) for name, value in values.items() if value is not strawberry.UNSET}


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [*map(_plain, value)]
    return given(value) if dataclasses.is_dataclass(value) else value


def optional(description: str | None = None) -> Any:
    """An input field that may be left out."""
    return strawberry.field(default=strawberry.UNSET, description=description)


async def delete(desk: Desk, model: type[Entity], id: strawberry.ID) -> DeletePayload:
    await remove(desk, await desk.lock(model, id))
    return DeletePayload(deleted_id=id)
