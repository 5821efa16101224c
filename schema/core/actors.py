"""Who did something. Staff see a colleague's name without seeing the rest of their record."""

from __future__ import annotations

from typing import Any, NamedTuple

import strawberry
from sqlalchemy import func, select

from ...loaders.links import Attribute, Link, ScalarQuery
from ...loaders.reader import Row
from ...models import tables as db
from .. import graph
from ..execution.context import Info
from .fields import one, resolved, scalar_field

_NAME = select(func.concat_ws(" ", db.Person.given_name, db.Person.family_name))


class _Acting(NamedTuple):
    id: int


@strawberry.type
class Actor:
    name: str | None = scalar_field(
        ScalarQuery(lambda key: _NAME.where(db.Person.id == key).scalar_subquery()), "Null once erased."
    )
    person: graph.Person | None = one(Link(db.Person, lambda key: db.Person.id == key), "If the viewer may see them.")


def actor(column: Attribute, description: str = "") -> Any:
    """For a column that only ever names staff."""

    def resolve(root: Row, info: Info) -> Any:
        key = getattr(root, column.key)
        return _Acting(key) if key and info.context.viewer.rights else None

    return resolved(resolve, f"For staff only. {description}".strip())


def holder_name(model: Any) -> Any:
    """Staff who may see a loan, a booking or the like need to know whose it is, and nothing more of that person."""
    name = _NAME.join(model, model.person_id == db.Person.id)
    return scalar_field(
        ScalarQuery(lambda key: name.where(model.id == key).scalar_subquery()), "Null if it has no member."
    )
