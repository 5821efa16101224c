"""Reports for circulation staff. Each counts only the loans and holds that its viewer may see."""

from datetime import date
from enum import StrEnum, auto
from typing import Any

import strawberry
from sqlalchemy import ColumnElement, Date, cast, exists, func, literal_column, null, select
from strawberry import ID

from ...loaders.links import by_score, foreign_key, listing
from ...loaders.reader import Window
from ...models import tables as db
from ...models.catalogue.kinds import GONE
from ...models.core import clock
from ...models.core.viewer import Permission
from ...schema import graph
from ...schema.circulation.availability import copy_count, waiting_for
from ...schema.core.connections import After, Connection, First, connect, page_size
from ...schema.core.describing import described
from ...schema.core.fields import one
from ...schema.execution.context import Info, place_of
from ...schema.execution.limits import DEFAULT_PAGE
from ...services.circulation.lending import is_debtor
from ...services.errors import LimitExceeded
from ...services.storage import lookup_key
from ...services.writing.permissions import RequiredPermission
from ..core.filters import within
from ..core.roots import query

_MOST_ROWS = 5_000


@strawberry.enum
class LoanGrouping(StrEnum):
    DAY = auto()
    MONTH = auto()
    YEAR = auto()
    LIBRARY = auto()
    READER_CATEGORY = auto()
    SUBJECT = auto()


@strawberry.type(description="What the report was not grouped by is null.")
class LoanCount:
    loans: int
    period: date | None = described("Its first day.")
    library: graph.Library | None = one(foreign_key(db.Loan.library_id))
    reader_category: graph.ReaderCategory | None = one(foreign_key(db.Loan.reader_category_id))
    subject: graph.Subject | None = one(
        foreign_key(db.WorkSubject.subject_id), "A loan counts once for each subject of its work."
    )


@strawberry.type
class BorrowedWork:
    work: graph.Work
    loans: int


@strawberry.type
class WantedWork:
    work: graph.Work
    waiting_holds: int
    copies: int


def _covered(info: Info, report: str, column: Any, library_id: ID | None) -> ColumnElement[bool]:
    """Check the viewer's permission, and return the condition that a report covers a row's library.

    It covers the library that was asked for, or else all where the viewer works.
    """
    viewer = info.context.viewer
    RequiredPermission(Permission.CIRCULATE).admit(viewer, report)
    permitted = viewer.works_at(column, Permission.CIRCULATE)
    return permitted if library_id is None else permitted & (column == lookup_key(db.Library, library_id))


@query
async def loan_counts(
    info: Info, from_day: date, to_day: date, by: list[LoanGrouping], library_id: ID | None = None
) -> list[LoanCount]:
    """Loans by the local day on which they began, anonymised ones included. At most 5,000 rows."""
    groups: dict[str, Any] = {}
    for grouping in by:
        if grouping in (LoanGrouping.DAY, LoanGrouping.MONTH, LoanGrouping.YEAR):
            groups["period"] = cast(func.date_trunc(literal_column(f"'{grouping}'"), db.Loan.lent_on), Date)
        else:
            model = db.WorkSubject if grouping is LoanGrouping.SUBJECT else db.Loan
            groups[f"{grouping}_id"] = getattr(model, f"{grouping}_id")
    names = ("period", "library_id", "reader_category_id", "subject_id")
    columns = (groups.get(name, null()).label(name) for name in names)
    counts = select(*columns, func.count().label("loans")).select_from(db.Loan)
    if LoanGrouping.SUBJECT in by:
        counts = counts.join(db.Item).join(db.Instance)
        counts = counts.outerjoin(db.WorkSubject, db.WorkSubject.work_id == db.Instance.work_id)
    here = _covered(info, "loanCounts", db.Loan.library_id, library_id)
    counts = counts.where(here, within(db.Loan.lent_on, from_day, to_day))
    counts = counts.group_by(*groups.values()).order_by(*groups.values()).limit(_MOST_ROWS + 1)
    rows = await info.context.loaders.reader.summary(db.Loan, counts)
    if len(rows) > _MOST_ROWS:
        message = f"The report has more than {_MOST_ROWS:,} rows. Ask for a shorter period or fewer groupings."
        raise LimitExceeded(message)
    return rows


