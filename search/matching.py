"""Which works match what a reader typed, and in what tiers they rank.

Rank comes from tiers and not from scores. A score shifts with every edit to the index and cannot be searched after,
so pages cut by score would have gaps and repeats.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from tantivy import Occur, Query, Searcher

from ..formats.identifiers import spellings
from ..formats.text import fold
from .fields import AGENTS, NOTES, SCHEMA, TEXT_FIELDS, TITLES, WEIGHTS, Flag, term
from .holdings import FINDABLE_KINDS
from .syntax import Piece, closing_up_fields, parse
from .words import exact_key, filing_key, terms

Leaf = Callable[[Piece, tuple[str, ...]], Query]
_NUMBER = re.compile(r"(?i:is[bs]n\W*(?:1[03]:)?\s*)?[0-9][0-9 \-‐-―]{6,20}[0-9Xx]|(?i:doi:? ?)?\S*10\.\d{4,}\S+")
_LONGEST_NAME = 10


def any_of(queries: Iterable[Query]) -> Query:
    return Query.boolean_query([(Occur.Should, query) for query in queries])


def all_of(queries: Iterable[Query], but: Iterable[Query] = ()) -> Query:
    wanted = [(Occur.Must, query) for query in queries] or [(Occur.Must, Query.all_query())]
    return Query.boolean_query([*wanted, *((Occur.MustNot, query) for query in but)])


def count(searcher: Searcher, query: Query) -> int:
    total: int = searcher.search(query, 1, order_by_field="id").count  # type: ignore[attr-defined]
    return total


def phrase(field: str, words: Sequence[str]) -> Query:
    return term(field, words[0]) if len(words) == 1 else Query.phrase_query(SCHEMA, field, [*words])


def in_fields(*fields: str) -> Leaf:
    """Make a function that looks for words in these fields, unless the reader has named a field."""
    return lambda piece, words: any_of(phrase(field, words) for field in ([piece.field] if piece.field else fields))


def numbers_in(text: str) -> set[str]:
    """Return the forms that the text would have as a barcode, an ISBN, an ISSN or a DOI."""
    identifiers = spellings(text) if _NUMBER.fullmatch(text.strip(".,;:")) else ()
    return {text.lower(), *(value.lower() for kind, value in identifiers if kind in FINDABLE_KINDS)}


def _is_article(piece: Piece) -> bool:
    return not piece.is_phrase and filing_key(f"{piece.text} x") == "x"


class Reading:
    """One interpretation of a reader's text.

    A loose one makes articles, "and" and "by" optional, and allows a space after "author:".
    """

    def __init__(self, text: str, *, is_loose: bool = False) -> None:
        self.text = text
        self.parsed = parsed = parse(closing_up_fields(text) if is_loose else text)
        self.pieces = [piece for pieces in parsed.wanted for piece in pieces]
        wanted = [pieces for at, pieces in enumerate(parsed.wanted) if not self._may_lack(at, pieces, is_loose)]
        self.wanted = wanted or parsed.wanted
        self.numbers = numbers_in(text)

    def _may_lack(self, at: int, pieces: list[Piece], is_loose: bool) -> bool:
        if len(pieces) > 1 or at == len(self.parsed.wanted) - 1:
            return False
        if is_loose and not pieces[0].is_phrase and fold(pieces[0].text) in ("and", "by"):
            return True
        return (at == 0 or is_loose) and _is_article(pieces[0])

    def query(self, leaf: Leaf | None = None) -> Query:
        """Build the query for every work that matches. `leaf` replaces the usual way of looking for words."""
        if not self.text:
            return Query.all_query()
        anywhere = in_fields(*TEXT_FIELDS, NOTES)
        unwanted = [self._piece(piece, anywhere) for piece in self.parsed.unwanted]
        if not self.wanted and not unwanted:
            return any_of([term("exact", exact_key(self.text)), self._numbered()])
        words = all_of((any_of(self._piece(it, leaf or anywhere) for it in pieces) for pieces in self.wanted), unwanted)
        return any_of([words, self._numbered()])

    def _numbered(self) -> Query:
        return any_of(term("identifier", number) for number in self.numbers)

    def _piece(self, piece: Piece, leaf: Leaf) -> Query:
        ways = [all_of(leaf(piece, words) for words in piece.phrases)]
        if self.pieces and piece is self.pieces[0] and not piece.is_phrase:
            # An elided or hyphenated article: "l'étranger", "al-Ayyam".
            bare = piece._replace(text=filing_key(piece.text))
            ways.append(all_of(leaf(bare, words) for words in bare.phrases) if bare.phrases else Query.empty_query())
        if piece.field is None:
            ways += [term("identifier", number) for number in numbers_in(piece.text)]
        return any_of(ways)

    def tiers(self) -> Iterator[Query]:
        """Yield conditions from the best match down.

        A work ranks by the first that it meets, and those that meet none come last.
        """
        if not self.pieces:
            return
        words = [piece.text for piece in self.pieces]
        whole = " ".join(words)
        as_typed = {exact_key(whole), exact_key(self.text)}
        with_or_without_article = {*as_typed, filing_key(whole)}
        yield self._numbered()
        for keys in (as_typed, with_or_without_article):
            yield all_of([_titled("exact", keys)], but=[term("flag", Flag.SECONDARY)])
        for field in ("exact", "exact_variant"):
            yield _titled(field, with_or_without_article)
            yield any_of(_title_and_author(field, words))
        in_a_row = phrase(TITLES, terms(filing_key(whole)) or [""])
        yield any_of([in_a_row, self._within(in_fields(AGENTS))])
        yield self._within(in_fields(TITLES, AGENTS))
        for step in range(WEIGHTS, -1, -1):
            yield self._within(_weighing_at_least(step))
        yield self._within(in_fields(*TEXT_FIELDS))

    def _within(self, leaf: Leaf) -> Query:
        def unfielded(piece: Piece) -> Query:
            return all_of(leaf(piece._replace(field=None), words) for words in piece.phrases)

        return all_of(any_of(map(unfielded, pieces)) for pieces in self.wanted)


def _weighing_at_least(step: int) -> Leaf:
    """Make a function that looks for words in titles, in agents, and in subjects of at least this relevance."""

    def leaf(piece: Piece, words: tuple[str, ...]) -> Query:
        filed = all_of(any_of(term("weighted", f"{at}:{word}") for at in range(step, WEIGHTS + 1)) for word in words)
        return any_of([filed, in_fields(TITLES, AGENTS)(piece, words)])

    return leaf


def _titled(field: str, keys: set[str]) -> Query:
    return any_of(term(field, key) for key in keys)


def _title_and_author(field: str, words: list[str]) -> Iterator[Query]:
    """Yield a query for each way to read the words as an exact title with a name before or after it."""
    for length in range(1, min(len(words), _LONGEST_NAME + 1)):
        for title, name in ((words[:-length], words[-length:]), (words[length:], words[:length])):
            if names := [word for word in terms(" ".join(name)) if word != "by"]:
                keys = {key(" ".join(title)) for key in (exact_key, filing_key)}
                yield all_of([_titled(field, keys), *(term(AGENTS, word) for word in names)])


def understand(searcher: Searcher, text: str) -> Reading:
    """Interpret the text as it was typed or, if no work matches that, loosely."""
    strict, loose = Reading(text), Reading(text, is_loose=True)
    # Notes are full of "by" and "and", so a match there must not keep the loose reading from finding the book.
    outside_notes = in_fields(*TEXT_FIELDS)
    return loose if loose.wanted != strict.wanted and not count(searcher, strict.query(outside_notes)) else strict
