"""Fetching anything by its id."""

import strawberry

from ...schema.core.nodes import Node, load_node
from ...schema.execution.context import Info
from .roots import query


@query
async def node(info: Info, id: strawberry.ID) -> Node | None:
    """Null if there is no such row, or if the viewer may not see it."""
    return await load_node(info, id)
