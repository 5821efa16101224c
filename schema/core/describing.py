"""Describing a field whose name does not say it all."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import strawberry

F = TypeVar("F")


def described(description: str) -> Any:
    """For an attribute."""
    return strawberry.field(description=description)


def computed(description: str, name: str | None = None) -> Callable[[F], F]:
    """For a method. Unlike `strawberry.field`, it keeps the method's type."""
    return cast(Callable[[F], F], strawberry.field(description=description, name=name))
