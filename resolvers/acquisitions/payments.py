"""How each copy came, the invoices that were paid, and what they add up to."""

from datetime import date
from decimal import Decimal
from enum import StrEnum, auto

import strawberry
from sqlalchemy import func, null, select
from strawberry import ID

from ...loaders.links import foreign_key, listing
from ...models import tables as db
from ...models.core.viewer import Permission
from ...schema import graph
from ...schema.core.connections import After, Connection, First, connect
from ...schema.core.describing import described
from ...schema.core.fields import one
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...schema.execution.context import Info
from ...schema.execution.limits import DEFAULT_PAGE
from ...services.acquisitions.payments import pay
from ...services.writing import Transaction
from ...services.writing.permissions import RequiredPermission
from ..core.filters import matching_id, within
from ..core.mutations import acquiring, create, delete, given, optional, update
from ..core.roots import query


@strawberry.enum
class SpendingGrouping(StrEnum):
    VENDOR = auto()
    FUND = auto()
    YEAR = auto()


@strawberry.type(description="What the report was not grouped by is null.")
class Spending:
    amount: Decimal
    currency: str
    year: int | None = described("The budget year.")
    vendor: graph.Vendor | None = one(foreign_key(db.Payment.vendor_id))
    fund: graph.Fund | None = one(foreign_key(db.Payment.fund_id))


@query
async def spending(
    info: Info, by: list[SpendingGrouping], library_id: ID | None = None, year: int | None = None
) -> list[Spending]:
    """The sums of payments, each currency apart."""
    RequiredPermission(Permission.ACQUISITIONS).admit(info.context.viewer, "spending")
    payment = db.Payment
    columns = {"year": payment.budget_year, "vendor_id": payment.vendor_id, "fund_id": payment.fund_id}
    groups = {name: column for name, column in columns.items() if name.removesuffix("_id") in by}
    shown = (groups.get(name, null()).label(name) for name in columns)
    sums = select(*shown, payment.currency, func.sum(payment.amount).label("amount"))
    sums = sums.where(
        matching_id(payment.library_id, library_id), *([] if year is None else [payment.budget_year == year])
    )
    order = (*groups.values(), payment.currency)
    return await info.context.loaders.reader.summary(payment, sums.group_by(*order).order_by(*order))


@query
def payments(
    info: Info,
    library_id: ID | None = None,
    from_day: date | None = None,
    to_day: date | None = None,
    first: First = DEFAULT_PAGE,
    after: After = None,
) -> Connection[graph.Payment]:
    """Payments to vendors, in order of their day."""
    day = db.Payment.paid_on
    conditions = matching_id(db.Payment.library_id, library_id), within(day, from_day, to_day)
    return connect(info, listing(db.Payment, *conditions, order=(day, db.Payment.id)), None, first, after)


@query
def acquisition_types(
    info: Info, first: First = DEFAULT_PAGE, after: After = None
) -> Connection[graph.AcquisitionType]:
    return connect(info, listing(db.AcquisitionType), None, first, after)


@strawberry.type
class AcquisitionTypePayload(Payload):
    acquisition_type: db.AcquisitionType | None = shown_as(graph.AcquisitionType)


@strawberry.input
class AcquisitionTypeInput:
    name: str


@acquiring
async def acquisition_type_create(transaction: Transaction, input: AcquisitionTypeInput) -> AcquisitionTypePayload:
    return AcquisitionTypePayload(acquisition_type=await create(transaction, db.AcquisitionType, input))


@acquiring
async def acquisition_type_update(
    transaction: Transaction, id: ID, input: AcquisitionTypeInput
) -> AcquisitionTypePayload:
    return AcquisitionTypePayload(acquisition_type=await update(transaction, db.AcquisitionType, id, input))


@acquiring
async def acquisition_type_delete(transaction: Transaction, id: ID) -> DeletePayload:
    return await delete(transaction, db.AcquisitionType, id)


@strawberry.type
class AcquisitionPayload(Payload):
    acquisition: db.Acquisition | None = shown_as(graph.Acquisition)


@strawberry.input
class AcquisitionUpdateInput:
    type_id: ID | None = optional("By default, purchase.")
    vendor_id: ID | None = optional()
    fund_id: ID | None = optional()
    price: Decimal | None = optional()
    currency: str | None = optional("By default, the fund's or the library's.")
    commitment_number: str | None = optional()
    process_number: str | None = optional()


@strawberry.input
class AcquisitionCreateInput(AcquisitionUpdateInput):
    item_id: ID


@acquiring
async def acquisition_create(transaction: Transaction, input: AcquisitionCreateInput) -> AcquisitionPayload:
    """Record how the library got a copy that came in no delivery, such as a gift."""
    return AcquisitionPayload(acquisition=await create(transaction, db.Acquisition, input))


@acquiring
async def acquisition_update(transaction: Transaction, id: ID, input: AcquisitionUpdateInput) -> AcquisitionPayload:
    return AcquisitionPayload(acquisition=await update(transaction, db.Acquisition, id, input))


@acquiring
async def acquisition_delete(transaction: Transaction, id: ID) -> DeletePayload:
    return await delete(transaction, db.Acquisition, id)


@strawberry.type
class PaymentPayload(Payload):
    payment: db.Payment | None = shown_as(graph.Payment)


@strawberry.input
class PaymentUpdateInput:
    amount: Decimal | None = optional("Negative for a credit note.")
    invoice_number: str | None = optional()
    paid_on: date | None = optional("By default, today.")
    vendor_id: ID | None = optional()
    fund_id: ID | None = optional()
    budget_year: int | None = optional("By default, the order's, or the year of paying.")
    subscription_year: int | None = optional("The year of a subscription that it covers.")
    is_final: bool | None = optional("It settles its order, so nothing more is committed for that.")
    agent: str | None = optional("Whom it was paid through.")
    notes: str | None = optional()


@strawberry.input(description="The vendor, fund and currency are by default those of what is paid for.")
class PaymentCreateInput(PaymentUpdateInput):
    amount: Decimal
    idempotency_key: str = described("Sent again with the same key, it gives the first payment back.")
    order_id: ID | None = optional()
    journal_subscription_id: ID | None = optional()
    acquisition_id: ID | None = optional()
    library_id: ID | None = optional("If nothing else names it.")
    currency: str | None = optional()


@acquiring
async def payment_create(transaction: Transaction, input: PaymentCreateInput) -> PaymentPayload:
    return PaymentPayload(payment=await pay(transaction, given(input)))


@acquiring
async def payment_update(transaction: Transaction, id: ID, input: PaymentUpdateInput) -> PaymentPayload:
    return PaymentPayload(payment=await update(transaction, db.Payment, id, input))


@acquiring
async def payment_delete(transaction: Transaction, id: ID) -> DeletePayload:
    return await delete(transaction, db.Payment, id)
