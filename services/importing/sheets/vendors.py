"""A row of vendors. A vendor is known by its name."""

from sqlalchemy import func, select

from ....models import tables as db
from ...writing import ErrorCode, Given, Transaction, only
from .contacts import contact_values
from .entering import Cells, Entered, SheetState, enter


async def enter_vendor(transaction: Transaction, cells: Cells, sheet_state: SheetState) -> Entered:
    if not (name := " ".join(cells.get("vendor", "").split())):
        transaction.stop(ErrorCode.INVALID, "The vendor has no name.")
    named = select(db.Vendor).where(func.lower(db.Vendor.name) == func.lower(name)).order_by(db.Vendor.id)
    namesakes = (await transaction.session.scalars(named.with_for_update(key_share=True))).all()
    values: Given[db.Vendor] = only(Given(cells), "legal_name", "contact_person", "fax")
    values.update(contact_values(cells).items())
    vendor = next((it for it in namesakes if it.id not in sheet_state.taken), None)
    if vendor is None and namesakes:
        vendor = namesakes[0]
        if any(getattr(vendor, field) != value for field, value in values.items()):
            transaction.stop(ErrorCode.DUPLICATE, "An earlier row has a vendor of this name.")
    if vendor is None:
        vendor, values["name"] = db.Vendor(), name
    return Entered(await enter(transaction, vendor, values), (vendor.id,))
