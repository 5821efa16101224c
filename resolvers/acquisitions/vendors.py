"""Vendors, contracts, funds and budgets."""

from datetime import date
from decimal import Decimal

import strawberry
from sqlalchemy import func
from strawberry import ID

from ...loaders.links import listing
from ...models import tables as db
from ...models.acquisitions import Supply
from ...schema import graph
from ...schema.core.connections import After, Connection, First, connect
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...schema.execution.context import Info
from ...schema.execution.limits import DEFAULT_PAGE
from ...services.writing import Transaction
from ...services.writing.values import storable
from ..core.filters import matching_id
from ..core.mutations import acquiring, create, delete, optional, update
from ..core.roots import query
from ..places.libraries import LegalIdentifierInput


@query
def vendors(
    info: Info, name: str | None = None, first: First = DEFAULT_PAGE, after: After = None
) -> Connection[graph.Vendor]:
    """Vendors, in order of name. `name` matches any part of the trade or legal name."""
    names = func.concat_ws(" ", db.Vendor.name, db.Vendor.legal_name)
    conditions = [names.icontains(storable(name).strip(), autoescape=True)] if name else []
    return connect(info, listing(db.Vendor, *conditions, order=(db.Vendor.name, db.Vendor.id)), None, first, after)


@query
def contracts(
    info: Info, library_id: ID | None = None, first: First = DEFAULT_PAGE, after: After = None
) -> Connection[graph.Contract]:
    return connect(info, listing(db.Contract, matching_id(db.Contract.library_id, library_id)), None, first, after)


@query
def funds(
    info: Info, library_id: ID | None = None, first: First = DEFAULT_PAGE, after: After = None
) -> Connection[graph.Fund]:
    return connect(info, listing(db.Fund, matching_id(db.Fund.library_id, library_id)), None, first, after)


@strawberry.type
class VendorPayload(Payload):
    vendor: db.Vendor | None = shown_as(graph.Vendor)


@strawberry.input
class VendorUpdateInput:
    name: str | None = optional("The name that it trades under.")
    legal_name: str | None = optional()
    enterprise_type: str | None = optional()
    supplies: list[Supply] | None = optional()
    region_id: ID | None = optional()
    address: str | None = optional()
    phones: list[str] | None = optional()
    fax: str | None = optional()
    email: str | None = optional()
    contact_person: str | None = optional()
    legal_identifiers: list[LegalIdentifierInput] | None = optional()
    is_retired: bool | None = optional()


@strawberry.input
class VendorCreateInput(VendorUpdateInput):
    name: str


@acquiring
async def vendor_create(transaction: Transaction, input: VendorCreateInput) -> VendorPayload:
    return VendorPayload(vendor=await create(transaction, db.Vendor, input))


@acquiring
async def vendor_update(transaction: Transaction, id: ID, input: VendorUpdateInput) -> VendorPayload:
    return VendorPayload(vendor=await update(transaction, db.Vendor, id, input))


@acquiring
async def vendor_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a vendor. One that the library has dealt with cannot be deleted: retire it with `isRetired`."""
    return await delete(transaction, db.Vendor, id)


@strawberry.type
class ContractPayload(Payload):
    contract: db.Contract | None = shown_as(graph.Contract)


@strawberry.input
class ContractUpdateInput:
    number: str | None = optional()
    signed_on: date | None = optional("By default, today.")
    ends_on: date | None = optional()
    notes: str | None = optional()


@strawberry.input
class ContractCreateInput(ContractUpdateInput):
    library_id: ID
    vendor_id: ID


@acquiring
async def contract_create(transaction: Transaction, input: ContractCreateInput) -> ContractPayload:
    return ContractPayload(contract=await create(transaction, db.Contract, input))


@acquiring
async def contract_update(transaction: Transaction, id: ID, input: ContractUpdateInput) -> ContractPayload:
    return ContractPayload(contract=await update(transaction, db.Contract, id, input))


@acquiring
async def contract_delete(transaction: Transaction, id: ID) -> DeletePayload:
    return await delete(transaction, db.Contract, id)


@strawberry.type
class FundPayload(Payload):
    fund: db.Fund | None = shown_as(graph.Fund)


@strawberry.input
class FundUpdateInput:
    name: str | None = optional()


@strawberry.input
class FundCreateInput:
    library_id: ID
    name: str
    currency: str | None = optional("By default, the library's. It cannot be changed.")


@acquiring
async def fund_create(transaction: Transaction, input: FundCreateInput) -> FundPayload:
    return FundPayload(fund=await create(transaction, db.Fund, input))


@acquiring
async def fund_update(transaction: Transaction, id: ID, input: FundUpdateInput) -> FundPayload:
    return FundPayload(fund=await update(transaction, db.Fund, id, input))


@acquiring
async def fund_delete(transaction: Transaction, id: ID) -> DeletePayload:
    return await delete(transaction, db.Fund, id)


@strawberry.type
class BudgetPayload(Payload):
    budget: db.Budget | None = shown_as(graph.Budget)


@strawberry.input
class BudgetUpdateInput:
    amount: Decimal | None = optional()


@strawberry.input
class BudgetCreateInput:
    fund_id: ID
    year: int
    amount: Decimal


@acquiring
async def budget_create(transaction: Transaction, input: BudgetCreateInput) -> BudgetPayload:
    return BudgetPayload(budget=await create(transaction, db.Budget, input))


@acquiring
async def budget_update(transaction: Transaction, id: ID, input: BudgetUpdateInput) -> BudgetPayload:
    return BudgetPayload(budget=await update(transaction, db.Budget, id, input))


@acquiring
async def budget_delete(transaction: Transaction, id: ID) -> DeletePayload:
    return await delete(transaction, db.Budget, id)
