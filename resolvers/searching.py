"""Search, suggestions and citation paths."""

from typing import Annotated

import strawberry
from strawberry import ID

from ..loaders.batching import by_id
from ..loaders.links import listing
from ..loaders.reader import Window
from ..models import tables as db
from ..models.keys import among
from ..schema import graph
from ..schema.connections import After, First, page_size
from ..schema.context import Info, place_of
from ..schema.describing import described
from ..schema.limits import DEFAULT_PAGE
from ..schema.searching import Search, SearchResult
from ..search.fields import FacetField, SearchSort
from ..search.matching import understand
from ..search.narrowing import Filter
from ..services.ids import global_id, key_of
from ..services.refusals import LimitExceeded
from ..services.searching.citations import shortest_path
from ..services.searching.facets import keys_for
from ..services.searching.suggestions import SuggestionKind, complete
from ..services.values import TEXT_LENGTH, storable
from .roots import query

strawberry.enum(SuggestionKind)
_MOST_VALUES = 200


@strawberry.input(description="Any one of the values will do. A subject or region includes everything under it.")
class FacetFilter:
    field: FacetField
    any_of: list[str]


@strawberry.input(description="Every field that is given must hold. Ranges include both ends.")
class SearchFilter:
    facets: list[FacetFilter] | None = strawberry.UNSET
    year_from: int | None = strawberry.UNSET
    year_to: int | None = strawberry.UNSET
    pages_from: int | None = strawberry.UNSET
    pages_to: int | None = strawberry.UNSET


@strawberry.type
class Suggestion:
    kind: SuggestionKind
    text: str
    id: ID = described("The id of the work, agent or subject.")


async def _chosen(info: Info, filter: SearchFilter, folds_translations: bool) -> Filter:
    values: dict[FacetField, list[str]] = {}
    for facet in filter.facets or ():
        values.setdefault(facet.field, []).extend(facet.any_of)
    if sum(map(len, values.values())) > _MOST_VALUES:
        raise LimitExceeded(f"A filter may choose at most {_MOST_VALUES} values.")
    facets = {field: await keys_for(info.context.database, field, own) for field, own in values.items() if own}
    ends = [
        None if end is strawberry.UNSET else end
        for end in (filter.year_from, filter.year_to, filter.pages_from, filter.pages_to)
    ]
    return Filter(facets, {"year": (ends[0], ends[1]), "pages": (ends[2], ends[3])}, folds_translations)


def _typed(text: str) -> str:
    if len(text) > TEXT_LENGTH:
        raise LimitExceeded(f"A query may have at most {TEXT_LENGTH:,} characters.")
    return storable(text).strip()


@query
async def search(
    info: Info,
    query: Annotated[
        str | None,
        strawberry.argument(description='Words, "phrases", -word, OR, title:, author: and subject:; or an identifier.'),
    ] = None,
    filter: SearchFilter | None = None,
    sort: SearchSort | None = SearchSort.RELEVANCE,
    fold_translations: Annotated[
        bool | None,
        strawberry.argument(description="Give an original in place of its translations, and count it once."),
    ] = False,
    first: First = DEFAULT_PAGE,
    after: After = None,
) -> SearchResult:
    """Works that match the words and the filter. It sees every change that was committed before it."""
    finder, text, size = info.context.finder, _typed(query or ""), page_size(first)
    chosen = await _chosen(info, filter or SearchFilter(), bool(fold_translations))
    searcher = await finder.run(finder.index.searcher)
    reading = await finder.run(understand, searcher, text)
    return SearchResult(search=Search(info, searcher, reading, chosen, sort or SearchSort.RELEVANCE, size, after))


@query
async def suggest(
    info: Info, text: str, kinds: list[SuggestionKind] | None = None, first: First = 10
) -> list[Suggestion]:
    """Titles, agents and subjects that start as the text does, the most used first."""
    wanted = {*(SuggestionKind if kinds is None else kinds)}
    found = await complete(info.context.database, _typed(text), wanted, page_size(first, 10))
    return [Suggestion(kind=it.kind, text=it.text, id=ID(global_id(it.model, it.key))) for it in found]


@query
async def citation_path(info: Info, from_id: ID, to_id: ID) -> list[graph.Work]:
    """A shortest chain of citations, both ends included; empty when there is none. Each work cites the next."""
    loaders, place = info.context.loaders, place_of(info)
    start, end = [await loaders.one(place, by_id(db.Work), key_of(db.Work, id) or 0) for id in (from_id, to_id)]
    path = await shortest_path(info.context.database, start.id, end.id) if start and end else []
    found = await loaders.rows(place, listing(db.Work, among(db.Work.id, path)), 0, Window())
    return sorted(found.rows, key=lambda work: path.index(work.id))
