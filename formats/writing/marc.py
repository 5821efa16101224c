"""An instance as a MARC record: the one that it came from with later changes, or else a new one in MARC 21."""

from collections.abc import Collection

from msgspec.structs import replace
from pymarc import Field, Record

from ...models.catalogue.kinds import ContentType
from ..marc.carriers import OWN_SOURCE
from ..marc.notes import WITH_STAFF_SUBFIELD
from ..marc.source import SYNTAX, record_from_source
from ..marc.suppression import write_suppression
from ..records import Description, WorkDescription
from . import unimarc_revising
from .editions import Edition
from .marc_conventions import Conventions
from .marc_copies import hide_private_parts
from .marc_editing import add, drop, drop_subfields, set_revision_time
from .marc_fields import field
from .marc_identifiers import revise_identifiers, with_identifiers_of
from .marc_notes import drop_private_notes, write_notes, write_unimarc_notes
from .marc_revising import revise
from .marc_syntaxes import source_of

SYNTAXES = (SYNTAX, unimarc_revising.SYNTAX)
_TYPES = {ContentType.MOVING_IMAGE: "g", ContentType.STILL_IMAGE: "k", ContentType.MUSIC: "c", ContentType.MAP: "e",
          ContentType.DATA: "m", ContentType.OBJECT: "r"}  # fmt: skip
_TYPES_BY_FORMAT = {"Audiobook": "i", "Music recording": "j", "Kit": "o", "Archive": "p", "Manuscript": "t"}
_LEVELS = {"Article": "a", "Chapter": "a", "Conference paper": "a", "Preprint": "a", "Journal": "s", "E-journal": "s",
           "Website": "i"}  # fmt: skip
_FORMS = {"Online": "o", "E-book": "o", "E-journal": "o", "Website": "o", "Microform": "a", "Large print": "d",
          "Braille": "f"}  # fmt: skip
_CARRIERS = {"DVD": "vd cvaizu", "Blu-ray": "vd csaizu", "VHS": "vf cbahou", "CD": "sd fungnnmmneu",
             "LP": "sd bumennmpluu", "Cassette": "ss lunjlcuuuuu", "CD-ROM": "co ugu"}  # fmt: skip
_AGENCY = "Stackroom"
# Notes for staff, sources and prices.
_PRIVATE_SUBFIELDS = {"852": "x", "856": "x", "876": "cex", "952": "egvx", "995": "p"}
_PRIVATE_NOTE_SUBFIELDS = dict.fromkeys(WITH_STAFF_SUBFIELD, "x")


def marc_of(edition: Edition) -> bytes:
    """Return an edition's MARC record in the stored form of `marc.source`, without what its reader may not see."""
    source, new = edition.source, edition.description
    if source and source.description == new and edition.is_for_staff and not edition.withheld:
        return source.data
    record = record_from_source(source.data) if source else _bare(edition)
    old = source.description if source else Description("", WorkDescription(""))
    is_marc21 = not source or source.syntax == SYNTAX
    identified = with_identifiers_of(new, old)
    if is_marc21:
        conventions = Conventions(record)
        revise_identifiers(record, old, identified)
        revise(record, identified, new)
        write_notes(record, old.notes, new.notes)
        conventions.apply(new.work)
    else:
        unimarc_revising.revise(record, identified, new)
        write_unimarc_notes(record, old.notes, new.notes)
    if new.is_suppressed != old.is_suppressed:
        write_suppression(record, new.is_suppressed)
    if edition.revised_at and _compared(old, edition) != _compared(new, edition):
        set_revision_time(record, edition.revised_at)
    if not edition.is_for_staff:
        hide_private_parts(record, is_unimarc=not is_marc21)
        _drop_private(record, is_marc21=is_marc21)
    drop_subfields(record, lambda _, part: _has_address(part.value, edition.withheld))
    return source_of(record)


def _compared(description: Description, edition: Edition) -> Description:
    """Leave out the copies and what the reader may not see, since a difference there is no edit of the record."""
    urls = tuple(it for it in description.urls if it not in edition.withheld)
    notes = tuple(it for it in description.notes if edition.is_for_staff or not it.is_private)
    return replace(description, copies=(), urls=urls, notes=notes)


def _drop_private(record: Record, *, is_marc21: bool) -> None:
    """Remove the fields and subfields that are for staff only."""
    if is_marc21:
        drop_private_notes(record)
    else:
        drop(record, record.get_fields("830"))
    private = _PRIVATE_SUBFIELDS | (_PRIVATE_NOTE_SUBFIELDS if is_marc21 else {})

    def codes(owner: Field) -> str:
        return private.get((owner.get("6") or "")[:3] if owner.tag == "880" else owner.tag, "")

    drop_subfields(record, lambda owner, part: part.code in codes(owner))


def _has_address(text: str, urls: Collection[str]) -> bool:
    return any(url in text.replace(" ", "%20") or url in text for url in urls)


def _bare(edition: Edition) -> Record:
    """Start a record with only the coded fields, for `revise` to fill in the rest."""
    book = edition.description

    def coded(codes: dict[str, str]) -> str | None:
        return next((codes[name] for name in book.formats if name in codes), None)

    kind = coded(_TYPES_BY_FORMAT) or _TYPES.get(book.work.content, "a")
    level = "s" if book.work.is_serial else coded(_LEVELS) or ("a" if book.host else "m")
    is_reprint = book.year and book.work.year and 1000 <= book.work.year < book.year
    dates = f"ruuuu{book.work.year}" if is_reprint else "suuuu    " if book.year else "nuuuuuuuu"
    fixed = [*f"{edition.catalogued_on:%y%m%d}{dates}xx {'|' * 17}und d"]
    fixed[29 if kind in "efgkor" else 23] = coded(_FORMS) or " "
    record = Record(leader=f"00000n{kind}{level} a22000007  4500", force_utf8=True)
    add(record, [Field("001", data=edition.id), Field("003", data=_AGENCY), Field("008", data="".join(fixed))])
    add(record, field("040", "  ", ("a", _AGENCY), ("c", _AGENCY)))
    add(record, (Field("007", data=_CARRIERS[name]) for name in book.formats if name in _CARRIERS))
    add(record, (new for name in book.formats for new in field("380", "  ", ("a", name), ("2", OWN_SOURCE))))
    return record
