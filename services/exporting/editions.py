"""Batches of instances, ready for a writer."""

from collections.abc import Sequence

from msgspec.structs import replace
from sqlalchemy import exists, select
from sqlalchemy.ext.asyncio import AsyncConnection
from zstandard import decompress

from ...formats.marc.mapping import describe
from ...formats.marc.source import SYNTAX, record_from_source
from ...formats.writing.editions import Edition, Source
from ...formats.writing.marc import SYNTAXES
from ...models import tables as db
from ...models.core.keys import among
from ...models.core.viewer import GUEST, Permission, Viewer
from ..digital.addresses import shown_addresses
from ..importing.reading.batches import unpack_description
from ..storage import global_id
from .copies import present_copies
from .describing import describe_instance, describe_unpublished
from .edits import Edited, Edits
from .revision_times import revision_times
from .rows import Read, Rows

_IS_COMBINED = exists().where(db.BibliographyEntry.instance_id == db.SourceRecord.instance_id).label("is_combined")
_SOURCE_COLUMNS = db.SourceRecord.syntax, db.SourceRecord.source, db.SourceRecord.description
_SOURCES = select(*_SOURCE_COLUMNS, _IS_COMBINED).where(db.SourceRecord.syntax.in_(SYNTAXES))


def edition_of(rows: Rows, id: int, viewer: Viewer) -> Edition:
    """Describe an instance for a writer, withholding the addresses that the viewer may not know."""
    instance, description = rows.instances[id], describe_instance(rows, id)
    shown = tuple(shown_addresses(description.urls, instance.closed_urls))
    withheld = frozenset(instance.closed_urls) | frozenset(description.urls).difference(shown)
    description, is_for_staff = replace(description, urls=shown), viewer.may_somewhere(Permission.CATALOGUE)
    return Edition(global_id(db.Instance, id), description, instance.catalogued_at.date(), None, withheld, is_for_staff)


async def cited_instances(read: Read, ids: Sequence[int]) -> list[Edition | None]:
    """Describe each instance for a citation, as a guest sees it. An unknown id gives None."""
    rows = await Rows(read).load(GUEST, ids)
    return [edition_of(rows, id, GUEST) if id in rows.instances else None for id in ids]


async def cited_works(read: Read, ids: Sequence[int]) -> list[Edition | None]:
    """Describe each work for a citation, in its oldest edition if it has any. An unknown id gives None."""
    query = select(db.Instance.work_id, db.Instance.id).where(among(db.Instance.work_id, ids))
    oldest = dict(
        await read(
            query.where(~db.Instance.is_suppressed).order_by(
                db.Instance.year.desc().nulls_first(), db.Instance.id.desc()
            )
        )
    )
    rows = await Rows(read).load(GUEST, oldest.values(), ids)

    def cited(id: int) -> Edition:
        if oldest.get(id) in rows.instances:
            return edition_of(rows, oldest[id], GUEST)._replace(id=global_id(db.Work, id))
        return Edition(global_id(db.Work, id), describe_unpublished(rows, id))

    return [cited(id) if id in rows.works else None for id in ids]


async def with_sources(connection: AsyncConnection, rows: Rows, edited: Edited, editions: dict[int, Edition]) -> None:
    """Give each edition that came from MARC its record, and describe it as that record with the edits since."""
    sources = {id: it for id, (it,) in (await rows.by(db.SourceRecord.instance_id, editions, _SOURCES)).items()}
    stored = {id: unpack_description(it.description) for id, it in sources.items()}
    edits = await Edits(rows, edited).load(connection, stored)
    barcodes = {copy.barcode for it in stored.values() for copy in it.copies if copy.barcode}
    with_barcodes = select(db.Item.barcode, db.Item.instance_id).where(among(db.Item.barcode, barcodes))
    holders = dict(await rows.read(with_barcodes))
    for id, row in sources.items():
        own, data = stored[id], decompress(row.source)
        # One volume may have several titles bound in it, but only the first to arrive got its barcode.
        is_edited = id in edited[db.Instance]
        shared = {it.barcode for it in own.copies if holders.get(it.barcode, id) != id and not is_edited}
        now = edits.applied(id, own, editions[id].description)
        now = replace(now, copies=present_copies(own.copies, rows.items[id], shared))
        original = describe(record_from_source(data)) if row.is_combined and row.syntax == SYNTAX else own
        # A note that was not loaded with the record has not been removed since.
        original = replace(original, notes=tuple(it for it in original.notes if it in own.notes))
        editions[id] = editions[id]._replace(description=now, source=Source(row.syntax, data, original))
    for id, at in (await revision_times(rows, editions)).items():
        editions[id] = editions[id]._replace(revised_at=at)
