"""Deciding whether each record is new, a new version of one that we hold, or one that we have seen."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import Any, NamedTuple

from sqlalchemy import select

from ...formats.records import Copy, Description
from ...models.keys import among
from ...models.tables import RecordKey, SourceRecord
from ..bulk import Values, bytea, insert_rows, update_rows
from ..database import Executor
from .batches import Prepared, unpack_description
from .keys import RecordKeys

_MOST_SUPERSEDED = 1_000


class Verdict(StrEnum):
    CREATED = auto()
    UPDATED = auto()
    UNCHANGED = auto()


class Arrival(NamedTuple):
    record: Prepared
    file: int
    """A random mark of the file in this run."""


@dataclass(eq=False)
class Version:
    """An instance's record, as stored and as it is after this batch."""

    instance_id: int
    old: Description | None
    new: Description
    digest: str
    superseded: list[str]
    run: int
    file: int
    arrival: Arrival | None = None
    """The record that gave `new`, if it came in this batch."""
    copies: list[tuple[Arrival, tuple[Copy, ...]]] = field(default_factory=list)
    """The copies of each record that is new to us, since a rival version may list another library's."""
    new_keys: set[str] = field(default_factory=set)


class Matcher:
    def __init__(self, run: int) -> None:
        self.run = run
        self.by_key: defaultdict[str, list[Version]] = defaultdict(list)
        self.touched: dict[Version, None] = {}
        self.stale: list[Arrival] = []
        """Records that were older than the version we hold."""

    async def match(self, executor: Executor, arrivals: Sequence[Arrival]) -> list[Verdict]:
        keys = [arrival.record.record_keys for arrival in arrivals]
        await self._load(executor, {key for groups in keys for group in groups for key in group})
        return [*map(self._judge, arrivals)]

    async def _load(self, executor: Executor, keys: set[str]) -> None:
        stored = SourceRecord
        query = select(RecordKey.key, stored.instance_id, stored.description, stored.digest, stored.superseded)
        query = query.add_columns(stored.run, stored.file).join(stored, stored.instance_id == RecordKey.instance_id)
        versions: dict[int, Version] = {}
        row: Any
        for row in await executor.execute(query.where(among(RecordKey.key, keys)).order_by(stored.instance_id)):
            if row.instance_id not in versions:
                description = unpack_description(row.description)
                versions[row.instance_id] = Version(row.instance_id, description, description, *row[3:])
            self.by_key[row.key].append(versions[row.instance_id])

    def _find(self, arrival: Arrival, keys: RecordKeys) -> Version | None:
        it = arrival.record.description
        found = [version for key in keys.own for version in self.by_key[key]]
        for version in (version for key in keys.bare for version in self.by_key[key]):
            if not it.agency or version.new.agency in (None, it.agency):
                found.append(version)
        for version in (version for key in keys.shared for version in self.by_key[key]):
            held = version.new
            # One catalogue that gives two records two numbers means two things, whatever else they share.
            is_one_catalogue = version.file == arrival.file or (it.agency and it.agency == held.agency)
            if not (is_one_catalogue and it.control_number != held.control_number):
                found.append(version)
        digest = arrival.record.digest
        seen = (version for version in found if digest == version.digest or digest in version.superseded)
        return next(seen, found[0] if found else None)

    def _judge(self, arrival: Arrival) -> Verdict:
        record, keys = arrival.record, arrival.record.record_keys
        version = self._find(arrival, keys)
        verdict = Verdict.UNCHANGED
        if version is None:
            version = Version(0, None, record.description, record.digest, [], self.run, arrival.file, arrival)
            verdict = Verdict.CREATED
        elif record.digest == version.digest:
            # A rival later in this run supersedes it just as if this run had written it.
            version.run = self.run
            return verdict
        elif record.digest in version.superseded:
            return verdict
        elif _is_older(record.description, version.new):
            version.superseded = [*version.superseded[-_MOST_SUPERSEDED:], record.digest]
            self.stale.append(arrival)
        else:
            if version.run == self.run:
                version.superseded = [*version.superseded[-_MOST_SUPERSEDED:], version.digest]
            version.new, version.digest, version.arrival = record.description, record.digest, arrival
            version.run, version.file = self.run, arrival.file
            verdict = Verdict.UPDATED
        self.touched[version] = None
        version.copies.append((arrival, record.description.copies))
        for key in (key for group in keys for key in group if version not in self.by_key[key]):
            self.by_key[key].append(version)
            version.new_keys.add(key)
        return verdict

    async def save(self, executor: Executor) -> None:
        """Store the records, once every new instance has its id."""
        written = [version for version in self.touched if version.arrival]
        await insert_rows(executor, SourceRecord, [_row(version) for version in written if version.old is None])
        await update_rows(executor, SourceRecord, [_row(version) for version in written if version.old])
        kept = {version for versions in self.by_key.values() for version in versions if not version.arrival}
        marks = [{"instance_id": it.instance_id, "superseded": it.superseded, "run": it.run} for it in kept]
        await update_rows(executor, SourceRecord, marks)
        keys = [{"key": key, "instance_id": it.instance_id} for it in self.touched for key in it.new_keys]
        await insert_rows(executor, RecordKey, keys)


def _is_older(arriving: Description, held: Description) -> bool:
    return bool(arriving.revised_at and held.revised_at and arriving.revised_at < held.revised_at)


def _row(version: Version) -> Values:
    assert version.arrival
    record = version.arrival.record
    return {
        "instance_id": version.instance_id,
        "syntax": record.syntax,
        "source": bytea(record.packed_source),
        "description": bytea(record.packed_description),
        "digest": version.digest,
        "superseded": version.superseded,
        "run": version.run,
        "file": version.file,
    }
