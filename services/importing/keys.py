"""The keys by which a record meets its earlier versions, and its claims meet other records'."""

import hashlib
from typing import NamedTuple

from ...formats.records import Description
from ...formats.text import fold, shortened
from ...models.kinds import IdentifierKind
from ..grouping.claims import Claim
from ..grouping.keys import blocking_keys


class RecordKeys(NamedTuple):
    own: list[str]
    """Its control number, with the agency."""
    bare: list[str]
    """Its control number with its title, for want of an agency; or its digest, for want of a number."""
    shared: list[str]
    """The numbers that other agencies gave it."""


def record_keys(description: Description, digest: str, *, names_agency: bool) -> RecordKeys:
    number, agency = description.control_number, description.agency
    own = [f"{agency}|{number}"] if number and agency else []
    bare = [] if own and names_agency else [f"|{number}|{fold(description.title)}" if number else f"||{digest}"]
    shared = [
        f"{it.agency}|{it.value}"
        for it in description.identifiers
        if it.is_valid and it.agency
        if it.kind is IdentifierKind.OCLC
        or (it.kind is IdentifierKind.CONTROL_NUMBER and (names_agency or it.value != number))
    ]
    return RecordKeys(*([*map(shortened, keys)] for keys in (own, bare, shared)))


def claims_of(description: Description) -> list[Claim]:
    others = (*description.contained, *(related.work for related in description.related))
    return [Claim(description.work), *(Claim(work, is_main=False) for work in others)]


def claim_keys(claim: Claim) -> set[int]:
    digests = (hashlib.blake2b(key.encode(), digest_size=8).digest() for key in blocking_keys(claim))
    return {int.from_bytes(digest, signed=True) for digest in digests}
