"""The MARC 21 fields that state each part of a description, in the way that `formats/marc` reads them."""

import re
from collections.abc import Iterable
from functools import cache

from pymarc import Field, Indicators, Record, Subfield

from ...models.catalogue.kinds import AgentKind, IdentifierKind, RelationKind, SubjectKind
from ..code_tables import read_table
from ..languages import language_name
from ..marc.fields import Fields
from ..marc.numbering import REFERENCE_KINDS
from ..marc.publication import read_extent
from ..marc.regions import area
from ..records import (
    Credit,
    Description,
    EventHeading,
    Heading,
    Identifier,
    Name,
    Reference,
    RegionPath,
    Series,
    WorkDescription,
)
from ..relators import relator_name
from .editions import issue_of

Part = tuple[str, object]
_NAME_TAGS = {AgentKind.PERSON: "00", AgentKind.ORGANISATION: "10", AgentKind.MEETING: "11"}
_THESAURI = {"lcsh": "0", "lcshac": "1", "mesh": "2", "nal": "3", "cash": "5", "rvm": "6", None: "4"}
_NUMBER_TAGS = {IdentifierKind.ISBN: "020", IdentifierKind.ISSN: "022", IdentifierKind.LCCN: "010"}
# Of the two tags that are read as a related record, the later one, 787, is written.
_LINK_TAGS = {kind: tag for tag, kind in REFERENCE_KINDS.items()}
_RELATIONS = {
    RelationKind.PART_OF: "Contained in", RelationKind.ADAPTATION_OF: "Adaptation of",
    RelationKind.SEQUEL_TO: "Sequel to", RelationKind.SUPPLEMENT_TO: "Supplement to",
    RelationKind.ABOUT: "Description of", RelationKind.RELATED_TO: "Related work",
    RelationKind.CONTAINS: "Container of",
}  # fmt: skip
# At four bytes a character, this many still fit a field of ISO 2709.
_NOTE_LENGTH = 2_400


def field(tag: str, indicators: str, *parts: Part) -> list[Field]:
    """Build a field from the parts that have a value.

    Returns a list of that one field, or an empty list if no part has.
    """
    subfields = [Subfield(code, str(value)) for code, value in parts if value not in (None, "")]
    return [Field(tag, Indicators(*indicators), subfields)] if subfields else []


def each(code: str, values: Iterable[object]) -> list[Part]:
    return [(code, value) for value in values]


def note(tag: str, indicators: str, text: str | None) -> list[Field]:
    """Build a note.

    A long text goes on in further fields, divided within a sentence since a closing stop may be dropped.
    """
    fields, rest = [], text or ""
    while len(rest.encode()) > 4 * _NOTE_LENGTH:
        cut = rest.rfind(" ", 0, _NOTE_LENGTH) + 1 or _NOTE_LENGTH
        fields += field(tag, indicators, ("a", rest[:cut].strip()))
        rest = rest[cut:]
    return fields + field(tag, indicators, ("a", rest))


def title(it: Description) -> list[Field]:
    traced = "1" if any(credit.is_principal for credit in it.work.credits) else "0"
    return field("245", f"{traced}0", ("a", it.title), ("b", it.subtitle), ("c", it.responsibility))


def uniform_title(it: Description) -> list[Field]:
    work = it.work
    language = language_name(work.languages[0]) if work.is_translation and work.languages else None
    place = ("240", "10") if any(credit.is_principal for credit in work.credits) else ("130", "0 ")
    return field(*place, ("a", work.uniform_title), ("l", language)) if work.uniform_title else []


def languages(it: Description) -> list[Field]:
    work = it.work
    flag = "1 " if work.is_translation else "0 "
    return field("041", flag, *each("a", work.languages), ("h", work.original_language))


def publication(it: Description) -> list[Field]:
    publishers = each("b", (imprint.publisher for imprint in it.imprints))
    return field("264", " 1", ("a", it.place), *publishers, ("c", it.date or it.year))


def extent(it: Description) -> list[Field]:
    """Build the 300.

    The number of pages is read from the extent's words, so it is put among them if they do not give it.
    """
    stated = field("300", "  ", ("a", it.extent))
    counted = read_extent(Fields(Record(fields=stated)))[1]
    if not it.pages or counted == it.pages:
        return stated
    if counted and it.extent and not it.extent.startswith(("vol.", "no.", "p.", "pp.")):
        return field("300", "  ", ("a", re.sub(rf"\b{counted}\b", str(it.pages), it.extent, count=1)))
    return field("300", "  ", ("a", f"{it.pages} pages"), ("b", it.extent))


def series(statement: str) -> list[Field]:
    name, _, number = statement.partition(" ; ")
    return field("490", "0 ", ("a", name), ("v", number))


def collection(it: Description) -> list[Field]:
    entries = [(it.collection, it.volume), *((entry.series, entry.volume) for entry in it.other_series)]
    return [new for series, volume in entries if series for new in _series_entry(series, volume)]


def _series_entry(series: Series, volume: str | None) -> list[Field]:
    numbers = ("x", series.issn), ("v", volume)
    if series.creator:
        return field("800", "1 ", ("a", series.creator), ("t", series.title), *numbers)
    return field("830", " 0", ("a", series.title), *numbers)


