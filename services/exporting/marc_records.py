"""Instances' MARC records, as a cataloguer reads them in order to edit them."""

from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace
from sqlalchemy import Select
from sqlalchemy.ext.asyncio import AsyncConnection

from ...formats.writing.marc import marc_of
from ...models import tables as db
from ...models.core.viewer import Viewer
from ..importing.records.replacing import replace_record
from ..writing import Transaction
from .editions import edition_of, with_sources
from .edits import edited_by_hand
from .rows import Rows


async def marc_records(connection: AsyncConnection, viewer: Viewer, ids: Sequence[int]) -> list[bytes | None]:
    """Return each instance's record with all edits, in the stored form of `formats.marc.source`, or None if it is gone.

    Unlike an export, it keeps all of the instance's own web addresses, since a replacement would remove any it lacked.
    """

    async def read(query: Select[*tuple[Any, ...]]) -> list[Any]:
        return [*await connection.execute(query)]

    rows = await Rows(read).load(viewer, ids)
    editions = {}
    for id, instance in rows.instances.items():
        edition = edition_of(rows, id, viewer)
        description = replace(edition.description, urls=tuple(instance.urls))
        editions[id] = edition._replace(description=description, withheld=edition.withheld - {*instance.urls})
    await with_sources(connection, rows, await edited_by_hand(connection), editions)
    return [marc_of(editions[id]) if id in editions else None for id in ids]


async def replace_marc(transaction: Transaction, instance: db.Instance, text: str) -> None:
    """Replace a locked instance's record, applying whatever differs from the one that the cataloguer reads."""
    [shown] = await marc_records(await transaction.session.connection(), transaction.viewer, [instance.id])
    assert shown
    await replace_record(transaction, instance, shown, text)
