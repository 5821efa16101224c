"""The links that are inferred between works which grouping keeps apart."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from itertools import permutations
from typing import Generic, NamedTuple, TypeVar

from ...formats.records import Description
from ...models.catalogue.kinds import AgentKind, ContentType, RelationKind
from .claims import Claim
from .clusters import grouped
from .credits import author_of, principal_of
from .keys import keys_of
from .names import group_names

W = TypeVar("W", bound=Hashable)
# More works than this with one author and title are a run of reports, which have nothing else in common.
_MOST_NAMESAKES = 25


class GroupedRecord(NamedTuple, Generic[W]):
    """A record after grouping. `W` is whatever identifies a work."""

    description: Description
    works: Sequence[W | None]
    """The work of each of its claims."""
    original: W | None
    """The original of its main work, if that is a translation."""
    keys: Collection[Hashable]
    """The blocking keys of its main claim."""


def is_supported(claims: Iterable[tuple[int, Claim]]) -> bool:
    """Say whether a group of claims, each with its record's number, is reason enough to make a work.

    A source that is only inferred becomes a work once it would link two records, and a guess never does.
    """
    records = set()
    for record, claim in claims:
        if not claim.is_inferred:
            return True
        if not claim.is_guess:
            records.add(record)
    return len(records) > 1


def inferred_links(records: Iterable[GroupedRecord[W]]) -> set[tuple[W, W, RelationKind]]:
    """Return each link as a work, the related work and the kind."""
    current = [record for record in records if record.description.sources is not None]
    return {link for record in current for link in _to_sources(record)} | {*_between_namesakes(current)}


def _to_sources(record: GroupedRecord[W]) -> Iterator[tuple[W, W, RelationKind]]:
    """Link a record's work to its sources, and an omnibus to the works of its author that it names."""
    description, (own, *others) = record.description, record.works
    sources = description.sources or ()
    named = [(source.kind, work) for source, work in zip(reversed(sources), reversed(others), strict=False)]
    main = description.work
    if description.contained and main.content is ContentType.TEXT and (author := principal_of(main)):
        # A contents note may list mere chapters, so only added entries and the title itself count.
        parts = [
            work
            for part, work in zip(description.contained, others, strict=False)
            if (part.uniform_title or " ; " in main.title) and not part.is_selection and principal_of(part) == author
        ]
        # An edition of one work that adds a piece or two does not make that work an omnibus.
        if len(parts) > 1 and own not in others[: len(description.contained)]:
            named += [(RelationKind.CONTAINS, work) for work in parts]
    for kind, work in named:
        if own is not None and work is not None and work not in (own, record.original):
            yield own, work, kind


def _between_namesakes(records: list[GroupedRecord[W]]) -> Iterator[tuple[W, W, RelationKind]]:
    """Link works that have one author and title, and are apart only because their subtitles or languages differ."""
    by_key: defaultdict[Hashable, list[tuple[W, Description]]] = defaultdict(list)
    for record in records:
        work = record.works[0] if record.original is None else record.original
        if work is not None and record.description.work.content is ContentType.TEXT:
            for key in record.keys:
                by_key[key].append((work, record.description))
    for sharing in by_key.values():
        if len(sharing) > 1 and len({work for work, _ in sharing}) > 1:
            for works in _namesakes(sharing):
                if len(works) <= _MOST_NAMESAKES:
                    yield from ((one, other, RelationKind.RELATED_TO) for one, other in permutations(works, 2))


def _namesakes(records: list[tuple[W, Description]]) -> Iterator[set[W]]:
    """Yield the works of each person and title. The title is the uniform one, where a record gives it."""
    titled = []
    for work, description in records:
        author = author_of(description.work)
        if author and author.kind is AgentKind.PERSON and not description.dois:
            keys = keys_of(Claim(description.work))
            titled.append((author, keys.uniform or keys.title, work))
    people = group_names(author for author, _, _ in titled)
    for group in grouped(titled, lambda entry: (people[entry[0]], entry[1])).values():
        yield {work for _, _, work in group}
