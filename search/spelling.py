"""Suggesting another spelling for a query that has no hits."""

import re

from rapidfuzz import process
from rapidfuzz.distance import OSA
from sqlalchemy import Connection
from tantivy import Query, Searcher

from ..formats.text import fold
from .fields import SCHEMA, TEXT_FIELDS, SearchSort
from .holdings import WorkRows
from .matching import Leaf, Reading, any_of, count, in_fields
from .narrowing import Filter
from .paging import page
from .syntax import Piece
from .words import stem

_WORKS_CONSULTED = 12
_MOST_WORDS = 12
_WORD = re.compile(r"[^\W_]+(?:['’][^\W_]+)*(?![\w'’]*:\S)")


def _is_known(searcher: Searcher, word: str) -> bool:
    return any(searcher.doc_freq(field, word) for field in TEXT_FIELDS)


def _near(searcher: Searcher, distance: int, *, doubts_known: bool) -> Leaf:
    """Make a function that matches words within an edit distance.

    Words in the index must match exactly, unless `doubts_known`.
    """

    def leaf(piece: Piece, words: tuple[str, ...]) -> Query:
        def near(word: str) -> Query:
            if len(word) < 3 or word.isdigit() or (not doubts_known and _is_known(searcher, word)):
                return in_fields(*TEXT_FIELDS)(piece, (word,))
            fields = [piece.field] if piece.field else TEXT_FIELDS
            edits = min(distance, len(word) // 3 + 1 - (len(word) < 4))
            return any_of(Query.fuzzy_term_query(SCHEMA, field, word, edits) for field in fields)

        return near(words[0]).and_must_match(*map(near, words[1:])) if len(words) > 1 else near(words[0])

    return leaf


def respell(searcher: Searcher, connection: Connection, reading: Reading, chosen: Filter) -> str | None:
    """Return the nearest spelling that has hits, or None.

    The index holds only stems, so the words come from the works that nearly match.
    """
    if not 0 < len(reading.pieces) <= _MOST_WORDS:
        return None
    for distance, doubts_known in ((1, False), (2, False), (1, True), (2, True)):
        nearly = chosen.narrow(reading.query(_near(searcher, distance, doubts_known=doubts_known)))
        offers: dict[str, int] = {}
        for hit in page(searcher, nearly, (), SearchSort.RELEVANCE, _WORKS_CONSULTED, None):
            offer = _in_words_of(reading.text, _words_of(WorkRows(connection, [hit.work_id])))
            if offer not in offers and fold(offer) != fold(reading.text):
                offers[offer] = count(searcher, chosen.narrow(Reading(offer).query()))
        if found := [offer for offer in offers if offers[offer]]:
            return min(found, key=lambda offer: (OSA.distance(fold(offer), fold(reading.text)), -offers[offer]))
    return None


def _words_of(holdings: WorkRows) -> dict[str, str]:
    """Return each word of a work's texts, by its folded form."""
    groups = (holdings.events, holdings.contents, holdings.contained_agents)
    rows = [*holdings.works.values(), *holdings.agents, *holdings.subjects, *holdings.instances.values()]
    rows += [row for group in groups for found in group.values() for row in found]
    values = (value if isinstance(value, list) else [value] for row in rows for value in row)
    words = (word for texts in values for text in texts if type(text) is str for word in _WORD.findall(text))
    return {fold(word): word.lower() for word in words}


def _in_words_of(text: str, words: dict[str, str]) -> str:
    """Replace each word of the text that is not among these words with the nearest that is."""
    stems = {*map(stem, words)}

    def nearest(match: re.Match[str]) -> str:
        typed = fold(match[0])
        if match[0] == "OR" or text[: match.start()].endswith(" -") or stem(typed) in stems or len(typed) < 3:
            return match[0]
        found = process.extractOne(typed, [*words], scorer=OSA.distance, score_cutoff=3)
        return words[found[0]] if found else match[0]

    return _WORD.sub(nearest, text)