@query
def overdue_loans(
    info: Info, library_id: ID | None = None, first: First = DEFAULT_PAGE, after: After = None
) -> Connection[graph.Loan]:
    """The loans that are overdue, the longest overdue first."""
    here = _covered(info, "overdueLoans", db.Loan.library_id, library_id)
    is_overdue = db.Loan.closed_at.is_(None) & (db.Loan.due_at < clock.now())
    return connect(info, listing(db.Loan, here, is_overdue, order=(db.Loan.due_at, db.Loan.id)), None, first, after)


@query
def debtors(
    info: Info, library_id: ID | None = None, first: First = DEFAULT_PAGE, after: After = None
) -> Connection[graph.Membership]:
    """The cards of members who have an overdue loan."""
    here = _covered(info, "debtors", db.Membership.library_id, library_id)
    link = listing(db.Membership, here, is_debtor(db.Membership.person_id, clock.now()))
    return connect(info, link, None, first, after)


@query
async def most_borrowed(
    info: Info, from_day: date, to_day: date, library_id: ID | None = None, first: First = DEFAULT_PAGE
) -> list[BorrowedWork]:
    here = _covered(info, "mostBorrowed", db.Loan.library_id, library_id)
    loans = select(db.Instance.work_id.label("id"), func.count().label("score")).select_from(db.Loan)
    loans = loans.join(db.Item).join(db.Instance).where(here, within(db.Loan.lent_on, from_day, to_day))
    link = by_score(db.Work, loans.group_by(db.Instance.work_id).subquery())
    rows, places = await info.context.loaders.rows(place_of(info), link, 0, Window(page_size(first)))
    return [BorrowedWork(work=row, loans=-place[0]) for row, place in zip(rows, places, strict=True)]


@query
def never_borrowed(
    info: Info,
    library_id: ID | None = None,
    since: date | None = None,
    first: First = DEFAULT_PAGE,
    after: After = None,
) -> Connection[graph.Item]:
    """Copies with no loan at all, or none from a day on."""
    loans = exists().where(db.Loan.item_id == db.Item.id, *([db.Loan.lent_on >= since] if since else []))
    here = _covered(info, "neverBorrowed", db.Item.library_id, library_id)
    return connect(info, listing(db.Item, here, ~loans), None, first, after)


@query
async def holds_per_copy(info: Info, first: First = DEFAULT_PAGE) -> list[WantedWork]:
    """The works with most waiting holds for each copy, at all libraries together, as they share one queue."""
    RequiredPermission(Permission.CIRCULATE).admit(info.context.viewer, "holdsPerCopy")
    wanted = select(func.coalesce(db.Hold.work_id, db.Instance.work_id)).select_from(db.Hold)
    wanted = wanted.where(db.Hold.closed_at.is_(None))
    wanted = wanted.outerjoin(db.Item, db.Item.id == db.Hold.wanted_item_id)
    wanted = wanted.outerjoin(db.Instance, db.Instance.id == func.coalesce(db.Hold.instance_id, db.Item.instance_id))
    holds, copies = waiting_for(db.Work.id), copy_count(db.Work.id, db.Item.status.not_in(GONE))
    order = (-holds * 1.0 / func.greatest(copies, 0.5), -holds, copies, db.Work.id)
    link = listing(db.Work, db.Work.id.in_(wanted), holds > 0, order=order)
    rows, places = await info.context.loaders.rows(place_of(info), link, 0, Window(page_size(first)))
    return [WantedWork(work=row, waiting_holds=-at[1], copies=at[2]) for row, at in zip(rows, places, strict=True)]
