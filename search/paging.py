"""A page of results. Within a tier works stand in the order of a unique key, so a page starts right after a place."""

from collections.abc import Iterable
from itertools import chain
from typing import Any, NamedTuple

from tantivy import FieldType, Index, Order, Query, Searcher

from .fields import SCHEMA, SearchSort, sort_field
from .matching import all_of

# Only the query parser makes ranges of text.
_PARSER = Index(SCHEMA)


class Place(NamedTuple):
    """Where a hit stands in the results: its tier, and its sort key within the tier."""

    tier: int
    key: Any


class Hit(NamedTuple):
    work_id: int
    place: Place


def _beyond(sort: SearchSort, key: Any) -> Query:
    if sort is SearchSort.TITLE:
        return _PARSER.parse_query(f"{sort_field(sort)}:{{{bytes.fromhex(key).hex()} TO *]")
    return Query.range_query(SCHEMA, sort_field(sort), FieldType.Integer, None, key, include_upper=False)


def page(
    searcher: Searcher, query: Query, tiers: Iterable[Query], sort: SearchSort, size: int, after: Place | None
) -> list[Hit]:
    """Return up to `size` hits that follow a place. Tiers count only when sorting by relevance."""
    hits: list[Hit] = []
    better: list[Query] = []
    order = Order.Asc if sort is SearchSort.TITLE else Order.Desc
    for number, tier in enumerate(chain(tiers if sort is SearchSort.RELEVANCE else (), [Query.all_query()])):
        if len(hits) == size:
            break
        if after is None or number >= after.tier:
            start = [_beyond(sort, after.key)] if after and number == after.tier else []
            within = all_of([query, tier, *start], but=better)
            found = searcher.search(within, size - len(hits), False, sort_field(sort), order=order).hits
            ids = searcher.fast_field_values("id", [address for _, address in found])
            hits += [Hit(int(id or 0), Place(number, key)) for id, (key, _) in zip(ids, found, strict=True)]
        better.append(tier)
    return hits
