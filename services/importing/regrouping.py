"""Grouping a batch's claims together with the stored claims that they could share a work with."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import ColumnElement, select

from ...formats.records import Description
from ...models.keys import among
from ...models.tables import ClaimKey, SourceRecord, Work, WorkClaim
from ..bulk import Values, delete_rows, insert_rows, new_ids
from ..database import Executor
from ..grouping.claims import Claim
from ..grouping.placement import place
from .batches import unpack_description
from .handmade import adopt_handmade
from .keys import claims_of
from .matching import Version

WORK, ORIGINAL = 0, 1
"""A claim has two seats: in its work and, for a translation, in its original."""


@dataclass(eq=False)
class Seated:
    instance_id: int
    position: int
    claim: Claim
    seats: list[int | None] = field(default_factory=lambda: [None, None])
    is_detached: bool = False
    """A cataloguer took its work away, so it is left out of grouping."""
    keys: set[int] = field(default_factory=set)


Seat = tuple[Seated, int]


class Regrouping:
    """The claims of every instance concerned, as they were and as they now are."""

    def __init__(self, executor: Executor) -> None:
        self.executor = executor
        self.descriptions: dict[int, tuple[Description | None, Description]] = {}
        self.before: dict[int, list[Seated]] = {}
        self.after: dict[int, list[Seated]] = {}
        self.new_works: set[int] = set()
        self.settled: set[int] = set()
        self._rewritten: set[int] = set()

    async def run(self, versions: Sequence[Version]) -> None:
        await self._load(version.instance_id for version in versions if version.old)
        active = [seated for version in versions for seated in self._revise(version)]
        left = [seated for id in self._rewritten for seated in self.before.get(id, ())]
        active += await self._neighbours({key for seated in (*active, *left) for key in seated.keys})
        active = [seated for seated in active if not seated.is_detached]
        held = {id for seated in (*active, *left) for id in seated.seats if id}
        self.settled = {*await self.executor.scalars(select(Work.id).where(among(Work.id, held), Work.is_settled))}
        await self._assign([group for component in _components(active) for group in self._groups(component)])
        # A settled work may also hold claims that share no key with these; they count towards its facts.
        await self._load_where(among(WorkClaim.work_id, self.settled) | among(WorkClaim.original_id, self.settled))

    async def _load_where(self, condition: ColumnElement[bool]) -> None:
        await self._load(await self.executor.scalars(select(WorkClaim.instance_id).where(condition)))

    async def _load(self, instance_ids: Iterable[int]) -> None:
        ids = {*instance_ids} - self.descriptions.keys()
        if not ids:
            return
        query = select(SourceRecord.instance_id, SourceRecord.description).where(among(SourceRecord.instance_id, ids))
        for id, packed in await self.executor.execute(query):
            description = unpack_description(packed)
            self.descriptions[id] = description, description
            self.before[id] = [Seated(id, *numbered) for numbered in enumerate(claims_of(description))]
        row: Any
        for row in await self.executor.execute(select(WorkClaim.__table__).where(among(WorkClaim.instance_id, ids))):
            seated = self.before[row.instance_id][row.position]
            seated.seats, seated.is_detached = [row.work_id, row.original_id], row.work_id is None
        for row in await self.executor.execute(select(ClaimKey.__table__).where(among(ClaimKey.instance_id, ids))):
            self.before[row.instance_id][row.position].keys.add(row.key)
        for id in ids:
            self.after[id] = [
                Seated(id, it.position, it.claim, [*it.seats], it.is_detached, it.keys) for it in self.before[id]
            ]

    def _revise(self, version: Version) -> list[Seated]:
        """The claims of a new version. Each starts in the seat of the claim that it replaces."""
        id = version.instance_id
        self._rewritten.add(id)
        self.descriptions[id] = version.old, version.new
        self.after[id] = [Seated(id, *numbered) for numbered in enumerate(claims_of(version.new))]

        def name(seated: Seated) -> Hashable:
            return seated.claim.is_main or (seated.claim.work.title, seated.claim.work.parts)

        earlier: defaultdict[Hashable, list[Seated]] = defaultdict(list)
        for seated in self.before.get(id, ()):
            earlier[name(seated)].append(seated)
        for seated, keys in zip(self.after[id], version.claim_keys, strict=True):
            seated.keys = keys
            if earlier and (twins := earlier[name(seated)]):
                twin = twins.pop(0)
                seated.seats, seated.is_detached = [*twin.seats], twin.is_detached
        return self.after[id]

    async def _neighbours(self, keys: set[int]) -> list[Seated]:
        """The stored claims that are connected to these keys, however indirectly."""
        found: dict[Seated, None] = {}
        asked: set[int] = set()
        while keys := keys - asked:
            asked |= keys
            query = select(ClaimKey.instance_id, ClaimKey.position).where(among(ClaimKey.key, keys))
            places = [row for row in await self.executor.execute(query) if row.instance_id not in self._rewritten]
            await self._load(id for id, _ in places)
            found |= dict.fromkeys(self.after[id][position] for id, position in sorted(places))
            keys = {key for seated in found for key in seated.keys}
        return [*found]

    def _groups(self, component: list[Seated]) -> Iterable[list[Seat]]:
        groups: defaultdict[Hashable, list[Seat]] = defaultdict(list)
        for seated, placement in zip(component, place([seated.claim for seated in component]), strict=True):
            groups[placement.work].append((seated, WORK))
            if placement.original is not None:
                groups[placement.original].append((seated, ORIGINAL))
            else:
                seated.seats[ORIGINAL] = None
        return groups.values()

    async def _assign(self, groups: list[list[Seat]]) -> None:
        """Give each group the work that most of its claims already have, so that ids last."""
        bids = [
            (id not in self.settled, -count, id, index)
            for index, group in enumerate(groups)
            for id, count in Counter(seated.seats[seat] for seated, seat in group).items()
            if id
        ]
        chosen: dict[int, int] = {}
        taken: set[int] = set()
        for is_free, _, id, index in sorted(bids):
            if index not in chosen and not (is_free and id in taken):
                chosen[index] = id
                taken.add(id)
        homeless = [index for index in range(len(groups)) if index not in chosen]
        claims = [next((seated.claim for seated, seat in groups[index] if seat == WORK), None) for index in homeless]
        for index, adopted in zip(homeless, await adopt_handmade(self.executor, claims), strict=True):
            if adopted:
                chosen[index] = adopted
                self.settled.add(adopted)
        homeless = [index for index in homeless if index not in chosen]
        created = await new_ids(self.executor, Work, len(homeless))
        self.new_works.update(created)
        chosen.update(zip(homeless, created, strict=True))
        for index, group in enumerate(groups):
            for seated, seat in group:
                if seated.seats[seat] not in self.settled:
                    seated.seats[seat] = chosen[index]

    def moved(self) -> Iterator[int]:
        """The instances whose claims have changed or changed seats."""
        for id, claims in self.after.items():
            if id in self._rewritten or [it.seats for it in claims] != [it.seats for it in self.before[id]]:
                yield id

    async def save(self) -> None:
        """Store the claims, once their works and instances are stored."""
        moved = [*self.moved()]
        await delete_rows(self.executor, WorkClaim, [{"instance_id": id} for id in moved if id in self.before])
        await delete_rows(self.executor, ClaimKey, [{"instance_id": id} for id in self._rewritten & self.before.keys()])
        claims: list[Values] = []
        keys: list[Values] = []
        for seated in (seated for id in moved for seated in self.after[id]):
            at = {"instance_id": seated.instance_id, "position": seated.position}
            claims.append({**at, "work_id": seated.seats[WORK], "original_id": seated.seats[ORIGINAL]})
            if seated.instance_id in self._rewritten:
                keys += [{**at, "key": key} for key in seated.keys]
        await insert_rows(self.executor, WorkClaim, claims)
        await insert_rows(self.executor, ClaimKey, keys)


def _components(claims: list[Seated]) -> Iterator[list[Seated]]:
    by_key: defaultdict[int, list[Seated]] = defaultdict(list)
    for seated in claims:
        for key in seated.keys:
            by_key[key].append(seated)
    seen: set[Seated] = set()
    for first in claims:
        if first not in seen:
            seen.add(first)
            component = [first]
            for seated in component:
                reached = [other for key in seated.keys for other in by_key.pop(key, ())]
                component += [other for other in dict.fromkeys(reached) if other not in seen]
                seen.update(reached)
            yield component
