"""Which copies can fill which holds, and who is ahead of whom. There is one queue, in the order of placing."""

from typing import Any

from sqlalchemy import ColumnElement, Select, Subquery, and_, any_, case, exists, func, or_, select, union_all
from sqlalchemy.orm import aliased

from ...models import tables as db
from ...models.catalogue.kinds import DIGITAL, RETIRED, ItemStatus
from ...models.circulation.loans import HoldStatus
from ...models.circulation.policies import AccessKind
from ...models.core import clock
from ..places.opening_hours import local_day
from .policies import mode_of

CIRCULATING = select(db.AccessMode.id).where(db.AccessMode.kind.in_([AccessKind.TAKE_HOME, AccessKind.SHORT_LOAN]))
_OTHER_HOLDERS = select(db.Library.id).where(~db.Library.is_branch).correlate(None)


def can_be_lent(item: Any) -> ColumnElement[bool]:
    is_ours = item.library_id.is_(None) | item.library_id.not_in(_OTHER_HOLDERS)
    return and_(mode_of(item).in_(CIRCULATING), item.kind.not_in(DIGITAL), item.status.not_in(RETIRED), is_ours)


def is_in_line(hold: Any) -> ColumnElement[bool]:
    """Return the condition that a hold is waiting for a copy, and is not paused.

    A hold past its last useful date is out of line at once, before any sweep expires it.
    """
    today = select(local_day(clock.bound())).where(db.Library.id == hold.library_id).correlate_except(db.Library)
    is_needed = or_(hold.needed_until.is_(None), hold.needed_until >= today.scalar_subquery())
    return and_(hold.closed_at.is_(None), hold.status == HoldStatus.WAITING, ~hold.is_paused, is_needed)


def matches() -> Subquery:
    """Pair each open hold with each copy of what it asks for.

    It is a union of joins, so that a search from either end can use an index.
    """
    hold, item, instance, work = aliased(db.Hold), aliased(db.Item), aliased(db.Instance), aliased(db.Work)
    pairs = select(hold.id.label("hold_id"), item.id.label("item_id")).select_from(hold).where(hold.closed_at.is_(None))
    is_wanted_format = db.InstanceFormat.format_id == any_(hold.format_ids)
    formats = exists().where(db.InstanceFormat.instance_id == item.instance_id, is_wanted_format)
    for_work = pairs.where((func.cardinality(hold.format_ids) == 0) | formats)
    is_wanted_language = db.WorkLanguage.language_id == any_(hold.language_ids)
    languages = exists().where(db.WorkLanguage.work_id == work.id, is_wanted_language)
    translated = for_work.join(work, (work.translation_of_id == hold.work_id) & languages)
    contained = for_work.join(db.ContainedWork, db.ContainedWork.work_id == hold.work_id)
    return union_all(
        pairs.join(item, item.id == hold.wanted_item_id),
        pairs.join(item, item.instance_id == hold.instance_id),
        for_work.join(instance, instance.work_id == hold.work_id).join(item, item.instance_id == instance.id),
        translated.join(instance, instance.work_id == work.id).join(item, item.instance_id == instance.id),
        contained.join(item, item.instance_id == db.ContainedWork.instance_id),
    ).subquery()


_MATCHES, _OTHER_MATCHES = matches(), matches()
_ENDS = ("hold_id", "item_id")


def asks_for(item_id: int | ColumnElement[int]) -> ColumnElement[bool]:
    """Return the condition that a hold is open and asks for this copy, its edition or its work."""
    return db.Hold.id.in_(select(_MATCHES.c.hold_id).where(_MATCHES.c.item_id == item_id))


def can_be_filled(hold_id: Any) -> ColumnElement[bool]:
    """Return the condition that some copy could yet fill the hold."""
    copies = select(_MATCHES.c.item_id).where(_MATCHES.c.hold_id == hold_id)
    return exists().where(db.Item.id.in_(copies), db.Item.status != ItemStatus.LOST, can_be_lent(db.Item))


def fillable_by(item_id: int) -> Select[db.Hold]:
    """Select the open holds that this copy could fill, the oldest first."""
    lendable = exists().where(db.Item.id == item_id, can_be_lent(db.Item))
    return select(db.Hold).where(asks_for(item_id), lendable).order_by(db.Hold.id)


