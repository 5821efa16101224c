"""The common form of an entry in any bibliography, and its mapping to a description."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum
from itertools import chain

from ...models.catalogue.kinds import ContentType, IdentifierKind, ReferenceKind, SubjectKind
from ..enumeration import host_of
from ..identifiers import normalise
from ..languages import marc_language
from ..marc.copies import web_addresses
from ..publishers import says_unknown
from ..records import (
    Credit,
    Description,
    Details,
    Entry,
    Heading,
    Host,
    Identifier,
    Imprint,
    Name,
    Note,
    Reference,
    Refused,
    Series,
    WorkDescription,
)
from ..text import fold
from .markup import plain, without_markup

_YEAR = re.compile(r"(?<!\d)[12]\d{3}(?!\d)|^[12]\d{3}(?=\d{4}$)|^[1-9]\d\d$")
_RANGE = re.compile(r"([A-Za-z]?)(\d{1,7}) ?[-‐–—]+ ?\1?(\d{1,7})")
_COUNT = re.compile(r"(\d{1,5})(?: ?p[a-z.]*)?")
_DOI = re.compile(r"\b10\.\d{4,9}(?:\.\d+)*/(?:(?![,;]10\.\d{4})[^\s\"{}])+")
_DOI_ADDRESS = re.compile(r"https?://(?:dx\.|www\.)?doi\.org/", re.I)
_ISSN = re.compile(r"(?<![\d-])\d{4}[-– ]?\d{3}[\dXx](?![\d-])")
_BETWEEN_NUMBERS = re.compile(r"[,;/]|(?<=[\dXx)-]{9})\s+(?=[\d-]{8})|(?<=\))\s")


class Form(Enum):
    """A kind of publication: its format, whether it is part of a larger one, and what it is made of."""

    ARTICLE = "Article", True
    CHAPTER = "Chapter", True
    PAPER = "Conference paper", True
    PREPRINT = "Preprint", True
    BOOK = "Book", False
    EBOOK = "E-book", False
    JOURNAL = "Journal", False
    THESIS = "Thesis", False
    REPORT = "Report", False
    MANUSCRIPT = "Manuscript", False
    WEBSITE = "Website", False
    DATA = "Computer file", False, ContentType.DATA
    MAP = "Map", False, ContentType.MAP
    VIDEO = "Video", False, ContentType.MOVING_IMAGE
    IMAGE = "Image", False, ContentType.STILL_IMAGE
    SCORE = "Score", False, ContentType.MUSIC
    RECORDING = "Music recording", False, ContentType.MUSIC
    OTHER = "", False

    def __init__(self, format: str, is_part: bool, content: ContentType = ContentType.TEXT) -> None:
        self.format, self.is_part, self.content = format, is_part, content


def forms_by_type(types: dict[Form, str]) -> dict[str, Form]:
    """Invert a table of forms and their space-separated type names."""
    return {name: form for form, names in types.items() for name in names.split()}


@dataclass
class EntryDetails:
    """An entry's fields under common names, still as its file words them."""

    form: Form
    title: str
    subtitle: str = ""
    names: list[tuple[str, Name | None]] = field(default_factory=list)
    """Pairs of a relator code and a name."""
    date: str = ""
    container: str = ""
    series: str = ""
    volume: str = ""
    issue: str = ""
    pages: str = ""
    page_count: str = ""
    edition: str = ""
    publisher: str = ""
    place: str = ""
    abstract: str = ""
    language: str = ""
    doi: str = ""
    numbers: list[str] = field(default_factory=list)
    """ISBNs and ISSNs, perhaps several to a string."""
    keywords: list[str] = field(default_factory=list)
    urls: list[str] = field(default_factory=list)
    cites: list[Identifier] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def outcome_of(
    position: str, read: Callable[[], EntryDetails], syntax: str, source: bytes, warnings: tuple[str, ...]
) -> Entry | Refused:
    """Describe the entry that `read` returns, or refuse it with the cause if that fails."""
    try:
        description = _describe(read())
    except ValueError as error:
        return Refused(position, str(error))
    except Exception as error:  # A fault with one entry must not cost the rest of the file.
        return Refused(position, f"the entry could not be read ({type(error).__name__}: {error})")
    faulty = (it for it in description.identifiers if not it.is_valid)
    warnings += tuple(f"{it.value!r} is not a valid {it.kind.name}" for it in faulty)
    return Entry(position, description, syntax, source, warnings)


