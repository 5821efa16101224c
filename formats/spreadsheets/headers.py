"""Telling from a sheet's headers what its rows are, and which field each column holds."""

import re
import tomllib
from collections.abc import Container, Sequence
from functools import cache
from importlib.resources import files

from ..records import UnreadableFile
from ..text import fold
from .choices import Choices, Column, SheetKind
from .notes import NOTE_FIELDS

IGNORE = "ignore"
_GROUPS = {
    SheetKind.BOOKS: ("book", "copy", "library"),
    SheetKind.COPIES: ("book", "copy", "library"),
    SheetKind.MEMBERS: ("card", "member", "contact", "library"),
    SheetKind.LOANS: ("card", "copy", "loan", "library"),
    SheetKind.VENDORS: ("vendor", "contact"),
}
_UNUSED = {SheetKind.LOANS: {"call_number", "copy_number", "location", "acquired_on", "copies"}}
_FINDS_A_BOOK = {"title", "isbn", "doi", "record"}
_NEEDS = {
    SheetKind.BOOKS: [_FINDS_A_BOOK],
    SheetKind.COPIES: [{"barcode", "accession_number", "copies", "call_number"}],
    SheetKind.MEMBERS: [{"card", "name", "family_name", "given_name"}],
    SheetKind.LOANS: [{"card"}, {"barcode", "accession_number"}],
    SheetKind.VENDORS: [{"vendor"}],
}
GATHERED = {"isbn", "subjects", "keywords", "phones", "other_authors", *NOTE_FIELDS}
"""Fields that several columns may add to."""
# Calibre and Zotero, told by their headers, use some words in a sense of their own.
_EXPORTS = (
    ({"authorsort", "title"}, {"comments": "summary", "libraryname": IGNORE}),
    ({"key", "itemtype", "publicationtitle"}, {"callnumber": IGNORE, "notes": "private_notes"}),
)
_REMARK = re.compile(r"\s*[(\[][^()\[\]]*[)\]]\W*$")
_KOHA_TABLE = re.compile(r"^(?:biblio|biblioitems|items|borrowers|issues)\.")


def _key(header: str) -> str:
    return fold(_KOHA_TABLE.sub("", header[:300])).replace(" ", "")


@cache
def _vocabulary(kind: SheetKind) -> dict[str, tuple[int, str]]:
    """Map each known header to its rank and its field. Of two headers for one field, the lower rank wins."""
    groups = tomllib.loads(files(__package__).joinpath("headers.toml").read_text("utf-8"))
    vocabulary: dict[str, tuple[int, str]] = {}
    for group in _GROUPS[kind]:
        for field, headers in groups[group].items():
            is_unused = kind is SheetKind.COPIES and group == "book" and field not in _FINDS_A_BOOK
            if not is_unused and field not in _UNUSED.get(kind, ()):
                for header in filter(None, (field, *headers.split("|"))):
                    vocabulary.setdefault(_key(header), (len(vocabulary), field))
    return vocabulary


def _meaning(header: str, kind: SheetKind) -> tuple[int, str] | None:
    """Return the rank and the field of a header, or None if it is not recognised."""
    vocabulary = _vocabulary(kind)
    if found := vocabulary.get(_key(header)):
        return found
    # "Due (dd/mm/yyyy)" is a due date, but "References (deprecated)" should not add to "References".
    found = vocabulary.get(_key(_REMARK.sub("", header[:300])))
    if found and found[1] == "notes" and "(public)" not in header.lower():
        # The remark may say "staff only" in any words.
        found = found[0], "private_notes"
    return (len(vocabulary) + found[0], found[1]) if found else None


def count_known_headers(cells: Sequence[str], choices: Choices) -> int:
    """Count the different headers that are recognised among these cells."""
    mapped = {_key(header) or header for header, _ in choices.columns}
    found = (it for it in cells if (_key(it) or it) in mapped or any(_meaning(it, kind) for kind in SheetKind))
    return len({*map(_key, found)})


