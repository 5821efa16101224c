"""The root types, to which each area adds its fields."""

import inspect
from collections.abc import Callable
from typing import Any

import strawberry
from strawberry.tools import create_type
from strawberry.types.field import StrawberryField


class Root:
    """Collects the fields of one root type: Query, Mutation or Subscription."""

    def __init__(self, name: str, declare: Callable[..., Any] = strawberry.field) -> None:
        self.name, self.declare = name, declare
        self.fields: dict[str, StrawberryField] = {}

    def add(self, resolver: Callable[..., Any], **options: Any) -> StrawberryField:
        """Add a field named as the function and described by its docstring."""
        if resolver.__name__ in self.fields:
            raise TypeError(f"{self.name} has two fields named {resolver.__name__}")
        description = " ".join((inspect.getdoc(resolver) or "").split()) or None
        field: StrawberryField = self.declare(resolver, description=description, **options)
        self.fields[resolver.__name__] = field
        return field

    def build(self) -> type:
        return create_type(self.name, [self.fields[name] for name in sorted(self.fields)])


QUERY = Root("Query")
MUTATION = Root("Mutation")
SUBSCRIPTION = Root("Subscription", strawberry.subscription)
query, subscription = QUERY.add, SUBSCRIPTION.add