def dois_in(text: str) -> list[Identifier]:
    """The DOIs in running text, such as a list of references."""
    found = []
    for doi in _DOI.findall(plain(text).replace("%2F", "/").replace("%2f", "/")):
        doi = doi[:800].rstrip(".,;")
        while doi[-1] in ")]>" and doi.count(doi[-1]) > doi.count("([<"[")]>".index(doi[-1])]):
            doi = doi[:-1].rstrip(".,;")
        found.append(normalise(IdentifierKind.DOI, doi))
    return [doi for doi in found if doi and doi.is_valid]


def split_keywords(texts: Iterable[str], separators: str) -> list[str]:
    """Split each text into keywords, at the first of the `separators` that occurs in it."""
    return [word for text in texts for word in text.split(next((it for it in separators if it in text), "\n"))]


def _describe(entry: EntryDetails) -> Description:
    title, subtitle = without_markup(entry.title), without_markup(entry.subtitle) or None
    if not title:
        raise ValueError("the entry has no title")
    year = int(found[0]) if (found := _YEAR.search(entry.date)) else None
    languages = (marc_language(name.strip()) for name in re.split("[,;/]| and ", plain(entry.language)[:200]))
    keywords = {fold(word): word for word in map(without_markup, entry.keywords) if fold(word)}
    work = WorkDescription(
        title,
        subtitle,
        content=entry.form.content,
        is_serial=entry.form is Form.JOURNAL,
        languages=tuple(dict.fromkeys(filter(None, languages))),
        year=year,
        credits=_credits(entry.names),
        summary=without_markup(entry.abstract) or None,
        subjects=tuple(Heading((word,), SubjectKind.KEYWORD) for word in keywords.values()),
    )
    own, references = _numbers(entry)
    publisher = without_markup(entry.publisher)
    extent, pages = _extent(entry)
    series = without_markup(entry.series) if entry.form in (Form.BOOK, Form.EBOOK, Form.REPORT) else ""
    return Description(
        title,
        work,
        subtitle,
        edition=without_markup(entry.edition) or None,
        date=plain(entry.date) or None,
        year=year,
        pages=pages,
        extent=extent,
        place=without_markup(entry.place) or None,
        series=tuple(dict.fromkeys(filter(None, map(without_markup, (entry.container, entry.series))))),
        urls=web_addresses([*map(plain, entry.urls)]),
        imprints=(Imprint(publisher),) if not says_unknown(publisher) else (),
        formats=(entry.form.format,) if entry.form.format else (),
        identifiers=own,
        references=references,
        cites=tuple(dict.fromkeys(entry.cites)),
        notes=_notes(entry.notes),
        is_from_bibliography=True,
        details=_details(entry.form, publisher, year),
        collection=Series(series) if series else None,
        volume=plain(entry.volume)[:200] or None if series else None,
        host=_host(entry, references, year),
    )


def _notes(notes: list[Note]) -> tuple[Note, ...]:
    cleaned = (Note(" ".join(without_markup(it.text).split()), it.kind, it.is_private) for it in notes if it.text)
    return tuple(dict.fromkeys(it for it in cleaned if it.text))


def _details(form: Form, publisher: str, year: int | None) -> Details:
    if form is Form.THESIS:
        return Details("thesis", institution=publisher[:200].strip() or None, defence_year=year)
    if form in (Form.VIDEO, Form.RECORDING, Form.IMAGE):
        return Details("multimedia", media_type=form.format)
    return Details("journal" if form is Form.JOURNAL else None)


