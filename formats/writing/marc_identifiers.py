"""Showing a cataloguer's changes to the identifiers of a record's headings, without rewriting the headings."""

from msgspec.structs import replace
from pymarc import Field, Record, Subfield

from ..heading_identifiers import normalise
from ..marc.fields import Fields
from ..marc.names import name_of
from ..marc.subjects import read_subjects
from ..records import Description, Heading, Name

_Identifiers = dict[Name | Heading, tuple[str, ...]]


def _without_identifiers(term: Name | Heading) -> Name | Heading:
    return replace(term, identifiers=())


def with_identifiers_of(new: Description, old: Description) -> Description:
    """Return `old` with the identifiers that the same headings have in `new`."""
    terms: list[Name | Heading] = [*(credit.name for credit in new.work.credits), *new.work.subjects]
    now: _Identifiers = {_without_identifiers(term): term.identifiers for term in terms}

    def identifiers(term: Name | Heading) -> tuple[str, ...]:
        return now.get(_without_identifiers(term), term.identifiers)

    credits = tuple(replace(it, name=replace(it.name, identifiers=identifiers(it.name))) for it in old.work.credits)
    subjects = tuple(replace(it, identifiers=identifiers(it)) for it in old.work.subjects)
    return replace(old, work=replace(old.work, credits=credits, subjects=subjects))


def revise_identifiers(record: Record, old: Description, new: Description) -> None:
    """Change $0 and $1 in a MARC 21 record that says `old`. `new` differs from that only in its identifiers."""
    if old == new:
        return
    pairs = zip(old.work.credits, new.work.credits, strict=True)
    names = {was.name: now.name.identifiers for was, now in pairs if was != now}
    fields = Fields(record)
    for field in fields.all("100", "110", "111", "700", "710", "711"):
        if field.get("t") is None and (name := name_of(field, fields)) and name in names:
            _set_identifiers(field, name.identifiers, names[name])
    changed = zip(old.work.subjects, new.work.subjects, strict=True)
    subjects = {(was.kind, was.path): now.identifiers for was, now in changed if was != now}
    for field in fields.subjects:
        for heading in read_subjects(Fields(Record(fields=[field]))).headings:
            if field.tag != "653" and (heading.kind, heading.path) in subjects:
                _set_identifiers(field, heading.identifiers, subjects[heading.kind, heading.path])


def _set_identifiers(field: Field, old: tuple[str, ...], new: tuple[str, ...]) -> None:
    lost = {*old} - {*new}
    field.subfields = [it for it in field.subfields if it.code not in "01" or normalise(it.value) not in lost]
    field.subfields += [Subfield("0", identifier) for identifier in new if identifier not in old]
