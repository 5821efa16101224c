"""The keys by which a record meets its earlier versions, and its claims meet other records'."""

import hashlib
from typing import NamedTuple

from ....formats.records import Description
from ....formats.spreadsheets.books import whole_title
from ....formats.text import fold, shortened
from ....models.catalogue.kinds import IdentifierKind
from ...grouping.claims import Claim
from ...grouping.keys import blocking_keys


class RecordKeys(NamedTuple):
    """The keys by which a record is matched with its earlier versions."""

    own: list[str]
    """Its control number, with the agency."""
    bare: list[str]
    """Its control number with its title, for want of an agency; its digest, for want of a number; or an entry's key."""
    shared: list[str]
    """The numbers that other agencies gave it."""


def record_keys(description: Description, digest: str, *, names_agency: bool) -> RecordKeys:
    if description.is_from_sheet:
        keys = [f"||row|{title}"] if (title := whole_title(description)) else []
        keys += [row_number_key(description.control_number)] if description.control_number else []
        return RecordKeys([], [*map(shortened, keys)], [])
    if description.is_from_bibliography:
        return RecordKeys([], [shortened(_entry_key(description, digest))], [])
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


def row_number_key(number: str) -> str:
    """Return the key of the record number that a spreadsheet gives a book."""
    return shortened(f"||row number|{number}")


def _entry_key(entry: Description, digest: str) -> str:
    """Return the key of a bibliography's entry, which has no control number.

    With no DOI either, it is known by what a reader would cite.
    """
    if entry.dois:
        return f"||doi|{entry.dois[0]}"
    if not (entry.work.credits and entry.year):
        return f"||{digest}"
    author = entry.work.credits[0].name
    words = (entry.title, entry.subtitle, author.family or author.text, entry.edition, entry.extent, *entry.series[:1])
    isbns = sorted(it.value for it in entry.identifiers if it.kind is IdentifierKind.ISBN)
    return "|".join(["||entry", str(entry.year), *isbns[:1], *entry.formats, *(fold(text or "") for text in words)])


def claims_of(description: Description) -> list[Claim]:
    """Return a record's claims: to its own work, the contained works, the related ones and its sources, in order."""
    others = (*description.contained, *(related.work for related in description.related))
    is_current = description.sources is not None
    main = Claim(description.work, doi=min(description.dois, default=None), divides_credits=is_current)
    sources = (Claim(it.work, False, is_inferred=True, is_guess=it.is_guess) for it in description.sources or ())
    return [main, *(Claim(work, is_main=False) for work in others), *sources]


def claim_keys(claim: Claim) -> set[int]:
    """Hash a claim's blocking keys into the integers that are stored."""
    digests = (hashlib.blake2b(key.encode(), digest_size=8).digest() for key in blocking_keys(claim))
    return {int.from_bytes(digest, signed=True) for digest in digests}
