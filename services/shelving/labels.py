"""What goes on a copy's labels. All of it is public."""

from collections.abc import Sequence
from enum import StrEnum, auto

from sqlalchemy import select

from ...formats.shelving.labels import LabelSheet, barcode_label, spine_label, write_sheets
from ...models import tables as db
from ...models.core.keys import among
from ...models.core.viewer import GUEST, Viewer
from ..errors import LimitExceeded, RequestError
from ..storage import Database, lookup_key
from .cutter_marks import marks_of

MOST_LABELS = 300
_COPIES = (
    select(db.Item.id, db.Item.barcode, db.Item.call_number, db.Item.instance_id, db.Item.library_id)
    .add_columns(db.Item.copy_number, db.Instance.title, db.Library.name)
    .join_from(db.Item, db.Instance, db.Instance.id == db.Item.instance_id)
    .outerjoin(db.Library, db.Library.id == db.Item.library_id)
)


class LabelKind(StrEnum):
    BARCODE = auto()
    SPINE = auto()


async def label_page(
    database: Database, ids: Sequence[str], kind: LabelKind, size: LabelSheet, skip: int, viewer: Viewer = GUEST
) -> str:
    """Return a page of labels for copies, in the order given.

    Raises RequestError, naming every copy that cannot have its label.
    """
    sheet = size.value
    if len(ids) > MOST_LABELS:
        raise LimitExceeded(f"At most {MOST_LABELS} labels are printed at once.")
    if not ids:
        raise RequestError("Name at least one item.")
    if not 0 <= skip < sheet.columns * sheet.rows:
        raise RequestError(f"`skip` must be from 0 to {sheet.columns * sheet.rows - 1} on this sheet.")
    keys = [lookup_key(db.Item, id) for id in ids]
    copies = {
        it.id: it for it in await database.rows(_COPIES.where(among(db.Item.id, keys), db.Item.visible_to(viewer)))
    }
    unnumbered = [it for it in copies.values() if kind is LabelKind.SPINE and not (it.call_number or "").strip()]
    marks: dict[int, str | None] = {}
    for library_id in {it.library_id for it in unnumbered}:
        own = {it.id: it.instance_id for it in unnumbered if it.library_id == library_id}
        marks.update(zip(own, await marks_of(database, db.Instance, library_id, [*own.values()]), strict=True))
    labels, faults = [], []
    for id, copy in zip(ids, map(copies.get, keys), strict=True):
        if copy is None:
            faults.append(f"There is no item {id[:40]}.")
        elif kind is LabelKind.SPINE:
            is_further_copy = (copy.copy_number or "").isdecimal() and copy.copy_number != "1"
            number = f" c.{copy.copy_number}" if is_further_copy else ""
            text = marks.get(copy.id) or copy.call_number
            labels.append(spine_label(sheet, text if text.endswith(number) else text + number))
        elif not copy.barcode:
            faults.append(f"The copy {id} of “{copy.title}” has no barcode.")
        else:
            try:
                labels.append(barcode_label(sheet, copy.barcode, copy.title, copy.name or ""))
            except ValueError as fault:
                faults.append(str(fault))
    if faults:
        raise RequestError(" ".join(faults))
    return write_sheets(sheet, labels, skip)
