"""Loading a library's stored records again, so that it gains all that today's mapping reads in them."""

import gc
from collections.abc import AsyncIterator, Sequence
from typing import Any

from sqlalchemy import func, select, union

from ...formats.records import AuthorityEntry
from ...formats.rereading import describe_authority_again
from ...models.core.keys import among
from ...models.tables import AuthorityRecord, ClaimKey, Instance, SourceRecord, WorkClaim
from ..storage import ChangeSet, ConnectionOrSession
from . import finishing
from .authorities.loading import load_authorities
from .authorities.versions import AUTHORITIES, AuthorityArrival
from .importer import Importer
from .records.loading import Loaded, load_batch
from .records.matching import Verdict
from .records.rematching import Rematcher
from .reporting import STORED_RECORDS, Summary

RECORDS_AT_ONCE = 250
"""Few enough that a cataloguer who waits for the catalogue lock is seldom turned away."""
_MOST_CONNECTED = 5_000
# A concept has no source of its own.
_HAS_SOURCE = func.length(AuthorityRecord.source) > 0


class Remapper(Importer):
    """An import whose records are those that the library has stored.

    Its listener's progress counts records, up to the number that `count` returns.
    """

    async def count(self) -> int:
        records = select(func.count()).select_from(SourceRecord).scalar_subquery()
        authorities = select(func.count()).where(_HAS_SOURCE).scalar_subquery()
        return int((await self.database.rows(select(records + authorities)))[0][0])

    async def remap(self) -> Summary:
        """Revise every record, and return the counts.

        Each batch commits by itself, so an interrupted remap is finished by running it again.
        """
        self._paths, done = [STORED_RECORDS], 0
        await self._run_steps(finishing.BEFORE_REMAP)
        async for ids in self._pages(AuthorityRecord.id, _HAS_SOURCE):
            async for part, loaded in self._store(ids, _remap_authorities):
                await self._report(part, loaded, AuthorityRecord.key)
            self.listener.progressed(0, done := done + len(ids))
        ahead: set[int] = set()
        async for page in self._pages(SourceRecord.instance_id):
            ids = sorted(await self._with_connected({*page} - ahead))
            ids = [id for id in ids if id >= page[0] and id not in ahead]
            ahead = {id for id in (*ahead, *ids) if id > page[-1]}
            async for part, loaded in self._store(ids, _remap_instances):
                await self._report(part, loaded, Instance.title)
            self.listener.progressed(0, done := done + len(ids))
            gc.collect(0)
        await self._connect_authorities()
        await self._analyse()
        await self._run_steps((*finishing.AFTER_REMAP, *finishing.AFTER_EVERY_LOAD))
        return self.summary

    async def _pages(self, key: Any, *conditions: Any) -> AsyncIterator[list[int]]:
        """Yield a table's keys in order, a batch at a time."""
        query, last = select(key).where(*conditions).order_by(key).limit(RECORDS_AT_ONCE), 0
        while ids := [id for (id,) in await self.database.rows(query.where(key > last))]:
            yield ids
            last = ids[-1]

    async def _with_connected(self, instance_ids: set[int]) -> set[int]:
        """Add the instances that share a work or a grouping key with these, however indirectly.

        They must be revised together. If one edition had today's keys while another still had the old ones, their work
        could be split for a while, and lose its id or a cataloguer's edits when it was joined again.
        """
        found, new = {*instance_ids}, instance_ids
        while new and len(found) < _MOST_CONNECTED:
            ends = WorkClaim.work_id, WorkClaim.original_id
            works = union(*(select(end).where(among(WorkClaim.instance_id, new)) for end in ends)).cte()
            keys = select(ClaimKey.key).where(among(ClaimKey.instance_id, new)).correlate(None)
            by_work = (select(WorkClaim.instance_id).where(end.in_(select(works))) for end in ends)
            connected = union(select(ClaimKey.instance_id).where(ClaimKey.key.in_(keys)), *by_work)
            new = {id for (id,) in await self.database.rows(connected)} - found
            found |= new
        return found

    async def _report(self, ids: Sequence[int], loaded: Loaded | str, name: Any) -> None:
        """Count a batch's records. One that was refused is reported under its value in the column `name`."""
        if isinstance(loaded, str):
            self.summary.count("refused")
            for (label,) in await self.database.rows(select(name).where(name.class_.id == ids[0])):
                self.listener.noted(STORED_RECORDS, f"“{label[:80]}”", "refused", loaded)
            return
        for verdict in loaded.verdicts:
            self.summary.count(verdict)
        for arrival, warning in loaded.warnings:
            self.listener.noted(STORED_RECORDS, arrival.record.position, "warning", warning)


async def _remap_instances(connection: ConnectionOrSession, changes: ChangeSet, ids: Sequence[int], run: int) -> Loaded:
    matcher = Rematcher(run)
    return await load_batch(connection, changes, await matcher.read(connection, ids), run, matcher)


async def _remap_authorities(
    connection: ConnectionOrSession, changes: ChangeSet, ids: Sequence[int], run: int
) -> Loaded:
    arrivals = []
    row: Any
    for row in await connection.execute(select(AuthorityRecord.__table__).where(among(AuthorityRecord.id, ids))):
        stored = AUTHORITIES.decode(row.description)
        if (authority := describe_authority_again(row.source, stored)) != stored:
            arrivals.append(AuthorityArrival(AuthorityEntry(row.position, authority, row.syntax, row.source), row.file))
    loaded = await load_authorities(connection, changes, arrivals, run) if arrivals else Loaded([])
    loaded.verdicts += [Verdict.UNCHANGED] * (len(ids) - len(arrivals))
    return loaded
