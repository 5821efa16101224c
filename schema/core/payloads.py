"""What mutations return."""

import dataclasses
from typing import Any, NamedTuple

import strawberry
from strawberry.utils.str_converters import to_camel_case

from ...models.tables import Entity
from ...services.writing import Cause, ErrorCode

strawberry.enum(ErrorCode, description="Why a mutation was refused.")


@strawberry.type(description="One cause of a refusal, worded for the person at the desk.")
class UserError:
    code: ErrorCode
    message: str
    field: list[str] | None = strawberry.field(description="The path to the argument at fault.")
    overridable: bool = strawberry.field(description="Whether staff with the permission may insist.")

    @classmethod
    def of(cls, cause: Cause) -> "UserError":
        path = [to_camel_case(step) for step in cause.field] or None
        return cls(code=cause.code, message=cause.message, field=path, overridable=cause.overridable)


@strawberry.type
class Payload:
    user_errors: list[UserError] = strawberry.field(
        default_factory=list, description="Every cause of a refusal. If there is any, nothing was written."
    )

    def values(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self) if field.init}


class Key(NamedTuple):
    """Names a row for a payload when the mutation has not loaded it."""

    model: type[Entity]
    id: int


def shown_as(output_type: type) -> Any:
    """Declare a payload's field that a mutation sets to an entity or its `Key`. It is read again as the viewer."""
    return strawberry.field(default=None, graphql_type=output_type | None)


@strawberry.type
class DeletePayload(Payload):
    deleted_id: strawberry.ID | None = None