def host(it: Description) -> list[Field]:
    if not (journal := it.host):
        return []
    issue = issue_of(it)
    parts = ("Vol. ", journal.volume), ("no. ", issue), ("", journal.year), ("p. ", journal.pages)
    place = ", ".join(f"{label}{value}" for label, value in parts if value not in (None, ""))
    coded = f"{journal.volume or ''}:{issue or ''}<{journal.pages or ''}" if place else None
    issns = each("x", journal.issns)
    return field("773", "0 ", ("7", "nnas"), ("t", journal.title), *issns, ("g", place), ("q", coded))


def thesis(it: Description) -> list[Field]:
    details = it.details
    if details.category != "thesis":
        return []
    more = each("g", (details.defended_on, details.speciality_code))
    named = ("b", details.degree), ("c", details.institution), ("d", details.defence_year)
    return field("502", "  ", *named, *more, ("o", details.registration_number)) or field("502", "  ", ("a", "Thesis"))


def audience(it: Description) -> list[Field]:
    grade_range = it.details.school_grade, it.details.last_school_grade
    grades = [str(grade or "K") for grade in grade_range if grade is not None]
    fields = field("521", "2 ", ("a", "-".join(grades)))
    return fields + field("521", "8 ", ("a", "Textbook" if it.details.category == "textbook" else None))


def _name(first_digit: str, name: Name, second: str, before: Iterable[Part], after: Iterable[Part]) -> list[Field]:
    parts: list[Part] = [("a", name.text)]
    first = "2"
    if name.kind is AgentKind.PERSON:
        first = "1" if "," in name.text else "0"
        lived = f"{name.born or ''}-{name.died or ''}" if name.born or name.died else None
        parts.append(("d", name.dates or lived))
    elif name.parent and name.text.startswith(above := f"{name.parent.text.removesuffix('.')}. "):
        parts = [*_name("7", name.parent, " ", (), ())[0].subfields, ("b", name.text.removeprefix(above))]
    return field(first_digit + _NAME_TAGS[name.kind], first + second, *before, *parts, *after)


def credit(it: Credit) -> list[Field]:
    term = "j" if it.name.kind is AgentKind.MEETING else "e"
    after = [(term, relator_name(it.role)), ("4", it.role), *each("0", it.name.identifiers)]
    return _name("1" if it.is_principal else "7", it.name, " ", (), after)


def other_work(work: WorkDescription, relation: RelationKind | None = None) -> list[Field]:
    """Build the added entry for a related work, or for a contained one if there is no `relation`."""
    label, second = [("i", f"{_RELATIONS[relation] if relation else 'Container of'} (work):")], " " if relation else "2"
    if author := next((it.name for it in work.credits if it.is_principal), None):
        return _name("7", author, second, label, [("t", work.title)])
    return field("730", f"0{second}", *label, ("a", work.title))


def subject(it: Heading) -> list[Field]:
    if it.kind is SubjectKind.KEYWORD:
        return field("653", "  ", ("a", " -- ".join(it.path)))
    thesaurus = _THESAURI.get(it.scheme, "7")
    source = ("2", it.scheme if thesaurus == "7" else None)
    tag = "655" if it.kind is SubjectKind.GENRE else "650"
    return field(tag, f" {thesaurus}", ("a", it.path[0]), *each("x", it.path[1:]), source, *each("0", it.identifiers))


def event(it: EventHeading) -> list[Field]:
    return field("647", " 4", ("a", it.name))


def region(path: RegionPath) -> list[Field]:
    """Build the 043 for a place.

    One that has no code gets a 651, which starts from the nearest region around it that has.
    """
    areas = _codes()[0]
    if path in areas:
        return field("043", "  ", ("a", areas[path].ljust(7, "-")))
    known = max((length for length in range(len(path)) if path[:length] in areas), default=0)
    return field("651", " 4", ("a", path[max(known - 1, 0)]), *each("z", path[max(known, 1) :]))


def country_code(path: RegionPath) -> str:
    countries = _codes()[1]
    return next((countries[path[:end]] for end in range(len(path), 0, -1) if path[:end] in countries), "xx").ljust(3)


@cache
def _codes() -> tuple[dict[RegionPath, str], dict[RegionPath, str]]:
    """Return the geographic area codes and the country codes, by region."""
    table = read_table("marc/regions.tsv", 4)
    rows = [(areas.split()[0], countries.split()) for _, areas, countries, _ in table if areas]
    return {area(code): code for code, _ in rows}, {area(code): own[0] for code, own in rows if own}


def _with_agency(number: Identifier) -> str:
    agency = {IdentifierKind.OCLC: "OCoLC", IdentifierKind.LCCN: "DLC"}.get(number.kind, number.agency)
    return f"({agency}){number.value}" if agency else number.value


def identifier(it: Identifier) -> list[Field]:
    code = "a" if it.is_valid else "z"
    if it.kind is IdentifierKind.DOI:
        return field("024", "7 ", (code, it.value), ("2", "doi"))
    if tag := _NUMBER_TAGS.get(it.kind):
        return field(tag, "  ", (code, it.value), ("q", it.qualifier if tag == "020" else None))
    return field("035", "  ", (code, _with_agency(it)))


def reference(it: Reference) -> list[Field]:
    codes = {IdentifierKind.ISBN: "z", IdentifierKind.ISSN: "x", IdentifierKind.DOI: "o"}
    parts = [(codes[one.kind], one.value) if one.kind in codes else ("w", _with_agency(one)) for one in it.identifiers]
    tag = _LINK_TAGS[it.kind]
    return field(tag, "00" if tag in ("780", "785") else "0 ", *parts)


def cited(it: Identifier) -> list[Field]:
    return field("787", "08", ("i", "Cites:"), ("o", it.value))
