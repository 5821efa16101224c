"""The checks on a region that a cataloguer writes."""

import re

from ...models import tables as db
from ..writing import ErrorCode, Field, Given, Transaction

_ISO_3166 = re.compile(r"[A-Z]{2}(?:-[A-Z0-9]{1,3}|[A-Z]{2})?")


async def check_iso_code(transaction: Transaction, region: db.Region, values: Given[db.Region], at: Field) -> None:
    """Store an ISO 3166 code in capitals, or refuse one of the wrong shape."""
    if region.iso_code:
        region.iso_code = region.iso_code.upper()
        if not _ISO_3166.fullmatch(region.iso_code):
            transaction.refuse(ErrorCode.INVALID, "An ISO 3166 code looks like GB or GB-ENG.", (*at, "iso_code"))
