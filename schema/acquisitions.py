"""Vendors, funds, orders, deliveries, payments and members' requests."""

from __future__ import annotations

from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum, auto
from typing import Any

import strawberry
from sqlalchemy import ColumnElement, case, exists, select

from ..loaders.links import Link, ScalarQuery, foreign_key, link_table, reverse_key
from ..models import tables as db
from ..models.acquisitions import AcquisitionKind, RequestStatus, Supply
from ..services.acquisitions import funds
from . import graph
from .core.actors import Actor, actor, holder_name
from .core.connections import Connection
from .core.describing import described
from .core.fields import expression_field, many, one, paged, scalar_field
from .core.nodes import Node
from .places import LegalIdentifier

strawberry.enum(AcquisitionKind)
strawberry.enum(RequestStatus)
strawberry.enum(Supply)


@strawberry.enum(description="An order is `CANCELLED` if nothing came and nothing more is expected.")
class OrderStatus(StrEnum):
    OPEN = auto()
    PARTLY_DELIVERED = auto()
    DELIVERED = auto()
    CANCELLED = auto()


def _status(order_id: ColumnElement[int]) -> ColumnElement[Any]:
    lines = db.OrderLine.order_id == order_id
    has_begun = exists().where(lines, db.DeliveryLine.order_line_id == db.OrderLine.id)
    is_open = funds.outstanding(order_id) > 0
    return case(
        (is_open & has_begun, OrderStatus.PARTLY_DELIVERED.value),
        (is_open, OrderStatus.OPEN.value),
        (has_begun, OrderStatus.DELIVERED.value),
        else_=OrderStatus.CANCELLED.value,
    )


def _delivers_order(order_id: ColumnElement[int]) -> ColumnElement[bool]:
    """Return the condition that a delivery names the order, or has a line of it."""
    by_line = select(db.DeliveryLine.delivery_id).join(db.OrderLine).where(db.OrderLine.order_id == order_id)
    return (db.Delivery.order_id == order_id) | db.Delivery.id.in_(by_line)


@strawberry.type(description="A supplier. Vendors are shared by all libraries.")
class Vendor(Node):
    name: str = described("The name that it trades under.")
    legal_name: str | None
    enterprise_type: str | None = described("Such as “limited company”.")
    supplies: list[Supply] = described("What it sells.")
    address: str | None
    phones: list[str]
    fax: str | None
    email: str | None
    contact_person: str | None
    is_retired: bool = described("A retired vendor takes no new orders.")
    region: graph.Region | None = one(foreign_key(db.Vendor.region_id))
    legal_identifiers: list[LegalIdentifier] = many(reverse_key(db.VendorIdentifier.vendor_id))
    contracts: Connection[Contract] = paged(reverse_key(db.Contract.vendor_id))
    payments: Connection[Payment] = paged(reverse_key(db.Payment.vendor_id))


@strawberry.type
class Contract(Node):
    number: str | None
    signed_on: date
    ends_on: date | None
    notes: str | None
    library: graph.Library = one(foreign_key(db.Contract.library_id))
    vendor: Vendor = one(foreign_key(db.Contract.vendor_id))
    orders: Connection[Order] = paged(reverse_key(db.Order.contract_id))
    deliveries: Connection[Delivery] = paged(reverse_key(db.Delivery.contract_id))


@strawberry.type
class Fund(Node):
    name: str
    currency: str = described("The currency of all its budgets, orders and payments.")
    library: graph.Library = one(foreign_key(db.Fund.library_id))
    budgets: list[Budget] = many(reverse_key(db.Budget.fund_id, db.Budget.year))
    orders: Connection[Order] = paged(reverse_key(db.Order.fund_id))
    payments: Connection[Payment] = paged(reverse_key(db.Payment.fund_id))


@strawberry.type(description="A fund's money for one year.")
class Budget(Node):
    year: int
    amount: Decimal
    committed: Decimal = expression_field(db.Budget, funds.committed(db.Budget), "Ordered and not yet paid.")
    spent: Decimal = expression_field(db.Budget, funds.spent(db.Budget))
    left: Decimal = expression_field(db.Budget, funds.left(db.Budget), "The amount, less what is committed and spent.")
    fund: Fund = one(foreign_key(db.Budget.fund_id))


@strawberry.type
class Order(Node):
    number: str | None
    status: OrderStatus = scalar_field(ScalarQuery(_status))
    ordered_on: date
    expected_on: date
    budget_year: int = described("The year whose budget it counts against.")
    currency: str
    total: Decimal = scalar_field(
        ScalarQuery(funds.total), "What has come at its delivered price, and what is still to come."
    )
    paid: Decimal = scalar_field(ScalarQuery(funds.paid))
    notes: str | None
    library: graph.Library = one(foreign_key(db.Order.library_id))
    contract: Contract = one(foreign_key(db.Order.contract_id))
    fund: Fund | None = one(foreign_key(db.Order.fund_id))
    lines: Connection[OrderLine] = paged(reverse_key(db.OrderLine.order_id))
    deliveries: Connection[Delivery] = paged(Link(db.Delivery, _delivers_order))
    payments: Connection[Payment] = paged(reverse_key(db.Payment.order_id))


