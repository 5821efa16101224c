"""An agent or a subject as a MARC 21 authority record, in the way that `formats/marc/authorities` reads one."""

import re
from datetime import datetime

from pymarc import Field, Record

from ...models.catalogue.kinds import AgentKind, SubjectKind
from ..heading_identifiers import is_uri
from ..marc.authorities import KEYWORD, ORGANISATION, SCHEMES
from ..marc.carriers import OWN_SOURCE
from ..records import Authority, Heading, Name
from .marc_fields import Part, each, field
from .marc_syntaxes import source_of

_SCHEME_CODES = {scheme: code for code, scheme in SCHEMES.items()}
_QUALIFIED = re.compile(r"(.+) (\(.+\))")


def authority_record(authority: Authority, now: datetime) -> bytes:
    """Return an authority's record in the stored form of `marc.source`."""
    name, heading = authority.name, authority.heading
    own = name or heading
    assert own
    scheme = heading.scheme if heading else None
    code = _SCHEME_CODES.get(scheme, "z") if scheme else "n"
    # An established heading, its thesaurus, and what it may be used for. The rest is not coded.
    fixed = f"{now:%y%m%d}|| a|{code}nn{'a' if name else 'b'}ab|{' ' * 10}|| a|a    |d"
    fields = [Field("001", data=authority.key), Field("005", data=f"{now:%Y%m%d%H%M%S}.0"), Field("008", data=fixed)]
    for identifier in own.identifiers:
        is_link = is_uri(identifier)
        fields += (
            field("024", "7 ", ("a", identifier), ("2", "uri")) if is_link else field("035", "  ", ("a", identifier))
        )
    fields += field("040", "  ", ("e", OWN_SOURCE), ("f", scheme if code == "z" else None))
    if name:
        fields += _name("1", name)
        fields += (it for variant in authority.variant_names for it in _name("4", variant))
        is_person = name.kind is AgentKind.PERSON
        relation = [("w", "r"), ("i", "Corporate body:" if is_person else "Hierarchical superior:")]
        for body in authority.broader_names:
            fields += _name("5", body, *relation, ("9", ORGANISATION if is_person else None))
    if heading:
        fields += _heading("1", heading)
        fields += (it for variant in authority.variant_headings for it in _heading("4", variant))
        fields += (it for broader in authority.broader_headings for it in _heading("5", broader, ("w", "g")))
    fields.sort(key=lambda it: it.tag)
    return source_of(Record(leader="00000nz  a2200000n  4500", fields=fields, force_utf8=True))


def _heading(first_digit: str, heading: Heading, *before: Part) -> list[Field]:
    tag = first_digit + ("55" if heading.kind is SubjectKind.GENRE else "50")
    if heading.kind is SubjectKind.KEYWORD:
        return field(tag, "  ", *before, ("a", " -- ".join(heading.path)), ("9", KEYWORD))
    return field(tag, "  ", *before, ("a", heading.path[0]), *each("x", heading.path[1:]))


def _name(first_digit: str, name: Name, *before: Part) -> list[Field]:
    if name.kind is AgentKind.PERSON:
        is_inverted = name.family or (first_digit == "4" and "," in name.text)
        return field(f"{first_digit}00", "1 " if is_inverted else "0 ", *before, *_person(name))
    if name.kind is AgentKind.MEETING:
        return field(f"{first_digit}11", "2 ", *before, *_meeting(name))
    return field(f"{first_digit}10", "2 ", *before, *_body(name))


def _person(name: Name) -> list[Part]:
    """Divide a person's heading into the name itself, any titles that follow it, and the dates."""
    forenames = " ".join(filter(None, (name.given, name.patronymic)))
    entry = f"{name.family}, {forenames}" if name.family and forenames else name.text.partition(", ")[0]
    rest = name.text.removeprefix(entry)
    is_title = name.family or name.dates or rest[2:3].islower()
    if not (is_title and rest.startswith((", ", " ("))):
        entry, rest = name.text, ""
    lived = f"{name.born or ''}-{name.died or ''}" if name.born or name.died else None
    return [("a", entry), ("c", rest.lstrip(", ")), ("d", name.dates or lived)]


def _meeting(name: Name) -> list[Part]:
    """Divide a meeting's heading, such as "Congress (3rd : 1979 : Puebla)", so that its dates have a subfield."""
    match = _QUALIFIED.fullmatch(name.text)
    qualifiers = re.split("(?<= :) ", match[2]) if match else []
    at = next((at for at, text in enumerate(qualifiers) if text.strip("(): ") == name.dates), None)
    if not match or at is None:
        return [("a", name.text), ("d", None if not name.dates or name.dates in name.text else f"({name.dates})")]
    return [("a", match[1]), *each("n", qualifiers[:at]), ("d", qualifiers[at]), *each("c", qualifiers[at + 1 :])]


def _body(name: Name) -> list[Part]:
    """Divide a body's heading into its units: "United States. Congress. Senate"."""
    if name.parent and name.text.startswith(above := f"{name.parent.text.removesuffix('.')}. "):
        return [*_body(name.parent), ("b", name.text.removeprefix(above))]
    return [("a", name.text)]
