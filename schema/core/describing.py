"""Describing a field whose name does not say it all."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import strawberry

F = TypeVar("F")


def described(description: str) -> Any:
    """Give an attribute its description in the schema."""
    return strawberry.field(description=description)


def computed(description: str, name: str | None = None) -> Callable[[F], F]:
    """Make a method a field with a description. Unlike `strawberry.field`, this keeps the method's type for mypy."""
    return cast(Callable[[F], F], strawberry.field(description=description, name=name))
