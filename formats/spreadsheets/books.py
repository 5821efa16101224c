"""Mapping a row of books to a description, and merging a later row's description with an earlier one."""

import re
from collections import Counter
from collections.abc import Container, Iterable, Mapping

import msgspec
from msgspec.structs import asdict, replace

from ...models.catalogue.kinds import IdentifierKind, SubjectKind
from ..bibliographies.entries import EntryDetails, Form, dois_in, outcome_of, split_keywords
from ..classification.tables import marks_in_row
from ..languages import marc_language
from ..marc.publication import count_pages
from ..records import Description, Entry, Heading, Identifier, Refused
from ..text import fold
from .names import read_names
from .notes import field_of, notes_in
from .numbers import read_count, read_isbns, read_year

SYNTAX = "spreadsheet"
_ROLES = {"authors": "aut", "other_authors": "aut", "editors": "edt", "translators": "trl", "illustrators": "ill"}
_FORMS = {
    "article": Form.ARTICLE, "chapter": Form.CHAPTER, "ebook": Form.EBOOK, "journal": Form.JOURNAL,
    "journalarticle": Form.ARTICLE, "magazinearticle": Form.ARTICLE, "newspaperarticle": Form.ARTICLE,
    "booksection": Form.CHAPTER, "conferencepaper": Form.PAPER, "thesis": Form.THESIS, "report": Form.REPORT,
    "webpage": Form.WEBSITE, "preprint": Form.PREPRINT, "book": Form.BOOK, "dvd": Form.VIDEO, "film": Form.VIDEO,
}  # fmt: skip
# As Goodreads has it: "The Two Towers (The Lord of the Rings, #2)".
_IN_SERIES = re.compile(r"(.+?) \(([^()#]+?),? #[^()]+\)")
# As LibraryThing has it: "Penguin (2003), Edition: Reissue, 480 pages".
_PUBLICATION = re.compile(r"(.*?)(?: ?\(\d{4}\)|,|$)")
_CALIBRE_NO_DATE = "0101-01-01"
_NO_TITLE = "?"


def _cited(text: str, warnings: list[str]) -> list[Identifier]:
    found = []
    for part in re.split(r"[;|\n]\s*(?=10\.|doi|http|isbn|[\d-]{9})|,\s*(?=[\d-]{9})", text, flags=re.I):
        found += dois_in(part) or [it for it in read_isbns(part, warnings) if it.is_valid]
    return found


def _pages(text: str) -> tuple[str, str]:
    """Return a cell as a range of pages and a number of pages, of which at most one is filled."""
    try:
        return "", str(read_count(text, 99_999))
    except ValueError:
        # A catalogue card's "xii, 374 p." is a number too.
        count = None if re.search("[-‐–—]", text) else count_pages(text)
        return ("", str(count)) if count else (text, "")


def _subjects(text: str) -> tuple[Heading, ...]:
    # A heading may have a comma of its own: "Cooking, French".
    labels = split_keywords(text.split("\n"), ";|")
    paths = (tuple(filter(fold, map(str.strip, re.split("--| > ", label)))) for label in labels)
    return tuple(Heading(path) for path in dict.fromkeys(paths) if path)


def _share_little(original: str, title: str) -> bool:
    """Whether two titles share under half of their words. A title that keeps half was reworded, not translated."""
    one, other = {*fold(original).split()}, {*fold(title).split()}
    return 2 * len(one & other) < min(len(one), len(other))


def doubtful_originals(rows: Iterable[Mapping[str, str]]) -> set[str]:
    """Original titles that a sheet gives to several titles in one language, as when they hold a series' name."""
    titles: dict[tuple[str, str | None], set[str]] = {}
    named = [row for row in rows if row.get("original_title")]
    if not any(row.get("language") for row in named):
        return set()
    usual = Counter(marc_language(row.get("language", "")) for row in named).most_common(1)[0][0]
    for row in named:
        key = fold(row["original_title"]), marc_language(row.get("language", "")) or usual
        titles.setdefault(key, set()).add(fold(row.get("title", "").partition(" (")[0]))
    return {original for (original, _), found in titles.items() if len(found) > 1}


