"""Output types that show a table's rows."""

from typing import Any

import strawberry

from ...loaders.batching import by_id
from ...loaders.reader import Row
from ...services.linked_data.uris import uri_of
from ...services.storage import global_id, parse_id
from ..execution.context import Info

NODE_TYPES: dict[str, type["Node"]] = {}
"""The types that implement Node, by name. Each has the same name as the model that it shows."""


def _id(row: Row) -> str:
    return global_id(row.model, row.id)


@strawberry.interface(description="Anything that `node` can fetch.")
class Node:
    @strawberry.field(
        description="Opaque. An id keeps working after its row is merged into another.",
        metadata={"read": _id, "uses": ("id",)},
    )  # type: ignore[untyped-decorator]
    @staticmethod
    def id(row: strawberry.Parent[Row]) -> strawberry.ID:
        return strawberry.ID(_id(row))

    def __init_subclass__(cls) -> None:
        NODE_TYPES[cls.__name__] = cls

    @classmethod
    def is_type_of(cls, row: Row, _: Any) -> bool:
        return bool(row.model.__name__ == cls.__name__)

    @staticmethod
    def resolve_type(row: Row, *_: Any) -> str:
        return str(row.model.__name__)


def _uri(root: Row, info: Info) -> str:
    return uri_of(info.context.base_url(), root.model, root.id)


def linked_data_uri() -> Any:
    description = "Its stable address, which answers with BIBFRAME in Turtle or JSON-LD."
    return strawberry.field(resolver=_uri, description=description)


async def load_node(info: Info, id: str) -> Row | None:
    """Read the row with this id. Returns None if there is none, or if the viewer may not see it."""
    parsed = parse_id(id)
    if parsed is None or parsed[0].__name__ not in NODE_TYPES:
        return None
    # Only root fields ask, so there is nothing to batch with.
    return await info.context.loaders.reader.one(by_id(parsed[0]), parsed[1])