def position_of(hold_id: ColumnElement[int]) -> ColumnElement[int]:
    """Return, as SQL, a waiting hold's place in the queue.

    It is one more than the number of earlier holds in line that ask for the same thing, or that want any of the same
    copies.
    """
    own, other = aliased(db.Hold), aliased(db.Hold)
    copies = select(_MATCHES.c.item_id).where(_MATCHES.c.hold_id == hold_id)
    wants_same_copy = _OTHER_MATCHES.c.item_id == any_(func.array(copies.scalar_subquery()))
    rivals = select(_OTHER_MATCHES.c.hold_id).where(wants_same_copy)
    wants_same_work = (other.work_id == own.work_id) & (other.format_ids == own.format_ids)
    competes = other.id.in_(rivals) | wants_same_work | (other.instance_id == own.instance_id)
    ahead = select(func.count()).select_from(other).where(is_in_line(other), other.id < own.id, competes)
    position = case((own.status == HoldStatus.WAITING, ahead.scalar_subquery() + 1))
    return select(position).where(own.id == hold_id).scalar_subquery()


def pullable() -> Select[int, int, int | None]:
    """Select the holds in line, each with the shelved copies that could fill it, those at its pickup library first."""
    pairs = select(db.Hold.id, db.Item.id, db.Item.library_id).select_from(db.Hold)
    pairs = pairs.join(_MATCHES, _MATCHES.c.hold_id == db.Hold.id).join(db.Item, db.Item.id == _MATCHES.c.item_id)
    is_free = and_(db.Item.status == ItemStatus.AVAILABLE, can_be_lent(db.Item), ~is_reserved_now(db.Item.id))
    pairs = pairs.where(is_in_line(db.Hold), is_free)
    return pairs.order_by(db.Hold.id, db.Item.library_id.is_distinct_from(db.Hold.library_id), db.Item.id)


def copies_to_pull(library_id: int) -> Select[int]:
    """The copies that this library should fetch: each hold in turn gets the first copy that no earlier hold got.

    PostgreSQL works it out in rounds. A pair is chosen when it comes first both for its hold and for its copy, and the
    other pairs of that hold and that copy drop out before the next round.
    """
    is_elsewhere = db.Item.library_id.is_distinct_from(db.Hold.library_id)
    columns = db.Hold.id.label("hold_id"), db.Item.id.label("item_id"), db.Item.library_id, is_elsewhere.label("is_far")
    pairs = pullable().order_by(None).with_only_columns(*columns).distinct().correlate(None).subquery()
    rounds = _choosing(pairs).cte("rounds", recursive=True, nesting=True)
    is_settled = or_(*(func.bool_or(rounds.c.is_chosen).over(partition_by=rounds.c[end]) for end in _ENDS))
    last = select(rounds, is_settled.label("is_settled")).subquery()
    rounds = rounds.union_all(_choosing(last).where(~last.c.is_settled))
    return select(rounds.c.item_id).where(rounds.c.is_chosen, rounds.c.library_id == library_id)


def _choosing(pairs: Subquery) -> Select[*tuple[Any, ...]]:
    """Select the pairs of a hold and a copy, marking each that comes first both for its hold and for its copy."""
    order = pairs.c.hold_id, pairs.c.is_far, pairs.c.item_id
    is_chosen = and_(*(func.row_number().over(partition_by=pairs.c[end], order_by=order) == 1 for end in _ENDS))
    return select(*order, pairs.c.library_id, is_chosen.label("is_chosen"))


def to_pull(pairs: list[Any], library_id: int) -> list[int]:
    """Work out in Python, from all rows of `pullable`, the same copies that `copies_to_pull` selects."""
    served: set[int] = set()
    taken: dict[int, int | None] = {}
    for hold_id, item_id, home_id in pairs:
        if hold_id not in served and item_id not in taken:
            served.add(hold_id)
            taken[item_id] = home_id
    return [item_id for item_id, home_id in taken.items() if home_id == library_id]


def is_reserved_now(item_id: Any) -> ColumnElement[bool]:
    booked, now = db.Reservation, clock.bound()
    is_running = (booked.starts_at <= now) & (booked.ends_at > now)
    return exists().where(booked.item_id == item_id, booked.closed_at.is_(None), is_running)
