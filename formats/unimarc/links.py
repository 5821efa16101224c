"""UNIMARC's linking fields (4xx), whether they embed whole fields or use standard subfields."""

from typing import NamedTuple

from pymarc import Field, Indicators, Subfield

from ..marc.fields import first
from .names import person


class Linked(NamedTuple):
    title: str
    author: list[Subfield]
    volume: str
    number: str
    isbn: str
    issn: str


def read_link(field: Field) -> Linked:
    embedded: dict[str, Field] = {}
    current = None
    for code, value in field.subfields:
        if code == "1":
            current = Field(value[:3], Indicators(" ", " "), [], value[3:] if value < "010" else None)
            embedded.setdefault(value[:3], current)
        elif current is not None and not current.control_field:
            current.subfields.append(Subfield(code, value))

    def inner(code: str, *tags: str) -> str:
        return next(filter(None, (first(embedded[tag].subfields, code) for tag in tags if tag in embedded)), "")

    own = field.subfields
    if not embedded:
        title, author = first(own, "t"), first(own, "a")
        name = [Subfield("a", author)] if title and author else []
        return Linked(title or author, name, first(own, "v"), first(own, "0"), first(own, "y"), first(own, "x"))
    return Linked(
        inner("a", "500", "200", "530", "225"),
        person(embedded["700"].subfields) if "700" in embedded else [],
        first(own, "v"),
        (embedded["001"].data or "") if "001" in embedded else "",
        inner("a", "010"),
        inner("a", "011"),
    )
