"""The copies on a row of our own CSV export."""

from msgspec.structs import replace

from ....formats.spreadsheets.exported_copies import FIELDS, read_exported_copies
from ....models import tables as db
from ...catalogue.entity_lookup import EntityLookup
from ...writing import ErrorCode, Transaction
from ..records.copies import Copies, Listing
from ..records.matching import Verdict
from .entering import Cells, Entered, SheetState, named_library


def is_our_export(cells: Cells) -> bool:
    """Whether a row of books lists copies in the columns that our export has."""
    return any(cells.get(name, "0") != "0" for name in FIELDS)


async def enter_exported_copies(
    transaction: Transaction, cells: Cells, sheet_state: SheetState, instance_id: int
) -> Entered:
    """Add those of a row's copies that its book does not have yet."""
    try:
        copies = [replace(it, library=it.library or sheet_state.library) for it in read_exported_copies(cells)]
    except ValueError as fault:
        transaction.stop(ErrorCode.INVALID, str(fault))
    assert transaction.access
    lookup = EntityLookup()
    for name in dict.fromkeys(it.library for it in copies if it.library):
        library_id = await named_library(transaction, {"library": name}, sheet_state)
        assert library_id
        transaction.access.admit_at(transaction.viewer, "import", library_id)
        lookup.ids[db.Library, name] = library_id
    writer = Copies(lookup, lambda _, cause: transaction.refuse(ErrorCode.DUPLICATE, f"{cause[0].upper()}{cause[1:]}."))
    await writer.write_listings(transaction.session, transaction.changes, [Listing(instance_id, None, (), copies)])
    return Entered(Verdict.UPDATED if writer.added else Verdict.UNCHANGED)
