"""Plain records: what every reader yields and the importer takes.

All text is NFC, trimmed, and free of control characters. Descriptions are stored as JSON, so a field can be added
with a default but never renamed or retyped.
"""

from msgspec import Struct

from ..models.catalogue.kinds import (
    AgentKind,
    ClassScheme,
    ContentType,
    IdentifierKind,
    ItemKind,
    ItemStatus,
    NoteKind,
    ReferenceKind,
    RelationKind,
    SubjectKind,
)
from .spreadsheets.choices import Column, SheetKind

RegionPath = tuple[str, ...]
"""Names from the widest region down: ("North America", "United States", "Vermont")."""


class Plain(Struct, frozen=True, omit_defaults=True, gc=False, cache_hash=True):
    """The base of all plain records, which are immutable and are stored without their default values."""


class Name(Plain, frozen=True):
    text: str
    """The name as in a heading, without dates: "Austen, Jane"."""
    kind: AgentKind = AgentKind.PERSON
    dates: str | None = None
    born: int | None = None
    died: int | None = None
    family: str | None = None
    given: str | None = None
    patronymic: str | None = None
    variants: tuple[str, ...] = ()
    """Whole other forms: in another script, or with the initials spelt out."""
    parent: "Name | None" = None
    """The organisation that a subordinate body belongs to."""
    identifiers: tuple[str, ...] = ()
    """Sorted, in the form that `formats.heading_identifiers.normalise` gives."""


class Credit(Plain, frozen=True):
    name: Name
    role: str = "aut"
    """A MARC relator code. An agent with two roles has two credits."""
    is_principal: bool = False


class Heading(Plain, frozen=True):
    path: tuple[str, ...]
    """The main term, then its subdivisions: ("Rivers", "Pollution")."""
    kind: SubjectKind = SubjectKind.TOPIC
    scheme: str | None = None
    relevance: float = 1.0
    synonyms: tuple[str, ...] = ()
    """Other forms of the whole heading."""
    identifiers: tuple[str, ...] = ()
    """Sorted, in the form that `formats.heading_identifiers.normalise` gives."""


class ClassMark(Plain, frozen=True):
    scheme: str
    """A `ClassScheme`, the code of another scheme, or an empty string if that is unknown."""
    mark: str


class ClassCaption(Plain, frozen=True):
    """One class in the outline of a scheme."""

    scheme: ClassScheme
    notation: str
    caption: str
    broader: str | None = None
    """The notation of the class above, if the outline names it."""
    synonyms: tuple[str, ...] = ()


class EventHeading(Plain, frozen=True):
    """An event that a work describes."""

    name: str
    type: str | None = None
    date: str | None = None
    region: RegionPath = ()


class WorkDescription(Plain, frozen=True):
    """What one record says of one work."""

    title: str
    """The title proper, without its parts."""
    subtitle: str | None = None
    parts: tuple[str, ...] = ()
    """The number and name of a part or volume."""
    parallel_titles: tuple[str, ...] = ()
    """The title proper in other scripts."""
    uniform_title: str | None = None
    """The title that the work is known by; for a translation, its original's."""
    uniform_parts: tuple[str, ...] = ()
    uniform_qualifiers: tuple[str, ...] = ()
    """What tells works of one uniform title apart: "Motion picture : 1940", a musical key, a treaty's date."""
    version: str | None = None
    """Which of the texts under one uniform title it is: "Authorized", "Douai"."""
    is_selection: bool = False
    """The record says that this is a selection, or gives a collective title."""
    responsibility: str | None = None
    """The statement of responsibility, as printed."""
    content: ContentType = ContentType.TEXT
    is_serial: bool = False
    languages: tuple[str, ...] = ()
    """MARC codes, the main one first."""
    is_translation: bool = False
    original_language: str | None = None
    year: int | None = None
    """The earliest year that the record knows of for this content."""
    credits: tuple[Credit, ...] = ()
    """The agents and their roles. At most one credit is principal."""
    summary: str | None = None
    subjects: tuple[Heading, ...] = ()
    regions: tuple[RegionPath, ...] = ()
    events: tuple[EventHeading, ...] = ()
    wide_regions_yield: bool = False
    """Whether a region is left off the work when it contains another. The first release kept them all."""
    adapted_from: Name | None = None
    """The author of the work that a note says this one is based on."""


class RelatedWork(Plain, frozen=True):
    """A work that the main work is related to. `kind` reads from the main work, as in "is a sequel to" this one."""

    kind: RelationKind
    work: WorkDescription


