"""The identifiers that a cataloguer gives an agent or a subject."""

from typing import Any

from ...formats.heading_identifiers import normalise, normalise_all
from ...models import tables as db
from ..writing import ErrorCode, Given, Transaction
from ..writing.refusals import Field


async def check_heading_identifiers(
    transaction: Transaction, row: db.Agent | db.Subject, given: Given[Any], field: Field
) -> None:
    """Bring each identifier to its one form, and refuse any that does not name its source."""
    if "identifiers" not in given:
        return
    for index, text in enumerate(row.identifiers or ()):
        if normalise(text) is None:
            message = f"“{text[:80]}” is not an identifier. Give a URI, or a source and its number: (viaf)102333412."
            transaction.refuse(ErrorCode.INVALID, message, (*field, "identifiers", str(index)))
    row.identifiers = [*normalise_all(row.identifiers or ())]
