"""Vendors, funds, orders, deliveries and payments."""

from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum, auto
from typing import ClassVar

from sqlalchemy import CheckConstraint, ColumnElement, Index, UniqueConstraint, false, true
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Mapped, mapped_column

from .circulation.loans import MemberActivity, not_anonymised_index
from .core.base import (
    Base,
    Entity,
    Public,
    SeenByStaff,
    actor,
    bounded,
    end_of_link,
    flag,
    in_same_library,
    long_text,
    money,
    refers_to,
    short_text,
    sparse_index,
    stored_as_text,
    texts,
)
from .core.viewer import Permission, Viewer
from .places import LegalIdentifierKind

MOST_COPIES = 1_000


class Supply(StrEnum):
    ITEMS = auto()
    EQUIPMENT = auto()
    DISTRIBUTION = auto()
    MANUFACTURE = auto()


class AcquisitionKind(StrEnum):
    PURCHASE = auto()
    DONATION = auto()
    EXCHANGE = auto()
    REPLACEMENT = auto()


class RequestStatus(StrEnum):
    PENDING = auto()
    ORDERED = auto()
    ARRIVED = auto()
    DECLINED = auto()
    CANCELLED = auto()


class SeenByAcquisitionsStaff(SeenByStaff):
    """Mixin for rows that belong to one library and are seen by its acquisitions staff."""

    seen_with: ClassVar[tuple[Permission, ...]] = (Permission.ACQUISITIONS,)

    library_id: Mapped[int] = refers_to("library", index=True)


class SeenByAnyAcquisitionsStaff:
    """Mixin for rows that the acquisitions staff of any library may see."""

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        return true() if viewer.may_somewhere(Permission.ACQUISITIONS) else false()


class Vendor(SeenByAnyAcquisitionsStaff, Entity):
    name: Mapped[str] = short_text(index=True)
    legal_name: Mapped[str | None]
    enterprise_type: Mapped[str | None]
    supplies: Mapped[list[Supply]] = mapped_column(ARRAY(stored_as_text(Supply)), default=list)
    region_id: Mapped[int | None] = refers_to("region", "SET NULL")
    address: Mapped[str | None] = long_text()
    phones: Mapped[list[str]] = texts()
    fax: Mapped[str | None]
    email: Mapped[str | None]
    contact_person: Mapped[str | None]
    is_retired: Mapped[bool] = flag()


class VendorIdentifier(SeenByAnyAcquisitionsStaff, Base):
    vendor_id: Mapped[int] = end_of_link("vendor", owner=True)
    kind: Mapped[LegalIdentifierKind] = mapped_column(primary_key=True)
    value: Mapped[str] = short_text(primary_key=True)


class Contract(SeenByAcquisitionsStaff, Entity):
    vendor_id: Mapped[int] = refers_to("vendor", index=True)
    number: Mapped[str | None] = short_text()
    signed_on: Mapped[date]
    ends_on: Mapped[date | None]
    notes: Mapped[str | None] = long_text()


class Fund(SeenByAcquisitionsStaff, Entity):
    __table_args__ = (UniqueConstraint("library_id", "name"),)

    name: Mapped[str] = short_text()
    currency: Mapped[str]


class Budget(SeenByAcquisitionsStaff, Entity):
    __table_args__ = (UniqueConstraint("fund_id", "year"),)

    fund_id: Mapped[int] = in_same_library("fund", "CASCADE")
    year: Mapped[int] = bounded(1800, 2200)
    amount: Mapped[Decimal] = money()


class Order(SeenByAcquisitionsStaff, Entity):
    contract_id: Mapped[int] = in_same_library("contract")
    fund_id: Mapped[int | None] = in_same_library("fund")
    budget_year: Mapped[int] = bounded(1800, 2200)
    number: Mapped[str | None] = short_text()
    ordered_on: Mapped[date]
    expected_on: Mapped[date]
    currency: Mapped[str]
    notes: Mapped[str | None] = long_text()


