"""Loans, holds, reservations and the ledger."""

from __future__ import annotations

from datetime import date, datetime
from decimal import Decimal

import strawberry
from sqlalchemy import any_, select

from ...loaders.links import Attribute, Link, ScalarQuery, foreign_key, reverse_key
from ...loaders.reader import Row
from ...models import tables as db
from ...models.circulation.loans import EntryKind, HoldStatus, ReservationStatus
from ...models.circulation.policies import AccessKind
from ...models.core import clock
from ...services.circulation.due_dates import LoanStatus, days_overdue, fine_for, status_of
from ...services.circulation.queue import position_of
from .. import graph
from ..core.actors import Actor, actor, holder_name
from ..core.describing import computed, described
from ..core.fields import many, one, scalar_field
from ..core.money import Money
from ..core.nodes import Node
from ..execution.context import Info, place_of

strawberry.enum(EntryKind)
strawberry.enum(HoldStatus)
strawberry.enum(LoanStatus, description="`SOON` begins three days before the due time.")
strawberry.enum(ReservationStatus)
_LENDER = foreign_key(db.Loan.library_id)
_ANONYMISED = "Null once anonymised, and for staff who may not see that library's cards."


def _chosen(model: type[db.Entity], column: Attribute) -> Link:
    return Link(model, lambda key: select(db.Hold.id).where(db.Hold.id == key, model.id == any_(column)).exists())


@strawberry.type
class Loan(Node):
    access: AccessKind
    lent_at: datetime
    due_at: datetime
    returned_at: datetime | None
    renewals: int = described("How many times it has been renewed.")
    dunning_level: int = described("0 until the first overdue notice, and 3 at most.")
    overrides: list[str] = described("The refusals that staff set aside, each with its reason.")
    holder_name: str | None = holder_name(db.Loan)
    item: graph.Item = one(foreign_key(db.Loan.item_id))
    library: graph.Library = one(_LENDER, "Where it was lent.")
    membership: graph.Membership | None = one(foreign_key(db.Loan.membership_id), _ANONYMISED)
    hold: Hold | None = one(reverse_key(db.Hold.loan_id), "The hold that it filled.")
    fees: list[LedgerEntry] = many(reverse_key(db.LedgerEntry.loan_id))
    issued_by: Actor | None = actor(db.Loan.issued_by_id)
    taken_back_by: Actor | None = actor(db.Loan.taken_back_by_id)

    @computed("Its status at this moment.")
    def status(self) -> LoanStatus:
        return status_of(self, clock.now())

    @computed("In the lending library's dates, up to now or to the loan's end.")
    @staticmethod
    async def days_overdue(row: strawberry.Parent[Row], info: Info) -> int:
        library = await info.context.loaders.one(place_of(info), _LENDER, row.library_id)
        return days_overdue(library, row.due_at, row.returned_at or row.closed_at or clock.now())

    @computed("What returning it now would cost. Null once it has ended.")
    @staticmethod
    async def fine_so_far(row: strawberry.Parent[Row], info: Info) -> Money | None:
        library: Row = await info.context.loaders.one(place_of(info), _LENDER, row.library_id)
        return None if row.closed_at else Money(amount=fine_for(library, row, clock.now()), currency=library.currency)


@strawberry.type(description="A place in the queue for a work, an instance or one copy.")
class Hold(Node):
    status: HoldStatus
    is_paused: bool = described("A paused hold keeps its place in the queue, but is given no copy.")
    placed_at: datetime
    needed_until: date | None = described("The last day on which the member wants it.")
    pick_up_by: datetime | None = described("Until when a copy that is ready waits for the member.")
    position: int | None = scalar_field(
        ScalarQuery(position_of), "From 1, among the holds that want the same copies. Null unless waiting."
    )
    holder_name: str | None = holder_name(db.Hold)
    work: graph.Work | None = one(foreign_key(db.Hold.work_id))
    instance: graph.Instance | None = one(foreign_key(db.Hold.instance_id))
    wanted_item: graph.Item | None = one(foreign_key(db.Hold.wanted_item_id), "If only one copy will do.")
    translation_languages: list[graph.Language] = many(_chosen(db.Language, db.Hold.language_ids))
    formats: list[graph.Format] = many(_chosen(db.Format, db.Hold.format_ids), "Empty for any.")
    item: graph.Item | None = one(foreign_key(db.Hold.item_id), "The copy that it has been given.")
    pickup_library: graph.Library = one(foreign_key(db.Hold.library_id))
    membership: graph.Membership | None = one(foreign_key(db.Hold.membership_id), _ANONYMISED)
    loan: Loan | None = one(foreign_key(db.Hold.loan_id), "The loan that fulfilled it.")


@strawberry.type(description="One copy, promised for a period.")
class Reservation(Node):
    status: ReservationStatus
    starts_at: datetime
    ends_at: datetime
    item: graph.Item = one(foreign_key(db.Reservation.item_id))
    membership: graph.Membership | None = one(foreign_key(db.Reservation.membership_id), _ANONYMISED)


@strawberry.type
class LedgerEntry(Node):
    kind: EntryKind
    amount: Decimal = described("Positive if it adds to what the member owes.")
    currency: str
    note: str | None
    at: datetime
    library: graph.Library = one(foreign_key(db.LedgerEntry.library_id))
    membership: graph.Membership | None = one(foreign_key(db.LedgerEntry.membership_id))
    loan: Loan | None = one(foreign_key(db.LedgerEntry.loan_id))
    entered_by: Actor | None = actor(db.LedgerEntry.entered_by_id)
