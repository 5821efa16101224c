"""Print jobs."""

from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum, auto

from sqlalchemy import Index, text
from sqlalchemy.orm import Mapped, mapped_column

from .circulation.loans import MemberActivity, not_anonymised_index
from .core.base import Base, Internal, SeenByStaff, bounded, end_of_link, flag, refers_to, secret, sparse_index
from .core.viewer import Permission


class PrintStatus(StrEnum):
    HELD = auto()
    RELEASED = auto()
    PRINTING = auto()
    UNCERTAIN = auto()
    PRINTED = auto()
    FAILED = auto()
    SUBMITTED = auto()
    ACCEPTED = auto()
    REJECTED = auto()
    READY = auto()
    COLLECTED = auto()
    CANCELLED = auto()
    EXPIRED = auto()


class PrinterAddress(SeenByStaff, Base):
    seen_with = (Permission.ADMINISTER,)

    equipment_id: Mapped[int] = refers_to(
        "equipment", "CASCADE", owner=True, agrees_on=("library_id",), primary_key=True
    )
    library_id: Mapped[int] = refers_to("library")
    address: Mapped[str]


class PrintCreditUse(SeenByStaff, Base):
    """The print credit that a person has used in a month.

    It is kept apart from the jobs, so that clearing one's history gives no credit back.
    """

    seen_with = (Permission.PRINTING,)

    person_id: Mapped[int] = end_of_link("person")
    library_id: Mapped[int] = end_of_link("library")
    month: Mapped[date] = mapped_column(primary_key=True)
    amount: Mapped[Decimal]


class PrintJob(MemberActivity):
    __table_args__ = (
        Index("print_job_open_idx", "status", postgresql_where=text("closed_at IS NULL")),
        not_anonymised_index("print_job"),
        sparse_index("print_job", "upload_id"),
    )
    seen_with = (Permission.PRINTING,)

    printer_id: Mapped[int] = refers_to("equipment", index=True)
    upload_id: Mapped[int | None] = refers_to("upload", "SET NULL")
    name: Mapped[str | None]
    pages: Mapped[int | None]
    copies: Mapped[int] = bounded(1, 100, default=1)
    status: Mapped[PrintStatus]
    changed_at: Mapped[datetime]
    price: Mapped[Decimal | None] = bounded(0, 10**9)
    currency: Mapped[str]
    paid_by_credit: Mapped[Decimal] = mapped_column(default=Decimal(0))
    credit_month: Mapped[date | None]
    charged: Mapped[Decimal] = mapped_column(default=Decimal(0))
    reason: Mapped[str | None]
    idempotency_key: Mapped[str | None] = secret()
    ipp_job_id: Mapped[int | None] = secret()
    """The number under which the printer's own log has the job. It is kept after the job ends."""


class DeliveryStage(StrEnum):
    WAITING = auto()
    """The printer does not have the job."""
    SENDING = auto()
    SENT = auto()
    """The printer has the job, or may have."""


class PrintDelivery(Internal, Base):
    """One release of a job on its way through a printer. It lasts for as long as that printer may still print it."""

    name: Mapped[str] = mapped_column(primary_key=True)
    """Sent as the job's name, so that the job can be found if the printer's answer is lost."""
    print_job_id: Mapped[int] = refers_to("print_job", "CASCADE", index=True)
    address: Mapped[str]
    stage: Mapped[DeliveryStage] = mapped_column(default=DeliveryStage.WAITING)
    is_withdrawn: Mapped[bool] = flag()
    """The job was refunded, and must be cancelled at the printer."""
    ipp_job_id: Mapped[int | None]
    listed_name: Mapped[str | None]
    """The name that the printer first reported for that number. Some printers change the name that they are sent."""
    started_at: Mapped[datetime]
    attempts: Mapped[int] = mapped_column(default=0)
    due_at: Mapped[datetime]
    """When it next needs attention. While it is being sent, this is the end of the sender's lease."""
