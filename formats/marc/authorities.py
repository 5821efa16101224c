"""Mapping a MARC 21 authority record to a plain authority. docs/library/authorities.md has the table."""

from msgspec.structs import replace
from pymarc import Field, Record

from ...models.catalogue.kinds import AgentKind
from ..records import Authority, Heading, Name
from .fields import Fields, every, first
from .names import name_of, read_name
from .numbering import read_numbers
from .punctuation import clean
from .subjects import heading_of

_NAMES = ("00", "10", "11")
_TERMS = (*_NAMES, "30", "47", "48", "50", "51", "55", "62")
_SCHEMES = {"a": "lcsh", "b": "lcshac", "c": "mesh", "d": "nal", "k": "cash", "r": "aat", "s": "sears", "v": "rvm"}
# The German national library says in $4 what MARC 21 says in $w.
_BROADER_CODES = frozenset({"obal", "obge", "obin", "obpa", "adue"})


def reason_to_skip(record: Record) -> str | None:
    fields = Fields(record)
    if fields.one("180", "181", "182", "185"):
        return "an authority record for a subdivision"
    if fields.fixed[9] in "bc" and fields.one("260", "664", "666"):
        return "a reference record, whose heading is not to be used"
    return None


def describe_authority(record: Record) -> Authority:
    """Describe the name or subject that a record establishes. Raises ValueError if the record has no heading."""
    fields = Fields(record)
    main = fields.one(*_tags("1"))
    name = name_of(main, fields) if main and _is_name(main) else None
    scheme = clean("".join(fields.values("040", "f")[:1])).lower() or _SCHEMES.get(fields.fixed[11])
    heading = heading_of(main, scheme) if main and not name else None
    if not (main and (name or heading)):
        raise ValueError("the authority record has no heading (1XX)")
    others = [*fields.twins(main), *fields.with_twins(*_tags("4"), *_tags("7"))]
    tracings = [(field, _direction(field)) for field in fields.all(*_tags("5"))]
    broader, narrower = ([field for field, found in tracings if found == wanted] for wanted in "gh")
    numbers = read_numbers(fields)
    authority = Authority(numbers.control_number or "", numbers.agency, fields.revised_at, heading=heading, name=name)
    if name is None:
        variants, above, below = (_headings(group, scheme) for group in (others, broader, narrower))
        return replace(authority, variant_headings=variants, broader_headings=above, narrower_headings=below)
    authority = replace(authority, variant_names=_names(others))
    if name.kind is AgentKind.PERSON:
        return authority
    return replace(authority, broader_names=_names(broader), narrower_names=_names(narrower))


def _tags(hundreds: str) -> list[str]:
    return [hundreds + ending for ending in _TERMS]


def _is_name(field: Field) -> bool:
    """Whether a field names an agent. A name with a title or a subdivision is a subject instead."""
    return field.tag[1:] in _NAMES and not every(field.subfields, "tvxyz")


def _direction(field: Field) -> str:
    """Return a tracing's code as in $w: "g" if it leads to a broader heading, and "h" if to a narrower one."""
    code, relation = first(field.subfields, "w")[:1].lower(), first(field.subfields, "i").lower()
    if code == "t" or relation.startswith("hierarchical superior") or _BROADER_CODES & {*every(field.subfields, "4")}:
        return "g"
    return "h" if relation.startswith("hierarchical subordinate") else code


def _headings(fields: list[Field], scheme: str | None) -> tuple[Heading, ...]:
    return tuple(dict.fromkeys(heading for field in fields if (heading := heading_of(field, scheme))))


def _names(fields: list[Field]) -> tuple[Name, ...]:
    names = (read_name(field.tag, field.subfields) for field in fields if _is_name(field))
    return tuple(dict.fromkeys(filter(None, names)))
