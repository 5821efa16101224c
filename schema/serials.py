"""Journals, their parts, and subscriptions."""

from __future__ import annotations

from datetime import date
from enum import StrEnum, auto
from functools import lru_cache
from typing import Any

import strawberry
from sqlalchemy import case, func, select

from ..loaders.links import Link, ScalarQuery, foreign_key, reverse_key, value_of
from ..models import tables as db
from ..models.catalogue.kinds import GONE, IdentifierKind, ReferenceKind, SubjectKind
from ..models.serials import SerialFrequency
from ..services.serials import holdings
from ..services.serials.issues import designation
from ..services.serials.journals import neighbours
from ..services.serials.subscriptions import is_late
from ..services.storage import lookup_key
from . import graph
from .core.connections import Connection
from .core.describing import computed, described
from .core.fields import expression_field, many, one, paged
from .core.nodes import Node
from .execution.context import Info, place_of
from .shelving.cutter_marks import cutter_mark

strawberry.enum(SerialFrequency, description="Nothing is predicted for `IRREGULAR`.")


@strawberry.enum
class ExpectedIssueStatus(StrEnum):
    EXPECTED = auto()
    LATE = auto()
    CLAIMED = auto()
    RECEIVED = auto()
    UNPUBLISHED = auto()


def _of_record(column: Any) -> Any:
    return select(column).where(db.Instance.id == db.Journal.instance_id).scalar_subquery()


def _work_of(instance_id: Any) -> Any:
    return select(db.Instance.work_id).where(db.Instance.id == instance_id).scalar_subquery()


def _titles(kind: ReferenceKind) -> Any:
    return many(Link(db.Journal, lambda key: db.Journal.instance_id.in_(neighbours(key, kind))))


_ISSN = select(db.Identifier.value).where(
    db.Identifier.instance_id == db.Journal.instance_id, db.Identifier.kind == IdentifierKind.ISSN
)
_IS_EDITOR = (db.Contribution.role == "edt") & (db.Contribution.agent_id == db.Agent.id)
_EDITORS = Link(
    db.Agent,
    lambda key: (db.Contribution.work_id == _work_of(key)) & _IS_EDITOR,
    (db.Contribution.position, db.Agent.id),
    "instance_id",
)
_IS_GENRE = (db.WorkSubject.subject_id == db.Subject.id) & (db.Subject.kind == SubjectKind.GENRE)
_GENRE = Link(db.Subject, lambda key: (db.WorkSubject.work_id == _work_of(key)) & _IS_GENRE, key="instance_id")
_BOUND = Link(db.Item, lambda key: (db.Item.instance_id == key) & db.Item.status.not_in(GONE), key="instance_id")
_IS_BOUND_COPY = (db.Item.instance_id == db.Volume.instance_id) & db.Item.status.not_in(GONE)
_FIRST_BOUND = select(db.Item.id).where(_IS_BOUND_COPY).order_by(db.Item.id).limit(1)
_FUND_PAID = (db.Fund.id == db.Acquisition.fund_id) & (db.Acquisition.item_id == db.Item.id)
_BOUND_FUND = Link(db.Fund, lambda key: _FUND_PAID & _BOUND.where(key), (db.Item.id,), "instance_id", db.Acquisition)
_VOLUME_NUMBER = value_of(db.Volume, db.Volume.number)
_ISSUES = (func.coalesce(db.Issue.published_on, date.min), func.coalesce(db.Issue.number, 0), db.Issue.id)


@strawberry.type
class Journal(Node):
    title: str = expression_field(db.Journal, _of_record(db.Instance.title))
    cutter_mark: str | None = cutter_mark()
    issn: str | None = expression_field(
        db.Journal, _ISSN.order_by(~db.Identifier.is_valid, db.Identifier.position).limit(1).scalar_subquery()
    )
    genre: graph.Subject | None = one(_GENRE)
    editors: list[graph.Agent] = many(_EDITORS)
    instance: graph.Instance = one(foreign_key(db.Journal.instance_id), "Its catalogue record.")
    shelf: graph.Shelf | None = one(
        foreign_key(db.Journal.shelf_id), "Where new issues go, unless a subscription names another."
    )
    earlier_titles: list[Journal] = _titles(ReferenceKind.PRECEDING)
    later_titles: list[Journal] = _titles(ReferenceKind.SUCCEEDING)
    volumes: Connection[Volume] = paged(reverse_key(db.Volume.journal_id, func.coalesce(db.Volume.number, -1)))
    issues: Connection[Issue] = paged(reverse_key(db.Issue.journal_id, -db.Issue.id), "The last to be entered first.")
    articles: Connection[Article] = paged(reverse_key(db.Article.journal_id, db.Article.work_id))
    subscriptions: Connection[JournalSubscription] = paged(
        reverse_key(db.JournalSubscription.journal_id), "For acquisitions staff."
    )

    @computed("What one library holds, or all together, such as “v.1–12, v.13:no.1–3,5, v.14–”.")
    @staticmethod
    async def holdings(row: strawberry.Parent[Any], info: Info, library_id: strawberry.ID | None = None) -> str:
        library = None if library_id is None else lookup_key(db.Library, library_id)
        return holdings.statement_of(await info.context.loaders.scalar(place_of(info), _holdings_at(library), row.id))