@strawberry.type
class OrderLine(Node):
    title: str
    author: str | None
    isbn: str | None
    quantity: int
    delivered: int = scalar_field(ScalarQuery(funds.delivered))
    outstanding: int = expression_field(db.OrderLine, funds.OUTSTANDING, "How many copies are still to come.")
    unit_price: Decimal
    is_cancelled: bool = described("What has not come is no longer expected.")
    order: Order = one(foreign_key(db.OrderLine.order_id))
    instance: graph.Instance | None = one(foreign_key(db.OrderLine.instance_id))
    work: graph.Work | None = one(foreign_key(db.OrderLine.work_id), "The work, if a new edition is ordered.")
    requests: Connection[PurchaseRequest] = paged(reverse_key(db.PurchaseRequest.order_line_id))


@strawberry.type
class Delivery(Node):
    number: str | None = described("The number of the vendor's delivery note.")
    delivered_on: date
    currency: str
    notes: str | None
    quantity: int = scalar_field(
        ScalarQuery(lambda key: funds.of_delivery(db.DeliveryLine.quantity, key)),
        "The number of copies in all its lines.",
    )
    total: Decimal = scalar_field(ScalarQuery(lambda key: funds.of_delivery(funds.DELIVERED_PRICE, key)))
    signed_by: Actor | None = actor(db.Delivery.signed_by_id)
    library: graph.Library = one(foreign_key(db.Delivery.library_id))
    contract: Contract = one(foreign_key(db.Delivery.contract_id))
    order: Order | None = one(foreign_key(db.Delivery.order_id))
    lines: Connection[DeliveryLine] = paged(reverse_key(db.DeliveryLine.delivery_id))


@strawberry.type
class DeliveryLine(Node):
    quantity: int
    unit_price: Decimal | None
    delivery: Delivery = one(foreign_key(db.DeliveryLine.delivery_id))
    order_line: OrderLine | None = one(foreign_key(db.DeliveryLine.order_line_id))
    instance: graph.Instance = one(foreign_key(db.DeliveryLine.instance_id))
    items: Connection[graph.Item] = paged(link_table(db.Acquisition.delivery_line_id, db.Acquisition.item_id))


@strawberry.type(description="A way of getting a copy, such as purchase or donation.")
class AcquisitionType(Node):
    name: str
    built_in: AcquisitionKind | None = described("Which built-in type it is, even if it has been renamed.")


@strawberry.type(description="How one copy came to the library.")
class Acquisition(Node):
    price: Decimal | None
    currency: str
    commitment_number: str | None
    process_number: str | None
    type: AcquisitionType = one(foreign_key(db.Acquisition.type_id))
    item: graph.Item = one(foreign_key(db.Acquisition.item_id))
    vendor: Vendor | None = one(foreign_key(db.Acquisition.vendor_id))
    fund: Fund | None = one(foreign_key(db.Acquisition.fund_id))
    delivery_line: DeliveryLine | None = one(foreign_key(db.Acquisition.delivery_line_id))
    payments: Connection[Payment] = paged(reverse_key(db.Payment.acquisition_id), "Those for this copy alone.")


@strawberry.type(description="An invoice that the library paid.")
class Payment(Node):
    invoice_number: str | None
    paid_on: date
    amount: Decimal = described("Negative for a credit note.")
    currency: str
    budget_year: int = described("The year whose budget it counts against.")
    subscription_year: int | None = described("The year of a subscription that it covers.")
    is_final: bool = described("It settles its order, so nothing more is committed for that.")
    agent: str | None = described("Whom it was paid through.")
    notes: str | None
    library: graph.Library = one(foreign_key(db.Payment.library_id))
    vendor: Vendor | None = one(foreign_key(db.Payment.vendor_id))
    fund: Fund | None = one(foreign_key(db.Payment.fund_id))
    order: Order | None = one(foreign_key(db.Payment.order_id))
    journal_subscription: graph.JournalSubscription | None = one(foreign_key(db.Payment.journal_subscription_id))
    acquisition: Acquisition | None = one(foreign_key(db.Payment.acquisition_id))


@strawberry.type(description="A member's request that the library buy a title.")
class PurchaseRequest(Node):
    status: RequestStatus
    title: str
    author: str | None
    isbn: str | None
    purpose: str | None = described("The member's own words.")
    reason: str | None = described("Why it was declined.")
    requested_at: datetime
    holder_name: str | None = holder_name(db.PurchaseRequest)
    work: graph.Work | None = one(foreign_key(db.PurchaseRequest.work_id))
    library: graph.Library = one(foreign_key(db.PurchaseRequest.library_id))
    membership: graph.Membership | None = one(foreign_key(db.PurchaseRequest.membership_id))
    order_line: OrderLine | None = one(foreign_key(db.PurchaseRequest.order_line_id), "For acquisitions staff.")
