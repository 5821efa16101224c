"""What follows for classes from a cataloguer's edit."""

from collections.abc import Collection

from sqlalchemy import select

from ....formats.classification.marks import class_mark, scheme_named
from ....models import tables as db
from ....models.catalogue.kinds import SubjectKind
from ....models.core.change_log import Operation
from ...storage import ChangeSet, key_of
from ...writing import ErrorCode, Transaction
from ...writing.given import Given
from ...writing.refusals import Field
from .filing import changed_works, file_works
from .inference import place_headings

ACTION = "import"
"""The action under which what is worked out is logged. Any other would mark its rows as a cataloguer's edits."""


async def set_class_mark(transaction: Transaction, row: db.ClassMark, values: Given[db.ClassMark], at: Field) -> None:
    name = row.source or ""
    if values.get("scheme") and name and scheme_named(name) != values["scheme"]:
        transaction.refuse(ErrorCode.INVALID, "Give either a scheme or the code of another one.", (*at, "source"))
    row.source = str(values.get("scheme") or scheme_named(name) or name.lower())
    if row.mark:
        row.mark = class_mark(row.source, row.mark).mark


async def check_class_kind(transaction: Transaction, subject: db.Subject, values: Given[db.Subject], at: Field) -> None:
    """Refuse to turn a heading into a class or back, since a class needs a notation from an outline."""
    if "kind" in values and (subject.kind is SubjectKind.CLASS) != (subject.notation is not None):
        message = "A class cannot become a heading, nor a heading a class. Import new classes from a file."
        transaction.refuse(ErrorCode.INVALID, message, (*at, "kind"))


async def note_rejected_classes(
    transaction: Transaction, subject: db.Subject, values: Given[db.Subject], at: Field
) -> None:
    """Remember it if a new list of broader subjects leaves out an inferred one."""
    if subject.id is not None and "broader_ids" in values:
        kept = {key_of(db.Subject, id) for id in values["broader_ids"] or ()}
        inferred = select(db.BroaderSubject.broader_id).filter_by(subject_id=subject.id, is_inferred=True)
        if {*await transaction.session.scalars(inferred)} - kept:
            subject.refuses_inference = True


async def file_by_call_number(transaction: Transaction, item: db.Item, values: Given[db.Item], at: Field) -> None:
    """File a copy's work again when its call number is corrected. A new copy counts as a change to its edition."""
    if "call_number" in values and (db.Instance, item.instance_id) not in transaction.changes.operations:
        work = await transaction.session.scalar(select(db.Instance.work_id).filter_by(id=item.instance_id))
        await _update(transaction, [work] if work else [], [])


async def update_classes(transaction: Transaction) -> None:
    """File the works that a transaction has changed, and place the subjects that it has edited.

    The headings of those works wait for the sweep, since a broad one has very many works to count.
    """
    works = await changed_works(transaction.session, transaction.changes)
    await _update(transaction, works, transaction.changes.keys(db.Subject, Operation.UPDATE))


async def _update(transaction: Transaction, works: Collection[int], subjects: Collection[int]) -> None:
    derived = ChangeSet(transaction.changes.viewer, ACTION)
    await file_works(transaction.session, derived, works)
    await place_headings(transaction.session, derived, subjects)
    for entity in transaction.changes.operations.keys() & derived.operations.keys():
        del derived.operations[entity]
    await derived.save(transaction.session)
