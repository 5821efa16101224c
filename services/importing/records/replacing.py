"""Replacing an instance's MARC record with one that a cataloguer has edited.

The record is loaded as any new version would be, which leaves earlier edits alone. But the cataloguer saw those edits
in the record, so whatever differs from the record that they read is then written over them.
"""

from typing import NoReturn

from msgspec.structs import replace
from sqlalchemy import delete, select
from zstandard import ZstdCompressor, compress

from ....formats.marc.single_record import read_one_record, read_stored_record
from ....formats.marc.source import record_from_source
from ....formats.records import Description, Entry, WorkDescription
from ....formats.writing.marc_editing import set_revision_time
from ....formats.writing.marc_syntaxes import source_of
from ....models import tables as db
from ....models.core import clock
from ....models.core.keys import among
from ...storage import insert_rows
from ...writing import ErrorCode, Transaction
from ..permission import catalogue_refusal, libraries_barred
from ..reading.batches import Prepared, pack_description, prepare_entry, unpack_description
from ..reading.keys import RecordKeys
from ..works.handmade import settle
from ..works.regrouping import Regrouping
from .loading import load_batch
from .matching import Arrival, Version
from .overwriting import overwrite_edits


async def replace_record(transaction: Transaction, instance: db.Instance, shown: bytes, text: str) -> None:
    """Make `text` the instance's record. `shown` is its present record, with all edits, as the cataloguer reads it."""
    session = transaction.session
    try:
        before, entry = read_stored_record(shown), read_one_record(text)
    except ValueError as fault:
        _refuse(transaction, str(fault))
    # An import mends what it can, but here the cataloguer is at hand to say what they meant.
    for warning in entry.warnings:
        if warning not in before.warnings:
            _refuse(transaction, f"{entry.position}: {warning}")
    if entry.source == before.source:
        return
    copies = [*{*before.description.copies} ^ {*entry.description.copies}]
    barred = await libraries_barred(transaction.database, transaction.viewer, copies)
    if cause := catalogue_refusal(transaction.viewer, copies, barred):
        _refuse(transaction, cause)

    stored = await session.get(db.SourceRecord, instance.id) or await _first_record(transaction, instance)
    held = unpack_description(stored.description)
    # The agency may have been named with the import, and not in the record.
    agency = held.agency if entry.description.agency == before.description.agency else None
    record = prepare_entry(_stamped(entry, held.revised_at), agency, ZstdCompressor(level=1))
    read = prepare_entry(before, agency, ZstdCompressor(level=1)).description
    others = select(db.RecordKey.key).where(db.RecordKey.instance_id != instance.id)
    is_renumbered = (read.control_number, read.agency) != (record.description.control_number, record.description.agency)
    if is_renumbered and await session.scalar(others.where(among(db.RecordKey.key, record.record_keys.own))):
        _refuse(transaction, "field 001: another instance has this control number", ErrorCode.DUPLICATE)

    # Copies are compared with those that the cataloguer saw, which include the ones added since the import.
    stored.description = pack_description(replace(held, copies=read.copies))
    await session.flush()
    await _load(transaction, instance.id, record, stored.run)
    grouping = Regrouping(session)
    await grouping.run([Version(instance.id, read, record.description, record.digest, [], 0, 0, source=record)])
    await overwrite_edits(session, transaction.changes, grouping, instance.id)


def _refuse(transaction: Transaction, cause: str, code: ErrorCode = ErrorCode.INVALID) -> NoReturn:
    transaction.stop(code, f"The record was not accepted: {cause}.", ("marc",))


def _stamped(entry: Entry, held: str | None) -> Entry:
    """Date a record now, so that importing the file that its earlier version came from does not undo it."""
    record = record_from_source(entry.source)
    record.remove_fields("005")
    set_revision_time(record, clock.now(), after=held)
    return read_stored_record(source_of(record))


async def _first_record(transaction: Transaction, instance: db.Instance) -> db.SourceRecord:
    """Give an instance that was made by hand a record that says next to nothing, and keep it in its work."""
    packed = pack_description(Description(instance.title, WorkDescription(instance.title)))
    stored = db.SourceRecord(
        instance_id=instance.id, syntax="none", source=compress(b""), description=packed, digest="", run=0, file=0
    )
    await transaction.save(stored)
    if instance.work_id:
        await transaction.save(db.WorkClaim(instance_id=instance.id, position=0, work_id=instance.work_id))
        await settle(transaction.session, [instance.work_id])
    return stored


async def _load(transaction: Transaction, instance_id: int, record: Prepared, run: int) -> None:
    """Load a record as the new version of this instance's, whatever its numbers are.

    Under the `run` that wrote the earlier version, that version counts as superseded, so no import brings it back.
    """
    session, own_key = transaction.session, f"||instance|{instance_id}"
    await insert_rows(session, db.RecordKey, [{"key": own_key, "instance_id": instance_id}])
    arrival = Arrival(replace(record, record_keys=RecordKeys([own_key], [], [])), file=0)
    loaded = await load_batch(session, transaction.changes, [arrival], run)
    for _, warning in loaded.warnings:
        _refuse(transaction, warning)
    await session.execute(delete(db.RecordKey).filter_by(key=own_key))
    keys = [{"key": key, "instance_id": instance_id} for group in record.record_keys for key in group]
    await insert_rows(session, db.RecordKey, keys, if_new=True)