@lru_cache(maxsize=256)
def _holdings_at(library_id: int | None) -> ScalarQuery:
    return ScalarQuery(lambda key: holdings.holdings_data(key, library_id))


@strawberry.type
class Volume(Node):
    number: int | None = described("Null for the default volume, which takes the issues that name none.")
    year: int | None
    is_bound: bool = expression_field(db.Volume, _FIRST_BOUND.exists(), "Whether any library has it bound.")
    accession_number: str | None = expression_field(
        db.Volume,
        _FIRST_BOUND.with_only_columns(db.Item.accession_number).scalar_subquery(),
        "The accession number of its first bound copy.",
    )
    fund: graph.Fund | None = one(_BOUND_FUND, "The fund that paid for its first bound copy. For acquisitions staff.")
    bound_copies: Connection[graph.Item] = paged(_BOUND)
    journal: Journal = one(foreign_key(db.Volume.journal_id))
    issues: Connection[Issue] = paged(reverse_key(db.Issue.volume_id, *_ISSUES), "By date and number.")


@strawberry.type
class Issue(Node):
    number: int | None
    last_number: int | None = described("The last number that a combined issue covers.")
    label: str | None = described("What a special issue has in place of a number, or beside it.")
    published_on: date | None
    journal: Journal = one(foreign_key(db.Issue.journal_id))
    volume: Volume = one(foreign_key(db.Issue.volume_id))
    instance: graph.Instance | None = one(foreign_key(db.Issue.instance_id), "Null until there is a copy.")
    items: Connection[graph.Item] = paged(Link(db.Item, lambda key: db.Item.instance_id == key, key="instance_id"))
    articles: Connection[Article] = paged(reverse_key(db.Article.issue_id, db.Article.work_id))

    @computed("Such as “v.12:no.3/4”.")
    @staticmethod
    async def designation(row: strawberry.Parent[Any], info: Info) -> str:
        return designation(await info.context.loaders.scalar(place_of(info), _VOLUME_NUMBER, row.volume_id), row)


@strawberry.type(description="Where a work appeared in a journal.")
class Article:
    pages: str | None = described("Where it stands in the issue, such as “12-19”.")
    work: graph.Work = one(foreign_key(db.Article.work_id))
    journal: Journal = one(foreign_key(db.Article.journal_id))
    volume: Volume | None = one(foreign_key(db.Article.volume_id))
    issue: Issue | None = one(foreign_key(db.Article.issue_id))


@strawberry.type
class JournalSubscription(Node):
    frequency: SerialFrequency
    starts_on: date = described("When the first issue is due.")
    first_volume: int | None = described("Null if the journal has no volumes.")
    first_number: int
    issues_per_volume: int | None = described("Null means a year's issues.")
    is_numbered_through: bool = described("The numbers do not begin again with each volume.")
    ends_on: date | None
    copies: int = described("How many copies of each issue come.")
    grace_days: int = described("How long after its day an issue counts as late.")
    journal: Journal = one(foreign_key(db.JournalSubscription.journal_id))
    library: graph.Library = one(foreign_key(db.JournalSubscription.library_id))
    vendor: graph.Vendor | None = one(foreign_key(db.JournalSubscription.vendor_id))
    fund: graph.Fund | None = one(foreign_key(db.JournalSubscription.fund_id))
    shelf: graph.Shelf | None = one(foreign_key(db.JournalSubscription.shelf_id))
    payments: Connection[graph.Payment] = paged(reverse_key(db.Payment.journal_subscription_id))
    expected_issues: Connection[ExpectedIssue] = paged(
        reverse_key(db.ExpectedIssue.journal_subscription_id, db.ExpectedIssue.expected_on, db.ExpectedIssue.id),
        "From the first, to about a year ahead.",
    )


_STATUS = case(
    (db.ExpectedIssue.issue_id.is_not(None), ExpectedIssueStatus.RECEIVED.value),
    (db.ExpectedIssue.is_unpublished, ExpectedIssueStatus.UNPUBLISHED.value),
    (func.cardinality(db.ExpectedIssue.claimed_on) > 0, ExpectedIssueStatus.CLAIMED.value),
    (is_late(), ExpectedIssueStatus.LATE.value),
    else_=ExpectedIssueStatus.EXPECTED.value,
)


@strawberry.type
class ExpectedIssue(Node):
    status: ExpectedIssueStatus = expression_field(db.ExpectedIssue, _STATUS)
    volume_number: int | None
    number: int
    expected_on: date
    received_on: date | None
    claimed_on: list[date]
    issue: Issue | None = one(foreign_key(db.ExpectedIssue.issue_id), "The one that came.")
    journal_subscription: JournalSubscription = one(foreign_key(db.ExpectedIssue.journal_subscription_id))
