"""Making a record's class marks those that the catalogue now has."""

from pymarc import Field, Record

from ..marc.classes import TAGS, marks_of
from ..records import ClassMark, Description
from ..unimarc.crosswalk import CLASS_TAGS, as_marc21
from .marc_editing import add, drop
from .marc_fields import field

_MARC21 = {"lcc": "050 4", "ddc": "08204", "udc": "080  ", "nlm": "060 4", "nal": "070  ", "sudocs": "0860 "}
_UNIMARC = {"lcc": "680  ", "ddc": "676  ", "udc": "675  "}


def revise_class_marks(record: Record, old: Description, new: Description, *, is_unimarc: bool = False) -> None:
    """Drop the fields that state a mark which is gone, and add a field for each mark that no field states."""
    if old.class_marks == new.class_marks:
        return
    stated: set[ClassMark] = set()
    for existing in record.get_fields(*(CLASS_TAGS if is_unimarc else TAGS)):
        own = {*marks_of(as_marc21(existing) if is_unimarc else existing)}
        if own <= {*new.class_marks}:
            stated |= own
        else:
            drop(record, [existing])
    add(record, (it for mark in new.class_marks if mark not in stated for it in _field(mark, is_unimarc)))


def _field(mark: ClassMark, is_unimarc: bool) -> list[Field]:
    if head := (_UNIMARC if is_unimarc else _MARC21).get(mark.scheme):
        return field(head[:3], head[3:], ("a", mark.mark))
    source = "rubbk" if mark.scheme == "bbk" else mark.scheme
    return field("686" if is_unimarc else "084", "  ", ("a", mark.mark), ("2", source))
