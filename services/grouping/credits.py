"""The people on a claim who count in grouping."""

import re

from ...formats.records import Name, WorkDescription
from ...formats.text import fold
from ...models.catalogue.kinds import AgentKind
from .names import name_key
from .vocabulary import NOBODY

_LEADING_ROLES = ("aut", "cre", "cmp", "edt", "com", "drt", "ctb")
_ADAPTED = re.compile(
    r"\b(?:retold|adapted|dramati[sz]ed|simplified|nacherzahlt|adapt[eé]|adaptation|adaptado) "
    r"(?:\w+ ){0,3}?(?:by|von|par|de|por) ([^;,]+)"
)


def principal_of(work: WorkDescription) -> Name | None:
    """Return the work's principal agent, unless that is a placeholder such as "Anonymous"."""
    for credit in work.credits:
        if credit.is_principal and fold(credit.name.text) not in NOBODY:
            return credit.name
    return None


def author_of(work: WorkDescription) -> Name | None:
    """Return the principal agent, or else the first person who may be responsible for the whole work.

    A body may only have issued it.
    """
    if principal := principal_of(work):
        return principal
    if work.is_serial or work.uniform_title:
        return None
    people = (name for name in credited(work, *_LEADING_ROLES) if name.kind is AgentKind.PERSON)
    return next((name for name in people if fold(name.text) not in NOBODY and not _is_about(work, name)), None)


def _is_about(work: WorkDescription, name: Name) -> bool:
    """Say whether the name is among the work's subjects.

    A study often gives an added entry to the author whom it studies.
    """
    return any(heading.path[0].startswith(name.text.rstrip(".")) for heading in work.subjects)


def credited(work: WorkDescription, *roles: str) -> tuple[Name, ...]:
    """Return the names that have one of these roles, except the principal one."""
    return tuple(credit.name for credit in work.credits if credit.role in roles and not credit.is_principal)


def adapter_key(work: WorkDescription) -> str:
    """Return a key for whoever retold a work that is still entered under the author of its source, or else an empty
    string.
    """
    if work.responsibility and (adapted := _ADAPTED.search(work.responsibility.lower())):
        adapter = name_key(adapted[1])
    else:
        adapter = min(map(name_key, (name.text for name in credited(work, "adp"))), default="")
    principal = principal_of(work) if adapter else None
    return adapter if principal and adapter != name_key(principal.text) else ""
