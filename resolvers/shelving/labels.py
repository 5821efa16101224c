"""Labels to print."""

from urllib.parse import urlencode

import strawberry
from strawberry import ID

from ...formats.shelving.labels import LabelSheet
from ...models.tables import Item
from ...schema.execution.context import Info
from ...services.shelving.labels import LabelKind, label_page
from ...services.storage import key_of
from ..core.roots import query

strawberry.enum(LabelSheet, description="By Avery's numbers: those with L are A4, and those with US are Letter.")


@query
async def labels_path(
    info: Info, item_ids: list[ID], kind: LabelKind, sheet: LabelSheet = LabelSheet.L7160, skip: int = 0
) -> str | None:
    """Where a browser GETs the copies' labels, to print at 100%. `skip` passes over a first sheet's used part.

    Null if an id is not an item's.
    """
    if not all(key_of(Item, id) for id in item_ids):
        return None
    await label_page(info.context.database, item_ids, kind, sheet, skip, info.context.viewer)
    return f"/labels/{kind}?" + urlencode({"sheet": sheet.name, "skip": skip, "item": item_ids}, doseq=True)
