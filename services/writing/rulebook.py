"""The form in which a model's rules are stated. The rules themselves are in `services/rules`, a file for each area."""

from collections import defaultdict
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from sqlalchemy.orm import InstrumentedAttribute

from ...models.tables import Base
from .given import Given
from .refusals import Field

if TYPE_CHECKING:
    from .transaction import Transaction

Rule = Callable[["Transaction", Any, Given[Any], Field], Awaitable[None]]
"""Takes the transaction, the row, the values that were given for it, and their place in the input."""


@dataclass(frozen=True)
class LinkList:
    """An input's list that replaces all of a row's links of one kind."""

    owner: InstrumentedAttribute[int]
    name: str | None = None
    """For a list of plain values, the name that each is given."""


@dataclass
class Rules:
    """Everything that happens when one model's rows are written. Each list runs in order."""

    checks: list[Rule] = field(default_factory=list)
    """These check or complete a row once its values are set, before it is saved."""
    after_saving: list[Rule] = field(default_factory=list)
    before_removing: list[Callable[["Transaction", Any], Awaitable[None]]] = field(default_factory=list)
    """These deal with dependent rows that need more than their foreign keys do for them."""
    before_merging: list[Callable[["Transaction", Any, Any], Awaitable[None]]] = field(default_factory=list)
    """These run before a merge, and take the row that goes and the row that stays."""
    lists: dict[str, LinkList] = field(default_factory=dict)
    extra_fields: list[str] = field(default_factory=list)
    """The names, other than columns and lists, that the functions above read from the given values."""


RULES: defaultdict[type[Base], Rules] = defaultdict(Rules)
BEFORE_COMMIT: list[Callable[["Transaction"], Awaitable[None]]] = []
"""What runs at the end of every transaction. It is empty until `services.rules` has been imported."""
