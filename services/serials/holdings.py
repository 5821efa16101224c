"""Stating what a library holds of a journal, gaps and all."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Date, case, cast, exists, false, func, null, select, true, union_all
from sqlalchemy.orm import aliased

from ...models import tables as db
from ...models.catalogue.kinds import GONE
from ...models.core import clock
from .subscriptions import is_late


class Part(NamedTuple):
    """An issue that exists or should, or with no number a volume that is held as a whole."""

    volume: int | None
    number: int | None
    last_number: int | None
    is_held: bool | None
    """None for an issue that was never published, and so leaves no gap."""


def _runs(numbers: Iterable[int]) -> Iterator[tuple[int, int]]:
    """Yield the first and last number of each run of consecutive numbers."""
    ordered = sorted(numbers)
    start = 0
    for index, number in enumerate(ordered):
        if index + 1 == len(ordered) or ordered[index + 1] != number + 1:
            yield ordered[start], number
            start = index + 1


def _span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"


def statement(parts: Iterable[Part], *, is_current: bool, is_numbered_through: bool = False) -> str:
    """Write a holdings statement, such as "v.1–12, v.13:no.1–3,5, v.14–".

    It is left open if the last issue due is held and more are to come.
    """
    held: defaultdict[int | None, set[int]] = defaultdict(set)
    known: defaultdict[int | None, set[int]] = defaultdict(set)
    unpublished: defaultdict[int | None, set[int]] = defaultdict(set)
    for volume, number, last_number, is_held in parts:
        numbers = () if number is None else range(number, (last_number or number) + 1)
        (unpublished if is_held is None else known)[volume].update(numbers)
        if is_held:
            held[volume].update(numbers)

    def is_whole(volume: int) -> bool:
        own = held[volume] | unpublished[volume]
        starts_well = not own or min(own) <= 1 or is_numbered_through or min(own) - 1 in known.get(volume - 1, ())
        return own >= known[volume] and len([*_runs(own)]) <= 1 and starts_well

    volumes = [volume for volume in held if volume is not None]
    pieces = {first: f"v.{_span(first, last)}" for first, last in _runs(filter(is_whole, volumes))}
    for volume in volumes:
        if not is_whole(volume):
            numbers_held = ",".join(_span(*run) for run in _runs(held[volume]))
            pieces[volume] = f"v.{volume}:no.{numbers_held}" if numbers_held else f"v.{volume} in part"
    shown = [pieces[first] for first in sorted(pieces)]
    shown += [f"no.{_span(*run)}" for run in _runs(held.get(None, ()))]
    latest = None if None in held else max(volumes, default=None)
    is_up_to_date = max(known[latest], default=0) <= max(held.get(latest) or [0])
    if is_current and shown and is_up_to_date:
        shown[-1] = re.sub(r"(?<=\d)(–\d+)?$", "–", shown[-1], count=1)
    return ", ".join(shown)


def holdings_data(journal_id: Any, library_id: int | None) -> ColumnElement[Any]:
    """Return, as SQL, the JSON that `statement_of` needs.

    It reveals nothing of a subscription but its gaps and that it runs.
    """
    subscription, expected, issue, volume = db.JournalSubscription, db.ExpectedIssue, db.Issue, db.Volume

    def here(model: Any) -> ColumnElement[bool]:
        return true() if library_id is None else model.library_id == library_id

    def has_copy(part: Any) -> ColumnElement[bool]:
        whole = aliased(db.Item)
        is_bound_and_held = exists().where(whole.id == db.Item.bound_in_id, whole.status.not_in(GONE))
        copies = (db.Item.instance_id == part.instance_id, here(db.Item))
        return exists().where(*copies, db.Item.status.not_in(GONE) | is_bound_and_held).correlate(part)

    loose = exists().where(issue.volume_id == volume.id, has_copy(issue)).correlate(volume)
    came_bound = has_copy(volume) & ~loose
    is_known = issue.instance_id.is_not(None) | (issue.published_on < cast(clock.bound(), Date))
    issues = select(func.json_build_array(volume.number, issue.number, issue.last_number, has_copy(issue)))
    issues = issues.join_from(issue, volume).where(issue.journal_id == journal_id, is_known, ~came_bound)
    volumes = select(func.json_build_array(volume.number, null(), null(), true()))
    volumes = volumes.where(volume.journal_id == journal_id, came_bound)
    own = (subscription.journal_id == journal_id, here(subscription))
    is_held = case((expected.is_unpublished, null()), else_=false())
    gaps = select(func.json_build_array(expected.volume_number, expected.number, null(), is_held))
    gaps = gaps.join_from(expected, subscription).where(*own, expected.is_unpublished | is_late())
    runs = exists().where(*own, func.coalesce(subscription.ends_on >= cast(clock.bound(), Date), True))
    parts = func.array(union_all(issues, volumes, gaps).scalar_subquery())
    return func.json_build_array(parts, runs, exists().where(*own, subscription.is_numbered_through))


def statement_of(found: Any) -> str:
    parts, is_current, is_numbered_through = found
    return statement(map(Part._make, parts), is_current=is_current, is_numbered_through=is_numbered_through)
