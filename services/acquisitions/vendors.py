"""The rules for vendors, contracts and acquisition types."""

from datetime import date

from ...models import tables as db
from ..places.opening_hours import today_of
from ..writing import ErrorCode, Field, Given, Transaction


async def check_contract(
    transaction: Transaction, contract: db.Contract, values: Given[db.Contract], at: Field
) -> None:
    contract.signed_on = contract.signed_on or await today_of(transaction.session, contract.library_id)
    if contract.ends_on and contract.ends_on < contract.signed_on:
        transaction.refuse(ErrorCode.INVALID, "The contract would end before it was signed.", (*at, "ends_on"))


async def refuse_unless_in_force(transaction: Transaction, row: db.Order | db.Delivery, day: date, at: Field) -> None:
    """Refuse a new order or delivery on a day outside its contract, and a new order from a retired vendor.

    What was ordered in time may be delivered after the contract ends.
    """
    contract = await transaction.session.get(db.Contract, row.contract_id or 0)
    if contract is None or row.id is not None:
        return
    has_ended = contract.ends_on and day > contract.ends_on and not getattr(row, "order_id", None)
    if day < contract.signed_on or has_ended:
        transaction.refuse(ErrorCode.INVALID, f"The contract is not in force on {day}.", (*at, "contract_id"))
    if isinstance(row, db.Order) and (await transaction.session.get_one(db.Vendor, contract.vendor_id)).is_retired:
        transaction.refuse(ErrorCode.INVALID, "This vendor is retired.", (*at, "contract_id"))


async def refuse_if_built_in(transaction: Transaction, type: db.AcquisitionType) -> None:
    if type.built_in:
        transaction.refuse(ErrorCode.IN_USE, "A built-in type can be renamed, but not deleted.", ("id",))
