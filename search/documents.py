"""Building the index's documents.

Each work has one, and an original with translations has a second for them all together.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from ..formats.text import fold
from ..models.catalogue.kinds import SubjectKind
from .fields import (
    AGENTS,
    COPY_FACETS,
    ID_BITS,
    ID_MASK,
    NOTES,
    OTHER_TEXT,
    SUBJECTS,
    TITLES,
    WEIGHTS,
    FacetField,
    Flag,
    SearchSort,
    sort_field,
)
from .holdings import Groups, WorkRows
from .publications import read_publications
from .words import exact_key, filing_key, spellings

Document = defaultdict[str, set[Any]]
_NO_COPY = (None,) * (len(COPY_FACETS) - 1)
_SORTED_BYTES = 100
_YEARS = 10_000
_MOST_EDITIONS_OF_A_STUDY = 8
"""Among many editions of a classic, one that comes with essays has the headings of a study."""


def _indexed_forms(texts: Iterable[str | None]) -> set[str]:
    return {form for text in texts if text for form in spellings(text)}


def _with_ancestors(parents: Groups, ids: Iterable[int]) -> set[int]:
    found = [*(seen := set(ids))]
    for id in found:
        for _, parent in parents.get(id, ()):
            if parent not in seen:
                seen.add(parent)
                found.append(parent)
    return seen


class Documents:
    """Builds the documents of the works whose rows have been read."""

    def __init__(self, held: WorkRows) -> None:
        self.held = held
        self.publications = read_publications(held.connection, held.instances)
        self.agents = {id: _indexed_forms([name, *variants]) for id, name, variants in held.agents}
        self.subjects = {id: _indexed_forms([label, *synonyms]) for id, label, synonyms, _ in held.subjects}
        self.labels = {id: f" {fold(label)}" for id, label, _, _ in held.subjects}
        self.names = {id: fold(name) for id, name, _ in held.agents}
        self.genres = {id for id, _, _, kind in held.subjects if kind is SubjectKind.GENRE}

    def of(self, id: int) -> Iterator[dict[str, Any]]:
        """Yield the work's documents, or none if it has been deleted."""
        if id not in self.held.works:
            return
        if id in self.held.suppressed:
            yield self._document(id, [id], [id], [Flag.SUPPRESSED])
            return
        is_original = self.held.works[id][-1] is None
        family = [id]
        for member in family:
            family += [other for other in self.held.translations.get(member, ()) if other != id]
        family = [member for member in family if member not in self.held.suppressed]
        if is_original and len(family) > 1:
            yield self._document(id, family, family, [Flag.FOLDED])
        yield self._document(id, [id], family, [Flag.ALONE, *([Flag.FOLDED] if is_original and family == [id] else [])])

    def _document(self, id: int, members: list[int], family: list[int], flags: list[Flag]) -> dict[str, Any]:
        document: Document = defaultdict(set)
        for member in members:
            self._add_work(document, member)
        document[FacetField.DECADE] = {year // 10 * 10 for year in document["year"]}
        editions = sum(len(self.held.editions.get(member, ())) for member in family)
        is_study = editions <= _MOST_EDITIONS_OF_A_STUDY and self._is_study(id)
        document["flag"] = {*flags, *([Flag.SECONDARY] if is_study or not editions else [])}
        return {
            "id": id,
            **{str(name): [*values] for name, values in document.items() if values},
            **self._sorts(id, editions, len(family), is_study),
        }

    def _add_work(self, document: Document, id: int) -> None:
        holdings = self.held
        _, title, variants, year, summary, _ = holdings.works[id]
        titles, side_titles = {title, *variants}, set()
        others = [summary, *(name for _, event, names in holdings.events.get(id, ()) for name in (event, *names))]
        for _, instance_id in holdings.editions.get(id, ()):
            _, title, subtitle, variants, series, responsibility, _, _ = holdings.instances[instance_id]
            titles.update((title, f"{title} : {subtitle}" if subtitle else title))
            side_titles.update(variants)
            document[NOTES] |= _indexed_forms(text for _, text in holdings.notes.get(instance_id, ()))
            others += [*series, responsibility, *(name for _, name in holdings.contained_agents.get(instance_id, ()))]
            others += [mark for _, mark in holdings.class_marks.get(instance_id, ())]
            contents = holdings.contents.get(instance_id, ())
            others += [name for _, title, variants in contents for name in (title, *variants)]
        for _, instance_id in (*holdings.editions.get(id, ()), *holdings.containers.get(id, ())):
            self._add_instance(document, instance_id)
        if year is not None:
            document["year"].add(year)
        language = self._language(id)
        for field, forms in (("exact", titles), ("exact_variant", side_titles)):
            document[TITLES] |= _indexed_forms(forms)
            document[field].update(key for form in forms for key in (exact_key(form), filing_key(form, language)))
        document[OTHER_TEXT] |= _indexed_forms(others)
        for _, agent_id, _ in holdings.contributions.get(id, ()):
            document[FacetField.AGENT].add(agent_id)
            document[AGENTS] |= self.agents[agent_id]
        self._add_subjects(document, holdings.filings.get(id, []), holdings.classes.get(id, []))
        document[FacetField.LANGUAGE].update(row[1] for row in holdings.languages.get(id, ()))
        document[FacetField.REGION] |= _with_ancestors(holdings.wider, (row[1] for row in holdings.regions.get(id, ())))

    def _add_subjects(self, document: Document, subject_links: list[Any], class_links: list[Any]) -> None:
        for id in _with_ancestors(self.held.broader, (row[1] for row in (*subject_links, *class_links))):
            document[FacetField.GENRE if id in self.genres else FacetField.SUBJECT].add(id)
            document[SUBJECTS] |= self.subjects[id]
        for _, id, relevance in subject_links:
            step = f" {round(relevance * WEIGHTS)}:"
            document["weighted"].update(step + form.replace(" ", step) for form in self.subjects[id])

    def _add_instance(self, document: Document, id: int) -> None:
        holdings = self.held
        for name, value in zip(("year", "pages"), holdings.instances[id][-2:], strict=True):
            if value is not None:
                document[name].add(value)
        for name, value in self.publications[id]:
            document[name].add(value)
        document["identifier"].update(value.lower() for _, value in holdings.identifiers.get(id, ()))
        document[FacetField.PUBLISHER].update(row[1] for row in holdings.publishers.get(id, ()))
        for format_id in [row[1] for row in holdings.formats.get(id, ())] or [None]:
            for copy in [row[1:] for row in holdings.copies.get(id, ())] or [_NO_COPY]:
                values = (format_id, *copy)
                document["copy"].add("/".join(map(str, values)))
                for field, value in zip(COPY_FACETS, values, strict=True):
                    if value is not None:
                        document[field].add(value)

    def _language(self, id: int) -> str | None:
        return next((row[2] for row in self.held.languages.get(id, ())), None)

    def _is_study(self, id: int) -> bool:
        """Say whether a work is about another, or has its own title as a subject, as a book on Hamlet called "Hamlet"
        has.
        """
        title = " " + filing_key(self.held.works[id][1])
        labels = (self.labels[row[1]] for row in self.held.filings.get(id, ()))
        author = next((self.names[row[1]] for row in self.held.contributions.get(id, ()) if row[2]), "\n")
        return id in self.held.studies or any(label.endswith(title) and author not in label for label in labels)

    def _sorts(self, id: int, editions: int, versions: int, is_study: bool) -> dict[str, Any]:
        """Return the work's key for each sort order. Every key ends in the work's id, so no two works tie."""
        holdings = self.held
        _, title, _, year, _, _ = holdings.works[id]
        if year is None:
            years = (holdings.instances[row[1]][-2] for row in holdings.editions.get(id, ()))
            year = min((year for year in years if year is not None), default=None)
        cited = sum(row[1] for row in holdings.citations.get(id, ()))
        filed = filing_key(title, self._language(id))
        popularity = min(255, editions + versions + cited.bit_length())
        rank = (editions > 0) << 15 | (not is_study) << 14 | popularity << 6 | max(0, 63 - filed.count(" "))
        highest_first = {
            SearchSort.RELEVANCE: rank,
            SearchSort.NEWEST: 0 if year is None else _YEARS + year,
            SearchSort.OLDEST: 0 if year is None else _YEARS - year,
            SearchSort.MOST_CITED: min(cited, (1 << 22) - 1),
        }
        sorts: dict[str, Any] = {sort_field(sort): key << ID_BITS | ID_MASK - id for sort, key in highest_first.items()}
        # Hexadecimal keeps the order, and needs no quoting in a range query.
        return sorts | {sort_field(SearchSort.TITLE): f"{filed.encode()[:_SORTED_BYTES].hex()}00{id:010x}"}