def _host(entry: EntryDetails, references: tuple[Reference, ...], year: int | None) -> Host | None:
    """Return the journal that an entry appeared in. Proceedings count as one only if they have an ISSN and no ISBN."""
    numbers = [number for link in references if link.kind is ReferenceKind.HOST for number in link.identifiers]
    issns = tuple(number.value for number in numbers if number.kind is IdentifierKind.ISSN)
    title = without_markup(entry.container)
    is_periodical = entry.form in (Form.PAPER, Form.OTHER) and issns and len(issns) == len(numbers)
    if not (is_periodical or (entry.form is Form.ARTICLE and (title or issns))):
        return None
    return host_of(title, issns, plain(entry.volume), plain(entry.issue), plain(entry.pages), year)


def _credits(names: list[tuple[str, Name | None]]) -> tuple[Credit, ...]:
    """Credit the names, authors first. The first author is the principal one."""
    parts = sorted(dict.fromkeys((role, name) for role, name in names if name), key=lambda part: part[0] != "aut")
    return tuple(Credit(name, role, at == 0 and role == "aut") for at, (role, name) in enumerate(parts))


def _numbers(entry: EntryDetails) -> tuple[tuple[Identifier, ...], tuple[Reference, ...]]:
    """The entry's own numbers, and those of the journal, book or series that it is in."""
    given = normalise(IdentifierKind.DOI, plain(entry.doi))
    addresses = (normalise(IdentifierKind.DOI, plain(url)) for url in entry.urls if _DOI_ADDRESS.match(url))
    doi = next((doi for doi in chain([given], addresses) if doi and doi.is_valid), given)
    is_part = entry.form.is_part or (entry.form is Form.OTHER and bool(entry.container))
    own_kind = None if is_part else IdentifierKind.ISSN if entry.form is Form.JOURNAL else IdentifierKind.ISBN
    numbers = [*dict.fromkeys(_standard_numbers(entry.numbers))]
    own = [doi, *(number for number in numbers if number.kind is own_kind)]
    others = tuple(number for number in numbers if number.kind is not own_kind and number.is_valid)
    reference = Reference(ReferenceKind.HOST if is_part else ReferenceKind.SERIES, others)
    return tuple(filter(None, own)), (reference,) if others and entry.form is not Form.JOURNAL else ()


def _standard_numbers(texts: list[str]) -> Iterator[Identifier]:
    for text in _BETWEEN_NUMBERS.split(plain(";".join(texts))):
        isbn, issn = normalise(IdentifierKind.ISBN, text), _ISSN.search(text)
        if number := normalise(IdentifierKind.ISSN, issn[0]) if issn and not (isbn and isbn.is_valid) else isbn:
            yield Identifier(number.kind, number.value, is_valid=number.is_valid)


def _extent(entry: EntryDetails) -> tuple[str | None, int | None]:
    """Where the entry stands in its container, and how many pages it has."""
    pages, total = plain(entry.pages), _COUNT.fullmatch(plain(entry.page_count))
    count = int(total[1]) if total else 0
    if span := _RANGE.fullmatch(pages):
        letter, first, last = span.groups()
        # "1123-9" ends on page 1129.
        last = first[: max(len(first) - len(last), 0)] + last
        pages, count = f"{letter}{first}–{letter}{last}", count or int(last) - int(first) + 1
    elif entry.form in (Form.BOOK, Form.EBOOK, Form.THESIS, Form.REPORT) and (total := _COUNT.fullmatch(pages)):
        pages, count = "", count or int(total[1])
    parts = (("vol.", plain(entry.volume)), ("no.", plain(entry.issue)), ("pp." if span else "p.", pages))
    extent = ", ".join(f"{label} {value}" for label, value in parts if value)
    return extent or None, count if 0 < count < 100_000 else None
