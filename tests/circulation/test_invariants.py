"""Random days at three libraries, checked after every step against rules that are written here anew."""

import asyncio
import random
from collections import Counter

import pytest
from sqlalchemy import select

from stackroom.models.core import clock
from stackroom.models.tables import Hold, Instance, Item, Loan, Notification
from stackroom.services.storage import global_id


class World:
    def __init__(self, library, seed):
        self.library, self.random = library, random.Random(seed)
        self.seen = Counter()

    async def built(self):
        library = self.library
        library.pass_time()
        self.branches = [
            await library.branch(name, timeZone=zone)
            for name, zone in zip("ABC", ("UTC", "Asia/Tokyo", "America/Lima"), strict=True)
        ]
        self.members = [await library.member(self.branches[n % 3]) for n in range(6)]
        first, second = [await library.copy(self.branches[n], title) for n, title in enumerate(("Emma", "Kim"))]
        twin = await library.copy(self.branches[1], instanceId=first.instance)
        twin.work = first.work
        self.copies = [first, second, twin, await library.copy(self.branches[2], workId=first.work)]
        await self.read()
        return self

    async def read(self):
        for name, model in (("items", Item), ("holds", Hold), ("loans", Loan), ("instances", Instance)):
            setattr(
                self,
                name,
                {row.id: row for row in await self.library.database.rows(select(model.__table__).order_by(model.id))},
            )

    def wants(self, hold, item):
        return (
            item.id == hold.wanted_item_id
            or item.instance_id == hold.instance_id
            or self.instances[item.instance_id].work_id == hold.work_id
        )

    def in_line(self, item):
        return [
            hold
            for hold in self.holds.values()
            if hold.status == "waiting" and not hold.is_paused and self.wants(hold, item)
        ]

    async def step(self):
        choose, admin = self.random.choice, self.library.admin
        copy, member, branch = choose(self.copies), choose(self.members), choose(self.branches)
        hold = global_id(Hold, choose([id for id, it in self.holds.items() if not it.closed_at] or [1]))
        loan = global_id(Loan, choose([id for id, it in self.loans.items() if not it.closed_at] or [1]))
        scan = {"barcode": copy.barcode, "libraryId": branch}
        target = choose([{"workId": copy.work}, {"instanceId": copy.instance}, {"itemId": copy.id}])
        steps = {
            "itemCheckOut": (5, {"input": scan | {"cardNumber": member.card}}),
            "itemCheckIn": (10, {"input": scan | {"isRepaired": True}}),
            "holdPlace": (5, {"input": {"cardNumber": member.card, "pickupLibraryId": branch, **target}}),
            "holdUpdate": (1, {"id": hold, "input": {"pickupLibraryId": branch}}),
            **dict.fromkeys(("holdCancel", "holdPause", "holdResume"), (1.5, {"id": hold})),
            **dict.fromkeys(("loanRenew", "loanClaimReturned"), (0.5, {"id": loan})),
            **dict.fromkeys(("itemMarkLost", "itemMarkDamaged"), (0.5, {"input": scan})),
            "jump": (2, None),
        }
        (name,) = self.random.choices([*steps], [weight for weight, _ in steps.values()])
        if name == "jump":
            self.library.pass_time(days=self.random.randrange(1, 12))
            await self.library.sweep()
            return None
        result = await admin.attempt(name, **steps[name][1])
        assert result.errors == []
        return copy.barcode if name == "itemCheckIn" else None

    def given(self, item):
        return [hold for hold in self.holds.values() if hold.item_id == item.id and not hold.closed_at]

    def check_copies(self):
        for item in self.items.values():
            loans = [loan for loan in self.loans.values() if loan.item_id == item.id and not loan.closed_at]
            given = self.given(item)
            assert len(loans) == (item.status == "on_loan")
            assert [hold.status for hold in given] in {
                "on_hold_shelf": [["ready"]],
                "in_transit": [["in_transit"], []],
            }.get(item.status, [[]])
            goes_to = given[0].library_id if given else item.library_id if item.status == "in_transit" else None
            assert item.destination_id == goes_to

    def check(self, holds_before, items_before, scanned):
        self.check_copies()
        for item in self.items.values():
            given = self.given(item)
            was_passed_on = any(hold.item_id == item.id and not hold.closed_at for hold in holds_before.values())
            if not given and item.status in ("available", "in_transit") and (was_passed_on or item.barcode == scanned):
                assert self.in_line(item) == []
            for hold in given:
                assert self.wants(hold, item)
                if holds_before[hold.id].item_id != item.id:
                    assert [other.id for other in self.in_line(item) if other.id < hold.id] == []
                if hold.status == "ready" and items_before[item.id].status != "on_hold_shelf":
                    assert item.barcode == scanned
        for hold in self.holds.values():
            self.seen[hold.status] += 1
            assert (hold.status == "ready") == bool(hold.pick_up_by)
            assert (hold.status == "fulfilled") == bool(hold.loan_id)
            assert hold.status != "waiting" or hold.item_id is None
            if hold.id in holds_before and holds_before[hold.id].closed_at:
                assert hold.status == holds_before[hold.id].status
        assert all(loan.lent_at < loan.due_at and loan.lent_at <= clock.now() for loan in self.loans.values())


@pytest.mark.parametrize("seed", range(3))
async def test_no_invariant_breaks(library, seed):
    world = await World(library, seed).built()
    for _ in range(250):
        before = world.holds, world.items
        scanned = await world.step()
        await world.read()
        world.check(*before, scanned)

    assert len(world.seen) == 6
    notices = await library.database.rows(
        select(Notification.person_id, Notification.loan_id, Notification.hold_id, Notification.occasion)
    )
    assert len(notices) == len(set(notices)) > 0


async def test_no_invariant_breaks_when_twelve_desks_work_at_once(library):
    world = await World(library, 7).built()
    for _ in range(12):
        await asyncio.gather(*(world.step() for _ in range(12)))
        await world.read()
        world.check_copies()

    open_holds = [
        (it.person_id, it.work_id, it.instance_id, it.wanted_item_id) for it in world.holds.values() if not it.closed_at
    ]
    assert len(open_holds) == len({*open_holds})
    assert min(len(world.holds), len(world.loans)) > 1
