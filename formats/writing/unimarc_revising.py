"""Making a UNIMARC record say what the catalogue now says. Only what differs is touched."""

from collections.abc import Callable, Sequence
from operator import attrgetter

from pymarc import Field, Record

from ...models.catalogue.kinds import AgentKind, IdentifierKind, SubjectKind
from ..marc.fields import Fields
from ..records import Credit, Description, Heading
from ..text import fold
from .class_marks import revise_class_marks
from .editions import numbers
from .marc_copies import write_unimarc_copies
from .marc_editing import add, drop, replace_subfields
from .marc_fields import each, field

SYNTAX = "unimarc"
_ROLES = {"aut": "070", "edt": "340", "trl": "730", "ill": "440", "cmp": "230", "com": "220", "ctb": "205",
          "aui": "080", "pht": "600", "drt": "300", "prf": "590", "nrt": "550", "adp": "010"}  # fmt: skip
_SUBFIELDS: dict[tuple[str, str, str], Callable[[Description], Sequence[object]]] = {
    ("200", "1 ", "ahi"): lambda it: [it.title],
    ("200", "1 ", "e"): lambda it: [it.subtitle],
    ("200", "1 ", "fg"): lambda it: [it.responsibility],
    ("205", "  ", "a"): lambda it: [it.edition],
    ("210", "  ", "a"): lambda it: [it.place],
    ("210", "  ", "c"): lambda it: [one.publisher for one in it.imprints],
    ("210", "  ", "d"): lambda it: [it.date or it.year],
    ("215", "  ", "acde"): lambda it: [it.extent or (it.pages and f"{it.pages} p.")],
    ("101", "0 ", "a"): lambda it: it.work.languages,
    ("101", "1 ", "c"): lambda it: [it.work.original_language],
    ("330", "  ", "a"): lambda it: [it.work.summary],
    ("454", " 1", "t"): lambda it: [it.work.uniform_title if it.work.is_translation else None],
}
_REPEATED: dict[tuple[str, str, str], Callable[[Description], Sequence[str]]] = {
    ("010", "  ", "a"): lambda it: numbers(it, IdentifierKind.ISBN),
    ("011", "  ", "a"): lambda it: numbers(it, IdentifierKind.ISSN),
    ("225", "2 ", "a"): attrgetter("series"),
    ("517", "1 ", "a"): attrgetter("variant_titles"),
    ("856", "4 ", "u"): attrgetter("urls"),
}


def revise(record: Record, old: Description, new: Description) -> None:
    """Change a record so that it says `new`, where `old` is what it says now."""
    for (tag, indicators, codes), values in _SUBFIELDS.items():
        if values(old) != values(new):
            existing = Fields(record).one(tag, "214" if tag == "210" else tag)
            replace_subfields(record, existing, codes, field(tag, indicators, *each(codes[0], values(new))))
    for (tag, indicators, code), texts in _REPEATED.items():
        is_only_longer = {*texts(old)} <= {*texts(new)}
        drop(record, [] if is_only_longer else record.get_fields(tag))
        added = (text for text in texts(new) if not (is_only_longer and text in texts(old)))
        add(record, (it for text in added for it in field(tag, indicators, (code, text))))
    revise_class_marks(record, old, new, is_unimarc=True)
    if old.year != new.year:
        for coded in record.get_fields("100"):
            text = (coded.get("a") or "").ljust(13)
            replace_subfields(
                record, coded, "a", field("100", "  ", ("a", f"{text[:9]}{new.year or '':>4}{text[13:]}"))
            )
    changed = {it.name.text for it in {*old.work.credits} ^ {*new.work.credits}}
    _drop_naming(record, "7", "ab", {*map(fold, changed)})
    add(record, (it for credit in new.work.credits if credit.name.text in changed for it in _credit(credit)))
    _drop_naming(record, "6", "abjxyz", {fold(" ".join(it.path)) for it in {*old.work.subjects} - {*new.work.subjects}})
    add(record, (it for heading in new.work.subjects if heading not in old.work.subjects for it in _subject(heading)))
    if old.copies != new.copies:
        write_unimarc_copies(record, new.copies)


def _drop_naming(record: Record, first_digit: str, codes: str, folded: set[str]) -> None:
    """Drop the fields in one block of tags whose subfields, joined and folded, are among `folded`."""
    fields = (it for it in record.fields if it.tag[0] == first_digit)
    drop(record, (it for it in fields if fold(" ".join(it.get_subfields(*codes))) in folded))


def _credit(credit: Credit) -> list[Field]:
    name, role = credit.name, ("4", _ROLES.get(credit.role, "570"))
    level = "0" if credit.is_principal else "1" if credit.role == "aut" else "2"
    if name.kind is not AgentKind.PERSON:
        return field(f"71{level}", "12" if name.kind is AgentKind.MEETING else "02", ("a", name.text), role)
    family, _, given = name.text.partition(", ")
    return field(f"70{level}", " 1" if given else " 0", ("a", family), ("b", given), ("f", name.dates), role)


def _subject(heading: Heading) -> list[Field]:
    tag = {SubjectKind.GENRE: "608", SubjectKind.KEYWORD: "610"}.get(heading.kind, "606")
    subfields = ("a", heading.path[0]), *each("x", heading.path[1:]), ("2", heading.scheme)
    return field(tag, "0 " if tag == "610" else "  ", *subfields)