def read_book(
    position: str, row: Mapping[str, str], *, is_inverted: bool, doubtful: Container[str] = ()
) -> Entry | Refused:
    """Describe the book in a row.

    A row with no title gets an empty one, and can only add to a book that is known by its number.
    """
    warnings: list[str] = []

    def cell(name: str) -> str:
        return row.get(name, "")

    # Calibre lists its numbers as "isbn:9780141439518,doi:10.1000/1".
    listed = {kind: value for kind, _, value in (it.strip().partition(":") for it in cell("identifiers").split(","))}
    isbns = read_isbns(cell("isbn") or listed.get("isbn", ""), warnings)
    doi = cell("doi") or listed.get("doi", "")
    if not (cell("title") or isbns or doi or cell("record")):
        return Refused(position, "; ".join(["the row has no title", *warnings]))
    years = {name: read_year(cell(name).replace(_CALIBRE_NO_DATE, "")) for name in ("year", "original_year")}
    if cell("year") and years["year"] is None and not cell("year").startswith(_CALIBRE_NO_DATE):
        warnings.append(f"“{cell('year')[:40]}” was left out, as it has no year")
    languages = filter(None, map(str.strip, re.split("[,;/\n]| and ", cell("language")[:200])))
    warnings += [f"the language “{it}” is not known, and was left out" for it in languages if not marc_language(it)]
    usual = Form.ARTICLE if cell("journal") else Form.OTHER if doi and not isbns else Form.BOOK
    form = _FORMS.get(fold(cell("form")).replace(" ", ""), usual)
    in_series = _IN_SERIES.fullmatch(cell("title")[:1000])
    publication = _PUBLICATION.match(cell("publication")[:1000])
    pages, page_count = _pages(cell("pages"))
    details = EntryDetails(
        form,
        cell("title") or _NO_TITLE,
        cell("subtitle"),
        [(role, name) for field, role in _ROLES.items() for name in read_names(cell(field), is_inverted)],
        container=cell("journal"),
        series=cell("series"),
        volume=cell("volume"),
        issue=cell("issue"),
        pages=cell("page_range") or pages,
        urls=re.split(r";?\s+", cell("url")),
        page_count=page_count,
        edition=cell("edition"),
        publisher=cell("publisher") or (publication[1] if publication else ""),
        place=cell("place"),
        abstract=cell("summary"),
        language=cell("language").replace("\n", ";"),
        doi=doi,
        date=str(years["year"] or ""),
        numbers=[it.value for it in isbns if form.is_part] + [cell("issn")],
        keywords=split_keywords(cell("keywords").split("\n"), ";|,"),
        notes=notes_in(row),
        cites=_cited(cell("cites"), warnings),
    )
    source = msgspec.json.encode(dict(row), order="sorted")
    entry = outcome_of(position, lambda: details, SYNTAX, source, tuple(warnings))
    if isinstance(entry, Refused):
        return entry
    described, original = entry.description, " ".join(cell("original_title").split())
    title = described.title if cell("title") else ""
    work_title = in_series[1] if in_series else title
    is_other = fold(original) not in ("", fold(work_title), fold(title))
    is_original = is_other and (fold(original) not in doubtful or bool(cell("translators")))
    work = replace(
        described.work,
        title=work_title,
        uniform_title=original if is_original else None,
        is_translation=is_original and _share_little(original, work_title),
        original_language=marc_language(cell("original_language")[:100]),
        year=years["original_year"] or years["year"],
        subjects=(*_subjects(cell("subjects")), *described.work.subjects),
    )
    description = replace(
        described,
        title=title,
        work=work,
        variant_titles=(original,) if is_other else (),
        year=years["year"],
        series=described.series or ((in_series[2],) if in_series else ()),
        identifiers=(*described.identifiers, *(() if form.is_part else isbns)),
        control_number=cell("record")[:200] or None,
        is_from_sheet=True,
        class_marks=marks_in_row(cell),
    )
    return replace(entry, description=description)


def merge_descriptions(old: Description, new: Description) -> Description:
    """Merge two descriptions, taking each value from `new` if it has one and from `old` otherwise."""

    def given(part: msgspec.Struct) -> dict[str, object]:
        return {name: value for name, value in asdict(part).items() if value}

    subjects: list[Heading] = []
    for kind in (SubjectKind.TOPIC, SubjectKind.KEYWORD):
        new_headings = [heading for heading in new.work.subjects if heading.kind is kind]
        subjects += new_headings or [heading for heading in old.work.subjects if heading.kind is kind]
    kinds = {it.kind for it in new.identifiers}
    old_numbers = {it.value for it in old.identifiers}
    numbers = (*(it for it in old.identifiers if it.kind not in kinds), *new.identifiers)
    is_same = all(it.value in old_numbers for it in new.identifiers)
    years = [new.work.year] if new.work.year != new.year or old.work.year == old.year else [old.work.year]
    year = next(filter(None, (*years, old.work.year, new.work.year)), None)
    work = replace(old.work, **given(new.work) | {"subjects": tuple(subjects), "year": year})
    noted = {*map(field_of, new.notes)}
    notes = (*(it for it in old.notes if field_of(it) not in noted), *new.notes)
    changes = {
        "notes": old.notes if {*notes} == {*old.notes} else notes,
        "work": work,
        "identifiers": old.identifiers if is_same else numbers,
        "details": replace(old.details, **given(new.details)),
        "formats": old.formats if new.formats in ((), (Form.BOOK.format,)) else new.formats,
    }
    return replace(old, **given(new) | changes)


def valid_isbns(description: Description) -> list[str]:
    return [it.value for it in description.identifiers if it.kind is IdentifierKind.ISBN and it.is_valid]


def whole_title(description: Description) -> str:
    return fold(f"{description.title} {description.subtitle or ''}") or description.title


def distinguishing_values(it: Description) -> tuple[object, ...]:
    """Return the values that tell apart books with the same title."""
    author = it.work.credits[0].name if it.work.credits else None
    words = (author and (author.family or author.text), it.imprints and it.imprints[0].publisher, it.edition, it.volume)
    return (it.year, it.extent, it.work.languages[:1], *(fold(text or "") for text in words))
