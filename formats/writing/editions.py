"""What the writers take: an instance as the catalogue now describes it."""

from datetime import date, datetime
from typing import NamedTuple

from ...models.catalogue.kinds import IdentifierKind
from ..records import Description, Name


class Source(NamedTuple):
    """The MARC record that an instance came from, and what it says."""

    syntax: str
    data: bytes
    description: Description


class Edition(NamedTuple):
    id: str
    description: Description
    catalogued_on: date = date.min
    source: Source | None = None
    withheld: frozenset[str] = frozenset()
    """Addresses of copies that the reader of the export may not open."""
    is_for_staff: bool = False
    revised_at: datetime | None = None
    """When it was last edited, or else added."""


def numbers(it: Description, kind: IdentifierKind) -> list[str]:
    """Return the valid identifiers of one kind."""
    return [number.value for number in it.identifiers if number.kind is kind and number.is_valid]


def names(it: Description, *roles: str) -> list[Name]:
    return [*dict.fromkeys(credit.name for credit in it.work.credits if credit.role in roles)]


def authors(it: Description) -> list[Name]:
    """Return the authors, including a principal agent in any other creative role, such as a composer."""
    principals = [one for one in it.work.credits if one.is_principal and one.role not in ("edt", "trl")]
    return [*dict.fromkeys(one.name for one in it.work.credits if one.role in ("aut", "cre") or one in principals)]


def issue_of(it: Description) -> str | None:
    """Return the number or label of the issue that an article appeared in."""
    if not (host := it.host):
        return None
    return "-".join(str(one) for one in (host.issue, host.last_issue) if one is not None) or host.label
