"""Grouping a batch's claims together with the stored claims that they could share a work with."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import select

from ....formats.records import Description
from ....models.core.keys import among
from ....models.tables import ClaimKey, SourceRecord, Work, WorkClaim
from ...grouping.claims import Claim, Placement
from ...grouping.clusters import sole
from ...grouping.links import is_supported
from ...grouping.originals import follow_links
from ...grouping.placement import place
from ...storage import ConnectionOrSession, Values, delete_rows, insert_rows, new_ids
from ..reading.batches import unpack_description
from ..reading.keys import claim_keys, claims_of
from ..records.matching import Version
from .handmade import adopt_handmade, settle
from .merged_authors import MergedAuthors
from .originals import present_originals, translation_links, works_made_by_hand

WORK, ORIGINAL = 0, 1
"""The two slots of `AssignedClaim.seats`: the id of the claim's work and, for a translation, that of its original."""


@dataclass(eq=False)
class AssignedClaim:
    """One claim of an instance's record, with the work and the original to which it is assigned."""

    instance_id: int
    position: int
    claim: Claim
    work_ids: list[int | None] = field(default_factory=lambda: [None, None])
    is_detached: bool = False
    """A cataloguer took its work away, so it is left out of grouping."""
    keys: set[int] = field(default_factory=set)


Assignment = tuple[AssignedClaim, int]


