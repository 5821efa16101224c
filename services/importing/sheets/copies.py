"""A row of copies, or the copies on a row of books."""

from sqlalchemy import Select, func, select

from ....formats.identifiers import normalise
from ....formats.spreadsheets.numbers import read_isbns
from ....formats.text import fold, shortened
from ....models import tables as db
from ....models.catalogue.kinds import IdentifierKind
from ...storage import global_id
from ...writing import ErrorCode, Given, Transaction, only
from ..reading.keys import row_number_key
from ..records.matching import Verdict
from .entering import Cells, Entered, SheetState, enter, named_library, only_library, overall, with_days
from .exported_copies import enter_exported_copies, is_our_export

_MARKS = ("barcode", "accession_number")


def lists_copies(cells: Cells) -> bool:
    """Whether a row of books says that the library has one."""
    if cells.keys() & _MARKS or is_our_export(cells):
        return True
    return cells["copies"] != "0" if "copies" in cells else bool(cells.keys() & {"call_number", "location", "library"})


async def find_copy(transaction: Transaction, cells: Cells, library_id: int | None) -> db.Item | None:
    """Find and lock the copy with the row's barcode, or else with its accession number."""
    copies = select(db.Item).with_for_update(key_share=True)
    if "barcode" in cells and (item := await transaction.session.scalar(copies.filter_by(barcode=cells["barcode"]))):
        return item
    if "accession_number" not in cells:
        return None
    copies = copies.filter_by(accession_number=cells["accession_number"])
    copies = copies.filter_by(barcode=None) if "barcode" in cells else copies
    found = (await transaction.session.scalars(copies.filter_by(library_id=library_id) if library_id else copies)).all()
    if len(found) > 1:
        transaction.stop(ErrorCode.INVALID, "Several libraries have this accession number: give --library.")
    return found[0] if found else None


async def _instances(transaction: Transaction, cells: Cells) -> list[int]:
    """Return the instances that the row's ISBN, DOI, record number or title names.

    A less certain one of these only narrows a choice.
    """

    def numbered(kind: IdentifierKind, *values: str) -> Select[int]:
        return select(db.Identifier.instance_id).filter_by(kind=kind).where(db.Identifier.value.in_(values))

    def keyed(key: str) -> Select[int]:
        return select(db.RecordKey.instance_id).filter_by(key=key)

    faults: list[str] = []
    queries = []
    if isbns := read_isbns(cells.get("isbn", ""), faults):
        queries.append(numbered(IdentifierKind.ISBN, *(it.value for it in isbns)))
    if doi := normalise(IdentifierKind.DOI, cells.get("doi", "")):
        queries.append(numbered(IdentifierKind.DOI, doi.value))
    if number := cells.get("record"):
        queries += [keyed(row_number_key(number)), numbered(IdentifierKind.CONTROL_NUMBER, number)]
    if (title := cells.get("title")) and not queries:
        queries += [keyed(shortened(f"||row|{fold(title)}"))]
        queries += [select(db.Instance.id).where(func.lower(db.Instance.title) == func.lower(title))]
    found: list[int] = []
    for query in queries:
        ids = {*await transaction.session.scalars(query)}
        found = sorted(ids & {*found} or found or ids)
        if len(found) == 1:
            break
    if faults and not found:
        transaction.refuse(ErrorCode.INVALID, f"{faults[0][0].upper()}{faults[0][1:]}.")
    return found


async def enter_copies(
    transaction: Transaction, cells: Cells, sheet_state: SheetState, instance_id: int | None = None
) -> Entered:
    """Add or update the copies that a row lists.

    `instance_id` is given for a row of books, whose book is already stored.
    """
    if instance_id and is_our_export(cells):
        return await enter_exported_copies(transaction, cells, sheet_state, instance_id)
    library_id = await named_library(transaction, cells, sheet_state)
    item = await find_copy(transaction, cells, library_id)
    instance_ids = [instance_id] if instance_id else await _instances(transaction, cells)
    if item and instance_ids and item.instance_id not in instance_ids:
        transaction.stop(ErrorCode.DUPLICATE, "A copy of another book has this barcode or accession number.")
    if item is None and len(instance_ids) != 1:
        cause = "Several books have" if instance_ids else "No book has"
        transaction.stop(ErrorCode.NOT_FOUND, f"{cause} this row's ISBN, DOI, record number or title.")
    if library_id is None and item is None:
        library_id = await only_library(transaction, or_none=True)
    dated = with_days(cells, "acquired_on")
    values: Given[db.Item] = only(dated, "barcode", "accession_number", "call_number", "copy_number", "acquired_on")
    if "location" in cells:
        values["location_note"] = cells["location"]
    if library_id:
        values["library_id"] = global_id(db.Library, library_id)
    if item:
        return Entered(await enter(transaction, item, values), (item.id,))
    count, items = 1, []
    if not cells.keys() & _MARKS:
        count = int(cells.get("copies", 1))
        held = select(db.Item).filter_by(instance_id=instance_ids[0], library_id=library_id)
        held = held.order_by(db.Item.call_number.is_distinct_from(cells.get("call_number")), db.Item.id)
        locked = await transaction.session.scalars(held.with_for_update(key_share=True))
        items = [it for it in locked if it.id not in sheet_state.taken]
    items = [*items[:count], *(db.Item(instance_id=instance_ids[0]) for _ in range(count - len(items)))]
    verdicts = [await enter(transaction, it, values) for it in items]
    return Entered(overall(*verdicts or [Verdict.UNCHANGED]), tuple(it.id for it in items))