def _fields(headers: Sequence[str], kind: SheetKind, choices: Choices, used: Container[int] = ()) -> list[str | None]:
    """Choose the field of each column. Of two columns for one field, one that is `used`, that is, has values, wins."""
    mapped = {_key(header) or header: field for header, field in choices.columns}
    keys = {*map(_key, headers)}
    for signs, meanings_there in _EXPORTS:
        if signs <= keys:
            mapped = {key: field for key, field in meanings_there.items() if field not in mapped.values()} | mapped
    chosen = {at: mapped[key] for at, header in enumerate(headers) if (key := _key(header) or header) in mapped}
    fields = {at: found[1] for at, field in chosen.items() if (found := _meaning(field, kind))}
    mapped_fields = {*fields.values()}
    meanings = [(*found, at) for at, it in enumerate(headers) if at not in chosen and (found := _meaning(it, kind))]
    for _, field, at in sorted(meanings, key=lambda it: (it[2] not in used, it)):
        if field not in mapped_fields and (field in GATHERED or field not in fields.values()):
            fields[at] = field
    # Beside a given name, "Name" is the family name; beside a family name, "Nome" is the given one.
    parts = {"given_name", "family_name"} - {*fields.values()}
    if kind is SheetKind.MEMBERS and len(parts) == 1:
        fields = {at: min(parts) if field == "name" else field for at, field in fields.items()}
    return [fields.get(at) for at in range(len(headers))]


def _kind(headers: Sequence[str], choices: Choices) -> SheetKind:
    """Infer from the headers what the rows are."""
    # A sheet of any kind may have a column of notes.
    found = {kind: {*filter(None, _fields(headers, kind, choices))} - {*NOTE_FIELDS} for kind in SheetKind}
    books, copies, members, loans, vendors = found.values()
    is_person = bool(members & {"name", "family_name", "given_name"})
    has_item = bool(loans & {"barcode", "accession_number"})
    if loans & {"due_on", "lent_on", "return_date"} and has_item and ("card" in loans or "title" not in books):
        return SheetKind.LOANS
    is_vendor_named = any(
        _meaning(header, SheetKind.MEMBERS) is None and field == "vendor"
        for header, field in zip(headers, _fields(headers, SheetKind.VENDORS, choices), strict=True)
    )
    only_members = members - vendors - {"name"}
    is_vendor = "vendor" in vendors and not only_members and (is_vendor_named or vendors - members - {"vendor"})
    is_copy = bool(copies & _NEEDS[SheetKind.COPIES][0]) and "title" not in books
    fitting = {
        SheetKind.COPIES: len(books) * is_copy,
        SheetKind.BOOKS: len(books) * bool(books & _FINDS_A_BOOK),
        SheetKind.VENDORS: len(vendors) * bool(is_vendor),
        SheetKind.MEMBERS: len(members) * (is_person or ("card" in members and "barcode" not in copies)),
    }
    if is_person and not books & _FINDS_A_BOOK and not is_vendor:
        return SheetKind.MEMBERS
    if not any(fitting.values()):
        raise UnreadableFile(
            f"the headers ({_listed(headers)}) do not tell what the rows are: say it with --kind, "
            "and name columns with --map 'HEADER=FIELD'"
        )
    return max(fitting, key=fitting.__getitem__)


def _listed(headers: Sequence[str]) -> str:
    return ", ".join(f"“{it[:40]}”" for it in headers[:30] if it)


def check_choices(choices: Choices) -> None:
    """Raise UnreadableFile if the user has mapped a header to an unknown field."""
    kinds = [choices.kind] if choices.kind else [*SheetKind]
    for header, field in choices.columns:
        if _key(field) not in ("", IGNORE) and not any(_meaning(field, kind) for kind in kinds):
            names = dict.fromkeys(name for kind in kinds for _, name in _vocabulary(kind).values())
            raise UnreadableFile(f"--map gives “{header}” the unknown field “{field}”: use one of {', '.join(names)}")


def missing_headers(headers: Sequence[str], choices: Choices) -> list[str]:
    """The mapped headers that the sheet lacks."""
    return [header for header, _ in choices.columns if _key(header) not in map(_key, headers)]


def identify_columns(
    headers: Sequence[str], choices: Choices, used: Container[int]
) -> tuple[SheetKind, tuple[Column, ...]]:
    """Decide what the rows are and which field each column holds.

    Raises UnreadableFile if a needed column is missing.
    """
    kind = choices.kind or _kind(headers, choices)
    fields = _fields(headers, kind, choices, used)
    if kind is SheetKind.LOANS and "due_on" not in fields:
        # With no other column for it, a return date in a list of open loans is when the copy is due.
        fields = ["due_on" if field == "return_date" else field for field in fields]
    for needed in _NEEDS[kind]:
        if not needed & {*fields}:
            raise UnreadableFile(
                f"a sheet of {kind} needs a column for {' or '.join(sorted(needed))}, and has {_listed(headers)}: "
                "name it with --map 'HEADER=FIELD'"
            )
    return kind, tuple(map(Column, headers, fields))