class Regrouping:
    """The claims of every instance concerned, as they were and as they now are."""

    def __init__(self, connection: ConnectionOrSession) -> None:
        self.connection = connection
        self.descriptions: dict[int, tuple[Description | None, Description]] = {}
        self.before: dict[int, list[AssignedClaim]] = {}
        self.after: dict[int, list[AssignedClaim]] = {}
        self.new_works: set[int] = set()
        self.settled: set[int] = set()
        self._rewritten: set[int] = set()
        self._authors = MergedAuthors(connection)
        self._links: set[tuple[int, int]] = set()

    async def run(self, versions: Sequence[Version], relinked: Collection[int] = ()) -> None:
        """Assign the new versions' claims, and all that are connected to them, to works.

        `relinked` are stored instances that have gained or lost a link to an original or a translation.
        """
        await self._load([*relinked, *(version.instance_id for version in versions if version.old)])
        active = [assigned for version in versions for assigned in self._revise(version)]
        active += [self.after[id][0] for id in sorted(relinked) if id in self.after]
        left = [assigned for id in self._rewritten for assigned in self.before.get(id, ())]
        active = await self._with_neighbours(active, {key for assigned in left for key in assigned.keys})
        active = [assigned for assigned in active if not assigned.is_detached]
        held = {id for assigned in (*active, *left) for id in assigned.work_ids if id}
        self.settled = {*await self.connection.scalars(select(Work.id).where(among(Work.id, held), Work.is_settled))}
        await self._assign(self._groups(active))
        # A settled work may also hold claims that share no key with these; they help to describe it.
        await self.load_works(self.settled)

    async def load_works(self, ids: Collection[int]) -> None:
        claiming = among(WorkClaim.work_id, ids) | among(WorkClaim.original_id, ids)
        await self._load(await self.connection.scalars(select(WorkClaim.instance_id).where(claiming)))

    async def _load(self, instance_ids: Iterable[int]) -> None:
        ids = {*instance_ids} - self.descriptions.keys()
        if not ids:
            return
        query = select(SourceRecord.instance_id, SourceRecord.description).where(among(SourceRecord.instance_id, ids))
        for id, packed in await self.connection.execute(query):
            description = unpack_description(packed)
            self.descriptions[id] = description, description
            self.before[id] = [AssignedClaim(id, *numbered) for numbered in enumerate(claims_of(description))]
        row: Any
        for row in await self.connection.execute(select(WorkClaim.__table__).where(among(WorkClaim.instance_id, ids))):
            assigned = self.before[row.instance_id][row.position]
            assigned.work_ids, assigned.is_detached = [row.work_id, row.original_id], row.work_id is None
        for row in await self.connection.execute(select(ClaimKey.__table__).where(among(ClaimKey.instance_id, ids))):
            self.before[row.instance_id][row.position].keys.add(row.key)
        for id in ids & self.before.keys():
            self.after[id] = [
                AssignedClaim(id, it.position, it.claim, [*it.work_ids], it.is_detached, it.keys)
                for it in self.before[id]
            ]

    def _revise(self, version: Version) -> list[AssignedClaim]:
        """Return the claims of a new version. Each starts in the works of the claim that it replaces."""
        id = version.instance_id
        self._rewritten.add(id)
        self.descriptions[id] = version.old, version.new
        self.after[id] = [AssignedClaim(id, *numbered) for numbered in enumerate(claims_of(version.new))]

        def name(assigned: AssignedClaim) -> Hashable:
            claim = assigned.claim
            return claim.is_main or (claim.work.title, claim.work.parts, claim.is_inferred and claim.work.credits)

        earlier: defaultdict[Hashable, list[AssignedClaim]] = defaultdict(list)
        for assigned in self.before.get(id, ()):
            earlier[name(assigned)].append(assigned)
        for assigned, keys in zip(self.after[id], version.claim_keys, strict=True):
            assigned.keys = keys
            if earlier and (replaced := earlier[name(assigned)]):
                previous = replaced.pop(0)
                assigned.work_ids, assigned.is_detached = [*previous.work_ids], previous.is_detached
        return self.after[id]

    async def _with_neighbours(self, claims: list[AssignedClaim], keys: set[int]) -> list[AssignedClaim]:
        """Return these claims, and the stored ones that keys, links or merged authors connect to them, however
        indirectly.
        """
        found = dict.fromkeys(claims)
        asked: set[int] = set()
        while claims:
            keys = keys.union(*(assigned.keys for assigned in claims)) - asked
            asked |= keys
            query = select(ClaimKey.instance_id, ClaimKey.position).where(among(ClaimKey.key, keys))
            places: list[tuple[int, int]] = [*await self.connection.execute(query)] if keys else []
            places += await self._authors.other_claims(assigned.claim for assigned in claims)
            stored = [it.instance_id for it in claims if it.position == 0 and it.instance_id in self.before]
            links = await translation_links(self.connection, stored)
            self._links |= links
            places += [(id, 0) for ends in links for id in ends]
            await self._load(id for id, _ in places)
            unchanged = sorted((id, at) for id, at in places if id in self.before and id not in self._rewritten)
            reached = (self.after[id][at] for id, at in unchanged)
            claims = [assigned for assigned in dict.fromkeys(reached) if assigned not in found]
            found |= dict.fromkeys(claims)
        return [*found]

    def _groups(self, active: list[AssignedClaim]) -> list[list[Assignment]]:
        """Apply the grouping rules, and return the claims of each work."""
        claims, keys = {it: it.claim for it in active}, {it: it.keys for it in active}
        for component in [*_components(keys)] if self._authors.names else ():
            for assigned, claim in zip(component, self._authors.renamed([it.claim for it in component]), strict=True):
                if claim is not assigned.claim:
                    claims[assigned], keys[assigned] = claim, assigned.keys | claim_keys(claim)
        placed: dict[AssignedClaim, Placement] = {}
        for number, component in enumerate(_components(keys)):
            for assigned, (work, original) in zip(component, place([claims[it] for it in component]), strict=True):
                placed[assigned] = Placement((number, work), None if original is None else (number, original))
        main = {assigned.instance_id: at for at, assigned in enumerate(placed) if assigned.position == 0}
        links = [(main[near], main[far]) for near, far in self._links if near in main and far in main]
        placements = follow_links([assigned.claim for assigned in placed], [*placed.values()], links)
        groups: defaultdict[Hashable, list[Assignment]] = defaultdict(list)
        for assigned, placement in zip(placed, placements, strict=True):
            groups[placement.work].append((assigned, WORK))
            if placement.original is not None:
                groups[placement.original].append((assigned, ORIGINAL))
            else:
                assigned.work_ids[ORIGINAL] = None
        return [*groups.values()]

    async def _chosen_originals(self, groups: list[list[Assignment]]) -> dict[int, int]:
        """Choose works, by group, for the originals that no record describes.

        Such an original gives way to the hand-made one that its translations link to, or to the work that a cataloguer
        has moved them all under.
        """
        unheld = {
            index: [assigned for assigned, slot in group if slot == ORIGINAL and assigned.work_ids[ORIGINAL]]
            for index, group in enumerate(groups)
            if not any(slot == WORK and assigned.claim.is_main and assigned.work_ids[WORK] for assigned, slot in group)
        }
        translations = {id for stored in unheld.values() for assigned in stored if (id := assigned.work_ids[WORK])}
        present = await present_originals(self.connection, translations)
        by_hand = await works_made_by_hand(self.connection, {far for _, far in self._links} - self.before.keys())
        linked = {near: work for near, far in sorted(self._links) if (work := by_hand.get(far))}
        chosen = {}
        for index, stored in unheld.items():
            moved_to = stored and sole(present.get(it.work_ids[WORK] or 0) for it in stored)
            if moved_to and all(it.work_ids[ORIGINAL] != moved_to for it in stored):
                chosen[index] = moved_to
            elif stored and (work := sole(linked[it.instance_id] for it in stored if it.instance_id in linked)):
                chosen[index] = work
        await settle(self.connection, [*chosen.values()])
        self.settled.update(chosen.values())
        return chosen

    async def _assign(self, groups: list[list[Assignment]]) -> None:
        """Give each group the work that most of its claims already have, a held one first, so that ids last."""
        chosen = await self._chosen_originals(groups)
        unsupported = {
            index
            for index, group in enumerate(groups)
            if group[0][0].claim.is_inferred and not is_supported((it.instance_id, it.claim) for it, _ in group)
        }
        candidates = []
        for index, group in enumerate(groups):
            if counts := Counter(id for assigned, slot in group if (id := assigned.work_ids[slot])):
                held = {assigned.work_ids[WORK] for assigned, slot in group if slot == WORK and assigned.claim.is_main}
                for id, count in counts.items():
                    candidates.append((id not in self.settled, id not in held, -count, id, index))
        taken: set[int] = set()
        for is_free, _, _, id, index in sorted(candidates):
            if index not in chosen and not (is_free and (id in taken or index in unsupported)):
                chosen[index] = id
                taken.add(id)
        unplaced = [index for index in range(len(groups)) if index not in chosen]
        claims = [next((it.claim for it, slot in groups[index] if slot == WORK), None) for index in unplaced]
        for index, adopted in zip(unplaced, await adopt_handmade(self.connection, claims), strict=True):
            if adopted:
                chosen[index] = adopted
                self.settled.add(adopted)
        unplaced = [index for index in unplaced if index not in chosen and index not in unsupported]
        created = await new_ids(self.connection, Work, len(unplaced))
        self.new_works.update(created)
        chosen.update(zip(unplaced, created, strict=True))
        for index, group in enumerate(groups):
            for assigned, slot in group:
                if assigned.work_ids[slot] not in self.settled:
                    assigned.work_ids[slot] = chosen.get(index)

    def moved(self) -> Iterator[int]:
        """Yield the instances whose claims have changed, or have moved to other works."""
        for id, claims in self.after.items():
            if id in self._rewritten or [it.work_ids for it in claims] != [it.work_ids for it in self.before[id]]:
                yield id

    async def save(self) -> None:
        """Store the claims, once their works and instances are stored."""
        moved = [*self.moved()]
        await delete_rows(self.connection, WorkClaim, [{"instance_id": id} for id in moved if id in self.before])
        rewritten = self._rewritten & self.before.keys()
        await delete_rows(self.connection, ClaimKey, [{"instance_id": id} for id in rewritten])
        claims: list[Values] = []
        keys: list[Values] = []
        for assigned in (assigned for id in moved for assigned in self.after[id]):
            at = {"instance_id": assigned.instance_id, "position": assigned.position}
            # A source that is still waiting for its work has no row, since a row without a work means "detached".
            if assigned.work_ids[WORK] or assigned.is_detached:
                claims.append({**at, "work_id": assigned.work_ids[WORK], "original_id": assigned.work_ids[ORIGINAL]})
            if assigned.instance_id in self._rewritten:
                keys += [{**at, "key": key} for key in assigned.keys]
        await insert_rows(self.connection, WorkClaim, claims)
        await insert_rows(self.connection, ClaimKey, keys)


def _components(keys: Mapping[AssignedClaim, set[int]]) -> Iterator[list[AssignedClaim]]:
    """Divide claims into the sets that shared keys connect."""
    by_key: defaultdict[int, list[AssignedClaim]] = defaultdict(list)
    for assigned, own in keys.items():
        for key in own:
            by_key[key].append(assigned)
    seen: set[AssignedClaim] = set()
    for first in keys:
        if first not in seen:
            seen.add(first)
            component = [first]
            for assigned in component:
                reached = [other for key in keys[assigned] for other in by_key.pop(key, ())]
                component += [other for other in dict.fromkeys(reached) if other not in seen]
                seen.update(reached)
            yield component
