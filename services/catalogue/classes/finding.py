"""The conditions that find classes."""

from sqlalchemy import ColumnElement, case, exists, select

from ....models import tables as db
from ....models.catalogue.hierarchies import SUBJECTS
from ....models.catalogue.kinds import ClassScheme, SubjectKind
from ...writing.values import is_storable
from ..names import name_key

_CLASSES = select(db.ClassNumber.subject_id).correlate(None)
_FILLED = _CLASSES.where(exists().where(db.WorkClass.subject_id == db.ClassNumber.subject_id))
IS_HEADING = db.Subject.kind != SubjectKind.CLASS
IS_WORTH_OFFERING = (
    IS_HEADING | db.Subject.id.in_(SUBJECTS.above(_FILLED)) | db.Subject.id.in_(_CLASSES.filter_by(is_shipped=False))
)
"""The condition that a subject is a heading, a class with works, or a class that the library loaded itself."""


def closest_class_first(label: str) -> ColumnElement[int]:
    """Return an order in which classes with just this label come before headings, and other classes after them."""
    key = name_key(label.strip()) if is_storable(label) else ""
    same = select(db.NameForm.entity_id).filter_by(entity="subject", key=key)
    return case((IS_HEADING, 1), (db.Subject.id.in_(same), 0), else_=2)


def is_main_class(scheme: ClassScheme) -> ColumnElement[bool]:
    classes = _CLASSES.filter_by(scheme=scheme)
    return db.Subject.id.in_(classes) & ~exists().where(SUBJECTS.child == db.Subject.id, SUBJECTS.parent.in_(classes))