class Source(Plain, frozen=True):
    """A related work that the record implies without stating the relation."""

    kind: RelationKind
    work: WorkDescription
    is_guess: bool = False
    """The work may not exist, so it counts only if another record names it."""


class Identifier(Plain, frozen=True):
    kind: IdentifierKind
    value: str
    """The number, in the form that `formats.identifiers.normalise` gives."""
    agency: str | None = None
    """The agency that assigned the control number, in lower case."""
    qualifier: str | None = None
    is_valid: bool = True
    """False for a wrong check digit, or a number that the record calls cancelled."""


class Reference(Plain, frozen=True):
    """A link to another instance, which any one of the identifiers names."""

    kind: ReferenceKind
    identifiers: tuple[Identifier, ...]


class Copy(Plain, frozen=True):
    library: str | None = None
    """The library's code or name, as the record has it."""
    kind: ItemKind = ItemKind.BOOK
    barcode: str | None = None
    call_number: str | None = None
    copy_number: str | None = None
    location: str | None = None
    url: str | None = None
    status: ItemStatus = ItemStatus.AVAILABLE
    is_for_loan: bool = True
    accession_number: str | None = None
    price: str | None = None
    """An amount, followed by its currency if the record names one: "12.50 GBP"."""
    item_type: str | None = None
    """The other system's code for the type of copy."""


class Holdings(Plain, frozen=True):
    """What a separate holdings record says."""

    key: str
    """What a later version of the same holdings record is known by."""
    record_number: str
    """The control number of the bibliographic record."""
    agency: str | None = None
    copies: tuple[Copy, ...] = ()
    copy_remarks: tuple[str, ...] = ()


class Imprint(Plain, frozen=True):
    """A publisher, with the region in which it published the edition."""

    publisher: str
    region: RegionPath = ()


class Series(Plain, frozen=True):
    """A series or a multi-part set."""

    title: str
    creator: str | None = None
    isbn: str | None = None
    issn: str | None = None


class SeriesEntry(Plain, frozen=True):
    """A series that an edition is in, with its number there."""

    series: Series
    volume: str | None = None


class Host(Plain, frozen=True):
    """Where an article appeared. With neither title nor ISSN, only a reference can name the journal."""

    title: str | None = None
    issns: tuple[str, ...] = ()
    volume: int | None = None
    issue: int | None = None
    last_issue: int | None = None
    label: str | None = None
    """What an issue has in place of a number."""
    pages: str | None = None
    year: int | None = None


class Note(Plain, frozen=True):
    text: str
    kind: NoteKind = NoteKind.GENERAL
    is_private: bool = False
    """Only cataloguers may read it."""


class Details(Plain, frozen=True):
    """What belongs to one kind of publication."""

    category: str | None = None
    """An `EditionKind`. None leaves the edition in the default category."""
    discipline: str | None = None
    school_grade: int | None = None
    last_school_grade: int | None = None
    degree: str | None = None
    institution: str | None = None
    defence_year: int | None = None
    defended_on: str | None = None
    """The day of the defence, in ISO 8601."""
    registration_number: str | None = None
    speciality_code: str | None = None
    media_type: str | None = None
    contents: str | None = None
    item_code: str | None = None


