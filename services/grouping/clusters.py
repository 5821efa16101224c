"""Dividing things by a likeness that is not transitive."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

T = TypeVar("T", bound=Hashable)
K = TypeVar("K", bound=Hashable)


def cluster(fullest_first: Iterable[T], alike: Callable[[T, T], bool]) -> dict[T, int]:
    """Number distinct things so that all with one number are alike.

    One that would fit two groups, as "Smith, J." fits John and Jane, joins neither: a bridge would merge them.
    """
    groups: list[list[T]] = []
    numbers: dict[T, int] = {}
    for thing in fullest_first:
        fitting = [number for number, group in enumerate(groups) if all(alike(thing, other) for other in group)]
        if len(fitting) != 1:
            fitting = [len(groups)]
            groups.append([])
        groups[fitting[0]].append(thing)
        numbers[thing] = fitting[0]
    return numbers


def grouped(things: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups = defaultdict(list)
    for thing in things:
        groups[key(thing)].append(thing)
    return dict(groups)


def sole(things: Iterable[T]) -> T | None:
    """The one distinct thing, or None if there are none or several."""
    distinct = set(things)
    return distinct.pop() if len(distinct) == 1 else None
