"""Loans of digital copies."""

from datetime import datetime

from sqlalchemy import ColumnElement, Index, text
from sqlalchemy.orm import Mapped

from .circulation.loans import MemberActivity, not_anonymised_index
from .core import clock
from .core.base import refers_to


class DigitalLoan(MemberActivity):
    """A loan of a digital copy. It is over at `due_at`, whether or not `closed_at` has been written yet."""

    __table_args__ = (
        Index(None, "item_id", "due_at"),
        Index("digital_loan_open_idx", "due_at", postgresql_where=text("closed_at IS NULL")),
        not_anonymised_index("digital_loan"),
    )

    item_id: Mapped[int] = refers_to("item", "CASCADE")
    lent_at: Mapped[datetime]
    due_at: Mapped[datetime]

    @classmethod
    def is_running(cls) -> ColumnElement[bool]:
        return cls.closed_at.is_(None) & (cls.due_at > clock.bound())