class OrderLine(SeenByAcquisitionsStaff, Entity):
    """One title in an order. Its title and author say what is ordered until a delivery names the edition."""

    order_id: Mapped[int] = in_same_library("order", "CASCADE")
    instance_id: Mapped[int | None] = refers_to("instance", "SET NULL", index=True)
    work_id: Mapped[int | None] = refers_to("work", "SET NULL", index=True)
    title: Mapped[str]
    author: Mapped[str | None]
    isbn: Mapped[str | None] = short_text()
    quantity: Mapped[int] = bounded(1, MOST_COPIES, default=1)
    unit_price: Mapped[Decimal] = money(default=Decimal(0))
    # Once a line is cancelled, the copies that have not come are no longer expected.
    is_cancelled: Mapped[bool] = flag()


class Delivery(SeenByAcquisitionsStaff, Entity):
    __table_args__ = (UniqueConstraint("contract_id", "number"),)

    contract_id: Mapped[int] = in_same_library("contract")
    order_id: Mapped[int | None] = refers_to("order", agrees_on=("library_id", "contract_id"), index=True)
    number: Mapped[str | None] = short_text()
    delivered_on: Mapped[date]
    currency: Mapped[str]
    notes: Mapped[str | None] = long_text()
    signed_by_id: Mapped[int | None] = actor()


class DeliveryLine(SeenByAcquisitionsStaff, Entity):
    delivery_id: Mapped[int] = in_same_library("delivery", "CASCADE")
    order_line_id: Mapped[int | None] = in_same_library("order_line")
    instance_id: Mapped[int] = refers_to("instance", index=True)
    quantity: Mapped[int] = bounded(1, MOST_COPIES)
    unit_price: Mapped[Decimal | None] = money()


class AcquisitionType(Public, Entity):
    name: Mapped[str] = short_text(unique=True)
    built_in: Mapped[AcquisitionKind | None] = mapped_column(unique=True)


class Acquisition(SeenByAcquisitionsStaff, Entity):
    """The record of how one copy came to the library, and what it cost."""

    __table_args__ = (sparse_index("acquisition", "delivery_line_id"),)

    item_id: Mapped[int] = refers_to("item", "CASCADE", agrees_on=("library_id",), unique=True)
    type_id: Mapped[int] = refers_to("acquisition_type")
    vendor_id: Mapped[int | None] = refers_to("vendor", index=True)
    fund_id: Mapped[int | None] = in_same_library("fund")
    delivery_line_id: Mapped[int | None] = refers_to("delivery_line")
    price: Mapped[Decimal | None] = money()
    currency: Mapped[str]
    commitment_number: Mapped[str | None] = short_text()
    process_number: Mapped[str | None] = short_text()


class Payment(SeenByAcquisitionsStaff, Entity):
    __table_args__ = (
        UniqueConstraint("library_id", "idempotency_key"),
        CheckConstraint("num_nonnulls(order_id, journal_subscription_id, acquisition_id) <= 1", name="purpose"),
    )

    order_id: Mapped[int | None] = in_same_library("order")
    journal_subscription_id: Mapped[int | None] = in_same_library("journal_subscription")
    acquisition_id: Mapped[int | None] = in_same_library("acquisition")
    vendor_id: Mapped[int | None] = refers_to("vendor", index=True)
    fund_id: Mapped[int | None] = in_same_library("fund")
    budget_year: Mapped[int] = bounded(1800, 2200)
    invoice_number: Mapped[str | None] = short_text()
    paid_on: Mapped[date]
    amount: Mapped[Decimal] = bounded(-(10**9), 10**9)
    currency: Mapped[str]
    subscription_year: Mapped[int | None] = bounded(1800, 2200)
    is_final: Mapped[bool] = flag()
    agent: Mapped[str | None]
    notes: Mapped[str | None] = long_text()
    idempotency_key: Mapped[str] = short_text()


class PurchaseRequest(MemberActivity):
    __table_args__ = (not_anonymised_index("purchase_request"), Index(None, "library_id", "status"))
    seen_with = (Permission.ACQUISITIONS,)

    title: Mapped[str]
    author: Mapped[str | None]
    isbn: Mapped[str | None] = short_text()
    work_id: Mapped[int | None] = refers_to("work", "SET NULL", index=True)
    purpose: Mapped[str | None] = long_text()
    status: Mapped[RequestStatus] = mapped_column(default=RequestStatus.PENDING)
    requested_at: Mapped[datetime]
    reason: Mapped[str | None]
    order_line_id: Mapped[int | None] = refers_to("order_line", "SET NULL", index=True)
