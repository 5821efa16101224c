"""Links: each says, once, which rows belong to a parent's key and in what order."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

from sqlalchemy import BigInteger, ColumnElement, SQLColumnExpression, Subquery, and_, literal_column, true
from sqlalchemy.orm import InstrumentedAttribute

from ..models.core.base import Public
from ..models.core.keys import model_of, target_of
from ..models.tables import Base, Entity

Order = tuple[SQLColumnExpression[Any], ...]
Attribute = InstrumentedAttribute[Any]
# Named as text, so that it can be used at any depth of subquery without being added to a FROM list.
PARENT_KEY = literal_column("parent.key", BigInteger)


@dataclass(frozen=True, eq=False)
class Link:
    target: type[Base]
    where: Callable[[ColumnElement[int]], ColumnElement[bool]]
    """The condition on the target's rows, given the parent's key. It may bring in other tables."""
    order: Order = ()
    """Ascending, never null, and unique within a parent: the values are a row's cursor. By default the primary key."""
    key: str = "id"
    """The parent's attribute that holds its key."""
    via: type[Base] | None = None
    """The link table, whose rows the viewer must be allowed to see as well."""

    @property
    def models(self) -> tuple[type[Base], ...]:
        return (self.target, self.via) if self.via else (self.target,)

    @cached_property
    def is_public(self) -> bool:
        return all(issubclass(model, Public) for model in self.models)

    @property
    def sort_keys(self) -> Order:
        return self.order or tuple(self.target.__table__.primary_key)

    def only(self, condition: ColumnElement[bool]) -> "Link":
        return replace(self, where=lambda key: self.where(key) & condition)


@dataclass(frozen=True, eq=False)
class ScalarQuery:
    """One value for a parent's key, read past the visibility rules. It is how a private row yields a public scalar."""

    value: Callable[[ColumnElement[int]], SQLColumnExpression[Any]]


def foreign_key(column: Attribute) -> Link:
    """The row that this column of the parent refers to."""
    target = target_of(column.expression)
    return Link(target, lambda key: target.id == key, key=column.key)


def by_score(target: type[Entity], scored: Subquery) -> Link:
    """The rows that a subquery of `id` and `score` names, the highest first. It may use PARENT_KEY."""
    return Link(target, lambda _: target.id == scored.c.id, (-scored.c.score, scored.c.id))


def reverse_key(column: Attribute, *order: SQLColumnExpression[Any]) -> Link:
    """The rows whose column refers to the parent."""
    return Link(model_of(column), lambda key: column == key, order)


def link_table(near: Attribute, far: Attribute, *order: SQLColumnExpression[Any]) -> Link:
    """The rows at the far end of a link table."""
    target = target_of(far.expression)
    return Link(target, lambda key: (near == key) & (far == target.id), (*order, far), via=model_of(near))


def listing(target: type[Base], *conditions: ColumnElement[bool], order: Order = ()) -> Link:
    """The rows that meet the conditions, with no parent."""
    conditions = tuple(it for it in conditions if it is not true())
    return Link(target, lambda _: and_(true(), *conditions), order) if conditions or order else _all_of(target)


@cache
def _all_of(target: type[Base]) -> Link:
    return Link(target, lambda _: true())
