"""The states, accession numbers, prices and item types that records give their copies.

A value is written only where the stored one is still what the record said before. A state is changed only on a copy
that nothing has happened to, since from then on the desk knows better than the old system.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from sqlalchemy import exists, or_, select

from ....formats.marc.copy_states import stored_status
from ....formats.records import Copy
from ....models import tables as db
from ....models.acquisitions import AcquisitionKind
from ....models.catalogue.kinds import ItemStatus
from ....models.circulation.policies import AccessKind
from ....models.core import clock
from ....models.core.change_log import Operation
from ....models.core.keys import among
from ....models.digital import DigitalLoan
from ....models.stock import ItemEventKind
from ...storage import ChangeSet, ConnectionOrSession, Values, insert_rows, new_ids, update_rows
from ...storage.locks import LibraryLock, locking_at

_NEW: Values = {"status": ItemStatus.AVAILABLE, "access_mode_id": None, "accession_number": None, "item_type": None}
_USES = db.Loan.item_id, db.ItemEvent.item_id, db.Hold.item_id, db.Hold.wanted_item_id, db.Reservation.item_id
_HAS_BEEN_USED = or_(*(exists().where(column == db.Item.id) for column in (*_USES, DigitalLoan.item_id)))
_WITHDRAWN = "Withdrawn in the system that it was imported from"
_LONGEST_NUMBER = 100


class _Change(NamedTuple):
    origin: Any
    row: Values
    was: Copy
    now: Copy


def _details(copy: Copy) -> tuple[object, ...]:
    return copy.status, copy.is_for_loan, copy.accession_number, copy.price, copy.item_type


class CopyDetails:
    """Gathers one batch's changes, works them out before new copies are inserted, and writes the rest afterwards."""

    def __init__(self, warn: Callable[[Any, str], None]) -> None:
        self.warn = warn
        self.changes: list[_Change] = []
        self.stored: dict[int, Values] = {}
        """The rows of the changed copies that were there before this batch."""
        self.numbers: list[Values] = []
        self.withdrawn: list[Values] = []

    def note(self, origin: Any, row: Values, was: Copy, now: Copy) -> None:
        if _details(was) != _details(now):
            self.changes.append(_Change(origin, row, was, now))

    async def work_out(self, connection: ConnectionOrSession, changes: ChangeSet, added: Sequence[Values]) -> None:
        """Put the new values in the copies' rows. `added` are the rows that are about to be inserted."""
        if not self.changes:
            return
        for row in added:
            row.update(_NEW)
        new = {row["id"] for row in added}
        self.stored = {it.row["id"]: it.row for it in self.changes if it.row["id"] not in new}
        used = await self._lock_stored(connection)
        is_mode_needed = any(not (it.was.is_for_loan and it.now.is_for_loan) for it in self.changes)
        modes = {True: None, False: await _not_for_loan(connection, changes) if is_mode_needed else None}
        for origin, row, was, now in self.changes:
            if row["item_type"] == was.item_type:
                row["item_type"] = now.item_type
            if (was.status, was.is_for_loan) == (now.status, now.is_for_loan):
                continue
            if row["id"] in used:
                self.warn(
                    origin, f"the copy {row['barcode'] or 'without a barcode'} is in use here, so keeps its state"
                )
                continue
            if row["status"] == stored_status(was):
                row["status"] = stored_status(now)
            if row["access_mode_id"] == modes[was.is_for_loan]:
                row["access_mode_id"] = modes[now.is_for_loan]
        rows = {it.row["id"]: it.row for it in self.changes if it.row["id"] not in used}
        self.withdrawn = [it for it in rows.values() if it["status"] is ItemStatus.WRITTEN_OFF and it["library_id"]]
        await self._assign_numbers(connection)

    async def _lock_stored(self, connection: ConnectionOrSession) -> set[int]:
        """Lock the stored copies as the desk does, read their values, and return those that have been in use."""
        if not self.stored:
            return set()
        is_changed = among(db.Item.id, self.stored)
        query = select(db.Item.id, *(db.Item.__table__.c[name] for name in _NEW)).where(is_changed)
        for row in (await connection.execute(query.order_by(db.Item.id).with_for_update(key_share=True))).mappings():
            self.stored[row["id"]].update(row)
        return {*await connection.scalars(select(db.Item.id).where(is_changed, _HAS_BEEN_USED))}

    async def _assign_numbers(self, connection: ConnectionOrSession) -> None:
        """Give the copies their accession numbers, and warn of each that the register cannot take."""
        wanted = [it for it in self.changes if it.now.accession_number not in (None, it.was.accession_number)]
        if not wanted:
            return
        libraries = sorted({it.row["library_id"] for it in wanted} - {None})
        for library_id in libraries:
            await connection.execute(select(locking_at(LibraryLock.ACCESSION_NUMBERS, library_id)))
        register = db.AccessionNumber
        query = select(register.library_id, register.number, register.item_id)
        query = query.where(among(register.library_id, libraries))
        query = query.where(among(register.number, {it.now.accession_number for it in wanted}))
        given = {(library_id, number): id for library_id, number, id in await connection.execute(query)}
        for origin, row, was, now in wanted:
            number = now.accession_number or ""
            key = row["library_id"], number
            if row["accession_number"] not in (None, was.accession_number):
                continue
            if len(number) > _LONGEST_NUMBER or not row["library_id"]:
                cause = "is too long" if row["library_id"] else "belongs to a copy that names no library"
                self.warn(origin, f"the accession number {number[:_LONGEST_NUMBER]} {cause}, so it was not entered")
            elif given.get(key, row["id"]) != row["id"]:
                self.warn(origin, f"the accession number {number} has been given before, so this copy did not get it")
            else:
                row["accession_number"], given[key] = number, row["id"]
                self.numbers.append({"library_id": row["library_id"], "number": number, "item_id": row["id"]})

    async def write(self, connection: ConnectionOrSession, changes: ChangeSet) -> None:
        rows = [{name: row[name] for name in ("id", *_NEW)} for row in self.stored.values()]
        await update_rows(connection, db.Item, rows)
        changes.note(db.Item, self.stored)
        await insert_rows(connection, db.AccessionNumber, self.numbers, if_new=True)
        await self._write_prices(connection, changes)
        await self._write_off(connection, changes)

    async def _write_prices(self, connection: ConnectionOrSession, changes: ChangeSet) -> None:
        """Record each price as a purchase, or correct the one that an earlier version of the record gave."""
        priced = [it for it in self.changes if it.now.price not in (None, it.was.price)]
        for origin in {id(it.origin): it.origin for it in priced if not it.row["library_id"]}.values():
            self.warn(origin, "a copy names no library, so its price was not entered")
        if not (priced := [it for it in priced if it.row["library_id"]]):
            return
        currencies = dict((await connection.execute(select(db.Library.id, db.Library.currency))).all())
        held = select(db.Acquisition.item_id, db.Acquisition.id, db.Acquisition.price)
        held = held.where(among(db.Acquisition.item_id, self.stored))
        known = {it.item_id: it for it in await connection.execute(held)}
        created, corrected = {}, {}
        for _, row, was, now in priced:
            price, _, currency = (now.price or "").partition(" ")
            values = {"price": price, "currency": currency or currencies[row["library_id"]]}
            if (acquisition := known.get(row["id"])) is None:
                created[row["id"]] = {"item_id": row["id"], "library_id": row["library_id"], **values}
            elif was.price and acquisition.price is not None and f"{acquisition.price:.2f}" == was.price.split()[0]:
                corrected[acquisition.id] = {"id": acquisition.id, **values}
        purchase = await connection.scalar(select(db.AcquisitionType.id).filter_by(built_in=AcquisitionKind.PURCHASE))
        await _create(connection, changes, db.Acquisition, [*created.values()], type_id=purchase)
        await update_rows(connection, db.Acquisition, [*corrected.values()])
        changes.note(db.Acquisition, corrected)

    async def _write_off(self, connection: ConnectionOrSession, changes: ChangeSet) -> None:
        """Give each withdrawn copy a write-off, since deleting that is how staff bring a copy back."""
        today = clock.now().date()
        acts = [{"library_id": it["library_id"], "instance_id": it["instance_id"]} for it in self.withdrawn]
        await _create(connection, changes, db.WriteOff, acts, quantity=1, written_off_on=today, reason=_WITHDRAWN)
        events = [
            {"item_id": row["id"], "library_id": row["library_id"], "write_off_id": act["id"]}
            for row, act in zip(self.withdrawn, acts, strict=True)
        ]
        kind = ItemEventKind.DISCARDED
        await _create(connection, changes, db.ItemEvent, events, kind=kind, happened_on=today, reason=_WITHDRAWN)


async def _create(
    connection: ConnectionOrSession, changes: ChangeSet, model: type[db.Entity], rows: list[Values], **shared: Any
) -> None:
    for row, id in zip(rows, await new_ids(connection, model, len(rows)), strict=True):
        row["id"] = id
    await insert_rows(connection, model, rows, **shared)
    changes.note(model, [row["id"] for row in rows], Operation.CREATE)


async def _not_for_loan(connection: ConnectionOrSession, changes: ChangeSet) -> int:
    """Return the id of the first access mode that forbids lending, and make one if there is none."""
    query = select(db.AccessMode.id).filter_by(kind=AccessKind.NOT_FOR_LOAN).order_by(db.AccessMode.id)
    if (id := await connection.scalar(query)) is not None:
        return id
    mode: Values = {"name": "Not for loan (imported)", "kind": AccessKind.NOT_FOR_LOAN}
    await _create(connection, changes, db.AccessMode, [mode])
    return int(mode["id"])
