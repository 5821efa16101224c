"""An instance as a MARC record: the one that it came from with later changes, or else a new one in MARC 21."""

from collections.abc import Collection

from pymarc import Field, Record

from ...models.catalogue.kinds import ContentType
from ..marc.carriers import OWN_SOURCE
from ..marc.source import SYNTAX, record_from_source
from ..marc.suppression import write_suppression
from ..records import Description, WorkDescription
from . import unimarc_revising
from .editions import Edition
from .marc_editing import add, drop, drop_subfields
from .marc_fields import field
from .marc_identifiers import revise_identifiers, with_identifiers_of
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
_PRIVATE_IF_FLAGGED = ("541", "542", "561", "583")
# Notes for staff, sources and prices.
_PRIVATE_SUBFIELDS = {"852": "x", "856": "x", "876": "cex", "952": "egvx", "995": "p"}


def marc_of(edition: Edition) -> bytes:
    """Return an edition's MARC record in the stored form of `marc.source`, without what its reader may not see."""
    source, new = edition.source, edition.description
    if source is None:
        record = _bare(edition)
        revise(record, Description("", WorkDescription("")), new)
    elif source.description == new and edition.is_for_staff and not edition.withheld:
        return source.data
    else:
        record = record_from_source(source.data)
        old = with_identifiers_of(new, source.description)
        if source.syntax == SYNTAX:
            revise_identifiers(record, source.description, old)
        (revise if source.syntax == SYNTAX else unimarc_revising.revise)(record, old, new)
    if new.is_suppressed != bool(source and source.description.is_suppressed):
        write_suppression(record, new.is_suppressed)
    if not edition.is_for_staff:
        drop(record, [it for it in record.get_fields(*_PRIVATE_IF_FLAGGED) if it.indicator1 == "0"])
        drop_subfields(record, lambda owner, part: part.code in _PRIVATE_SUBFIELDS.get(owner.tag, ""))
    drop_subfields(record, lambda _, part: _has_address(part.value, edition.withheld))
    return source_of(record)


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
    add(record, [Field("001", data=edition.id), Field("008", data="".join(fixed))])
    add(record, (Field("007", data=_CARRIERS[name]) for name in book.formats if name in _CARRIERS))
    add(record, (new for name in book.formats for new in field("380", "  ", ("a", name), ("2", OWN_SOURCE))))
    return record