class Description(Plain, frozen=True):
    """What one record says of one instance, its works and its copies."""

    title: str
    """The title proper with its parts, as it is shown."""
    work: WorkDescription
    subtitle: str | None = None
    variant_titles: tuple[str, ...] = ()
    responsibility: str | None = None
    edition: str | None = None
    date: str | None = None
    year: int | None = None
    pages: int | None = None
    extent: str | None = None
    place: str | None = None
    region: RegionPath = ()
    """The country of publication."""
    series: tuple[str, ...] = ()
    urls: tuple[str, ...] = ()
    imprints: tuple[Imprint, ...] = ()
    formats: tuple[str, ...] = ()
    """Short names for a facet: "Book", "E-book", "DVD"."""
    control_number: str | None = None
    """The record's own number."""
    agency: str | None = None
    """The agency that gave the record its number, in lower case."""
    identifiers: tuple[Identifier, ...] = ()
    """All identifiers, the record's own control number included."""
    revised_at: str | None = None
    """When the record was last changed, as 14 digits."""
    contained: tuple[WorkDescription, ...] = ()
    related: tuple[RelatedWork, ...] = ()
    references: tuple[Reference, ...] = ()
    copies: tuple[Copy, ...] = ()
    copy_remarks: tuple[str, ...] = ()
    """What was not understood of the copies. An import reports each remark once, with a count."""
    former_number: str | None = None
    """The record's number in an earlier system, by which holdings records may name it."""
    cites: tuple[Identifier, ...] = ()
    """The DOIs or ISBNs of the works that this one cites."""
    is_from_bibliography: bool = False
    """A bibliography's record adds to what others say of its DOI. A catalogue record replaces its last version."""
    details: Details = Details()
    collection: Series | None = None
    volume: str | None = None
    """The edition's number in the collection."""
    other_series: tuple[SeriesEntry, ...] = ()
    """The series that the edition is in besides its collection."""
    sources: tuple[Source, ...] | None = None
    """Set by the importer. None if it was stored without inferred links, creators and edition credits."""
    host: Host | None = None
    is_from_sheet: bool = False
    """A spreadsheet's row is treated as a bibliography's, but its values replace those of earlier rows."""
    shares_isbn: bool = False
    """Whether the same sheet gives this ISBN to another title too."""
    is_suppressed: bool = False
    """The record is kept out of the public catalogue."""
    notes: tuple[Note, ...] = ()
    class_marks: tuple[ClassMark, ...] = ()

    @property
    def dois(self) -> list[str]:
        return [it.value for it in self.identifiers if it.kind is IdentifierKind.DOI and it.is_valid]


class Authority(Plain, frozen=True):
    """What a concept or an authority record says of one subject or agent. With neither, it only states `links`."""

    key: str
    """The URI or control number, or an empty string if there is none."""
    agency: str | None = None
    """The agency that assigned the control number, in lower case."""
    revised_at: str | None = None
    vocabulary: str | None = None
    """For a concept, the scheme within which another URI means another subject."""
    heading: Heading | None = None
    variant_headings: tuple[Heading, ...] = ()
    broader_headings: tuple[Heading, ...] = ()
    narrower_headings: tuple[Heading, ...] = ()
    links: tuple[tuple[str, str], ...] = ()
    """The URIs of a narrower concept and a broader one."""
    name: Name | None = None
    variant_names: tuple[Name, ...] = ()
    broader_names: tuple[Name, ...] = ()
    narrower_names: tuple[Name, ...] = ()
    classification: ClassCaption | None = None
    """If this is given, the record describes a class, and nothing else here counts."""


class Entry(Plain, frozen=True, tag=True):
    """A record that was read."""

    position: str
    """Where the record is in its file, for a person: "record 12, byte 40233"."""
    description: Description
    syntax: str
    """The name of the format that `source` is in."""
    source: bytes
    """The whole record. Equal content gives equal bytes, whatever file it came in."""
    warnings: tuple[str, ...] = ()


class AuthorityEntry(Plain, frozen=True, tag=True):
    """A concept or an authority record that was read."""

    position: str
    authority: Authority
    syntax: str
    source: bytes
    """Empty for a concept, which is no separate part of its file."""
    warnings: tuple[str, ...] = ()


class HoldingsEntry(Plain, frozen=True, tag=True):
    """A separate holdings record that was read."""

    position: str
    holdings: Holdings
    source: bytes
    warnings: tuple[str, ...] = ()


class Skipped(Plain, frozen=True, tag=True):
    """A sound record of a kind that is not imported."""

    position: str
    cause: str


class Refused(Plain, frozen=True, tag=True):
    """A record that could not be read."""

    position: str
    cause: str


class Sheet(Plain, frozen=True, tag=True):
    """The start of a spreadsheet's rows."""

    name: str | None
    """The sheet's name, which is given only in a workbook with several sheets."""
    header_line: int
    kind: SheetKind
    columns: tuple[Column, ...]
    rows: int
    warnings: tuple[str, ...] = ()

    def position(self, line: int) -> str:
        return f"sheet “{self.name}”, line {line}" if self.name else f"line {line}"


class Row(Plain, frozen=True, tag=True):
    """One row of a spreadsheet."""

    line: int
    cells: list[str]
    values: dict[str, str]
    """The values by field, without the empty ones. Dates are as in ISO 8601."""
    book: Entry | None = None
    fault: str | None = None
    """Why the row is refused."""
    warnings: tuple[str, ...] = ()
    """The cells that were left out, and why."""


Outcome = Entry | AuthorityEntry | HoldingsEntry | Skipped | Refused | Sheet | Row


class UnreadableFile(Exception):
    """Nothing in the file can be read. The message names the cause."""
