"""Choosing the terms of a loan: its access mode and its policies."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Select, func, select

from ...models import tables as db
from ...models.circulation.policies import AccessKind, OnlineAccess
from ..writing import ErrorCode, Field, Given, Transaction

_DEFAULT_CATEGORY = select(db.EditionCategory.id).where(db.EditionCategory.is_default).correlate(None).scalar_subquery()
CATEGORY_OF_INSTANCE = func.coalesce(db.Instance.category_id, _DEFAULT_CATEGORY)
_SCOPES = {
    "library_id": "the library",
    "reader_category_id": "the reader category",
    "edition_category_id": "the edition category",
}


class LoanRules(NamedTuple):
    """The rules of one loan. The defaults apply where no policy sets a value."""

    loan_days: int = 21
    renewals: int = 2
    loan_limit: int | None = None
    fine_per_day: Decimal = Decimal(0)
    grace_days: int = 0
    fine_cap: Decimal | None = None
    replacement_charge: Decimal = Decimal(0)


class RuleSource(NamedTuple):
    """Where some of a loan's rules come from: a policy or, with None, the access mode or the defaults."""

    policy: Any
    terms: list[str]
    why: str


def mode_of(item: Any) -> ColumnElement[int]:
    """Return, as SQL, the id of a copy's access mode: its own, or else its edition category's."""
    category = select(db.EditionCategory.access_mode_id)
    category = category.join(db.Instance, db.EditionCategory.id == CATEGORY_OF_INSTANCE)
    inherited = category.where(db.Instance.id == item.instance_id).correlate_except(db.Instance, db.EditionCategory)
    return func.coalesce(item.access_mode_id, inherited.scalar_subquery())


def select_access_mode(item_id: int | ColumnElement[int]) -> Select[*tuple[Any, ...]]:
    """Select a copy's access mode, with its edition category as `category_id`."""
    category = select(CATEGORY_OF_INSTANCE).where(db.Instance.id == db.Item.instance_id).scalar_subquery()
    modes = select(db.AccessMode.__table__, category.label("category_id"))
    return modes.join_from(db.Item, db.AccessMode, db.AccessMode.id == mode_of(db.Item)).where(db.Item.id == item_id)


def policies_for(*scope: int | ColumnElement[int] | None) -> Select[*tuple[Any, ...]]:
    """Select the policies that fit a library, a reader category and an edition category, given in that order."""
    columns = (db.LoanPolicy.__table__.c[name] for name in _SCOPES)
    fits = (column.is_(None) | (column == key) for column, key in zip(columns, scope, strict=True))
    return select(db.LoanPolicy.__table__).where(*fits)


def choose_loan_rules(policies: Sequence[Any], mode: Any) -> tuple[LoanRules, list[RuleSource]]:
    """Work out a loan's rules from its policies and access mode, and say where each comes from.

    Each rule comes from the most specific policy that sets it. Of two that are equally specific, the one that names the
    library wins, and then the one that names the reader category. An access mode's own days outrank them all.
    """

    def named(policy: Any) -> list[bool]:
        return [getattr(policy, name) is not None for name in _SCOPES]

    chosen: dict[str, Any] = {"loan_days": mode.days} if mode.days else {}
    sources = [RuleSource(None, [*chosen], f"The access mode “{mode.name}” sets its own period.")] if chosen else []
    for policy in sorted(policies, key=lambda policy: (sum(named(policy)), named(policy)), reverse=True):
        undecided = {name: getattr(policy, name) for name in LoanRules._fields if name not in chosen}
        given = {name: value for name, value in undecided.items() if value is not None}
        scopes = [words for words, is_named in zip(_SCOPES.values(), named(policy), strict=True) if is_named]
        sources.append(RuleSource(policy, [*given], f"It matches {' and '.join(scopes) or 'every loan'}."))
        chosen |= given
    sources.append(
        RuleSource(None, [name for name in LoanRules._fields if name not in chosen], "No policy sets these.")
    )
    return LoanRules(**chosen), sources


async def check_access_mode(
    transaction: Transaction, mode: db.AccessMode, values: Given[db.AccessMode], at: Field
) -> None:
    if (mode.kind is AccessKind.SHORT_LOAN) != bool(mode.hours):
        transaction.refuse(ErrorCode.INVALID, "A short loan has hours, and no other kind does.", (*at, "hours"))
    if mode.days and mode.kind is not AccessKind.TAKE_HOME:
        transaction.refuse(ErrorCode.INVALID, "Only a loan to take home has days.", (*at, "days"))
    if (mode.online is OnlineAccess.LENT) != bool(mode.readers):
        message = "A mode that lends online has readers, and no other does."
        transaction.refuse(ErrorCode.INVALID, message, (*at, "readers"))


async def refuse_if_default(transaction: Transaction, category: db.EditionCategory) -> None:
    if category.is_default:
        transaction.refuse(ErrorCode.IN_USE, "This is the default category.", ("id",))
