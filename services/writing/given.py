"""The values that a client gave for a write, with their names known to mypy.

An absent name leaves a value alone, and None clears it. `Given[db.Work]` may hold the columns of a work and the other
names that its rules accept; `Given[db.Loan | Literal["barcode"]]` adds one more. The plugin in scripts/mypy_plugin.py
reports any other name, whether it is read, written or declared on an input type. `Given[str]` turns that check off.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar

Names_co = TypeVar("Names_co", covariant=True)
Names = TypeVar("Names")


class Given(dict[Names_co, Any]):  # type: ignore[type-var]
    """Make one from keywords, and perhaps from another: `Given(values, person_id=id)`."""

    if TYPE_CHECKING:

        def __init__(self, values: "Mapping[Names_co, Any] | Given[Any]" = ..., /, **more: Any) -> None: ...

        def get(self, name: Names_co, default: Any = None, /) -> Any: ...  # type: ignore[misc]

        def __contains__(self, name: Names_co, /) -> bool: ...  # type: ignore[misc, override]


def only(values: Given[Any], *names: str) -> Given[Any]:
    """Return the values that have these names. It is empty, and so false, if none of them was given."""
    return Given({name: values[name] for name in names if name in values})


def without(values: Given[Any], *names: str) -> Given[Any]:
    """Return the values that have none of these names."""
    return Given({name: value for name, value in values.items() if name not in names})


def without_nulls(values: Given[Names]) -> Given[Names]:
    """Drop the nulls, for a write in which null means the default and does not clear."""
    return Given({name: value for name, value in values.items() if value is not None})
