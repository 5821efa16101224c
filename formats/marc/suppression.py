"""The marks by which library systems keep a record out of their public catalogues."""

from pymarc import Field, Indicators, Record, Subfield

from .fields import Fields

_MARKS = {("942", "n"): {"1", "y", "yes", "true"}, ("998", "e"): {"n"}}
"""Koha's "suppress in OPAC", and the usual code for it in Sierra's third bibliographic code."""


def is_suppressed(fields: Fields) -> bool:
    return any(value.strip().lower() in marks for place, marks in _MARKS.items() for value in fields.values(*place))


def write_suppression(record: Record, suppressed: bool) -> None:
    """Take every mark out of a record, and if it is suppressed, add Koha's."""
    for (tag, code), marks in _MARKS.items():
        for field in record.get_fields(tag):
            field.subfields = [it for it in field.subfields if it.code != code or it.value.strip().lower() not in marks]
            if not field.subfields:
                record.remove_field(field)
    if suppressed and (koha := record.get("942")):
        koha.subfields = [*(it for it in koha.subfields if it.code != "n"), Subfield("n", "1")]
    elif suppressed:
        record.add_ordered_field(Field("942", Indicators(" ", " "), [Subfield("n", "1")]))
