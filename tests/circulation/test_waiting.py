"""A scan waits only for work on its own member, copy or hold queue."""

import asyncio
import random
from unittest.mock import patch

import psycopg
import pytest
from sqlalchemy import text

from stackroom.models import tables as db
from stackroom.models.core.viewer import OPERATOR
from stackroom.services.circulation.queue import pullable, to_pull
from stackroom.services.storage import global_id, parse_id
from stackroom.services.writing import run_transaction
from support.acquisitions import buyer, deliver, order
from support.pausing import PATIENCE_SECONDS, paused, until_waiting_or_done
from support.records import record

PULL_LIST = """query($id: ID!, $first: Int, $after: String) { pullList(libraryId: $id, first: $first, after: $after) {
    nodes { id } pageInfo { endCursor } } }"""


async def serve(library, copy, member):
    """What a desk does for one member. It would not end if it waited for the paused work."""
    async with asyncio.timeout(PATIENCE_SECONDS):
        loan = await library.lend(copy, member)
        await member.do("loanRenew", id=loan.id)
        assert await library.scan(copy) == "RESHELVE"


@pytest.mark.parametrize("job", ["delivery", "check-out", "write-off", "import", "sweep", "erasure"])
async def test_a_desk_goes_on_beside_other_work(library, job):
    shop = await buyer(library)
    copy, member, other = await library.copy(shop.here), *[await library.member(shop.here) for _ in range(2)]
    twin = await library.copy(shop.here, instanceId=copy.instance)
    if job == "sweep":
        await library.lend(twin, other)
        library.pass_time(days=40)
    line = {"instanceId": copy.instance, "quantity": 2, "unitPrice": "1"}
    start = {
        "delivery": lambda: deliver(shop, None, line, contractId=shop.contract),
        "check-out": lambda: library.lend(twin, other),
        "write-off": lambda: shop.staff.create("writeOff", itemIds=[twin.id], reason="Worn"),
        "import": lambda: library.import_records(record("1", "Kim")),
        "sweep": library.sweep,
        "erasure": lambda: library.admin.do("personErase", id=other.person),
    }[job]

    async with paused(start(), only_action="dun" if job == "sweep" else None):
        await serve(library, copy, member)


async def test_acquisitions_go_on_beside_a_cataloguer(library):
    shop = await buyer(library)
    copy = await library.copy(shop.here)
    async with paused(library.admin.create("work", title="Kim")), asyncio.timeout(PATIENCE_SECONDS):
        placed, (line,) = await order(shop, {"instanceId": copy.instance, "unitPrice": "1"})
        _, ((delivered,),) = await deliver(shop, placed, {"orderLineId": line})
    assert delivered.status == "AVAILABLE"


async def test_cataloguers_are_told_of_a_dry_run_and_hold_up_nobody(library):
    here = await library.branch()
    copy, member = await library.copy(here), await library.member(here)

    async with paused(library.import_records(record("1", "Kim"), dry_run=True)):
        creating = [library.admin.attempt("workCreate", input={"title": "Nana"}) for _ in range(12)]
        cataloguers = [*map(asyncio.ensure_future, creating)]
        await until_waiting_or_done(library, *cataloguers)
        await serve(library, copy, member)
        assert library.database.writes.pool.checkedout() <= 3
        await library.member(here)
        results = await asyncio.wait_for(asyncio.gather(*cataloguers), PATIENCE_SECONDS)

    assert {(result.error_codes[0], result.errors[0]["message"].partition(",")[0]) for result in results} == {
        ("LIMIT_EXCEEDED", "An import is using these records")
    }
    await library.admin.create("work", title="Nana")


async def test_a_cataloguer_outwaits_a_colleague(library):
    with patch("stackroom.services.writing.attempts._REQUEST_WAIT_SECONDS", 0.1):
        async with paused(library.admin.create("work", title="Kim")):
            waiting = [asyncio.ensure_future(library.admin.create("work", title="Nana")) for _ in range(4)]
            await asyncio.sleep(0.4)
        assert len({*await asyncio.gather(*waiting)}) == 4


async def test_a_dry_run_that_would_change_a_member_does_not_keep_them_from_the_desk(library):
    here = await library.branch()
    copy, member = await library.copy(here), await library.member(here)
    sheet = f"card,first name,phone\n{member.card},Reader,555 0100\nnew,Ada,555 0101\n"

    async with paused(library.import_files(sheet, dry_run=True)) as dry_run:
        await serve(library, copy, member)

    assert dry_run.result() == {"created": 1, "updated": 1}


async def test_scans_that_wait_for_one_member_leave_connections_for_the_others(library):
    here = await library.branch()
    copy, member, busy = await library.copy(here), await library.member(here), await library.member(here)
    theirs = [await library.copy(here, instanceId=copy.instance) for _ in range(12)]

    async with paused(library.admin.do("personUpdate", id=busy.person, input={"givenName": "Busy"})):
        waiting = [asyncio.ensure_future(library.lend(their_copy, busy)) for their_copy in theirs]
        await until_waiting_or_done(library, *waiting)
        await serve(library, copy, member)
        assert not any(task.done() for task in waiting)

    assert len({loan.id for loan in await asyncio.gather(*waiting)}) == 12


async def test_the_loser_of_a_deadlock_tries_again(library):
    keys, both_hold_one, attempts = [parse_id(await library.branch(name))[1] for name in "AB"], asyncio.Barrier(2), []

    async def lock_both(first, second):
        async def work(transaction):
            attempts.append(first)
            await transaction.lock_row(db.Library, first)
            if len(attempts) <= 2:
                await both_hold_one.wait()
            return (await transaction.lock_row(db.Library, second)).name

        return await run_transaction(library.database, OPERATOR, "test", work)

    assert await asyncio.gather(lock_both(*keys), lock_both(*reversed(keys))) == ["B", "A"]
    assert len(attempts) == 3


async def test_an_import_that_loses_a_deadlock_goes_on(library):
    await library.import_records(record("1", "Kim", "852 __$aMain$p7$hA"))
    async with library.database.writes.begin() as rival:
        await rival.execute(text("SELECT FROM item FOR NO KEY UPDATE"))
        importing = asyncio.ensure_future(library.import_records(record("1", "Kim", "852 __$aMain$p7$hB", "250 __$a2")))
        await until_waiting_or_done(library, importing)
        await rival.execute(text("SELECT FROM instance FOR NO KEY UPDATE"))
    assert await importing == {"updated": 1}


async def test_the_pull_list_gives_each_hold_in_turn_a_copy_and_reads_only_its_page(library):
    chance, branches = random.Random(3), [await library.branch(name) for name in "AB"]
    copies = [await library.copy(chance.choice(branches), title) for title in ("Emma", "Kim")]
    copies += [await library.copy(chance.choice(branches), workId=chance.choice(copies).work) for _ in range(4)]
    editions = [*copies]
    copies += [await library.copy(chance.choice(branches), instanceId=it.instance) for it in editions * 2]
    for _ in range(14):
        edition, member = chance.choice(editions), await library.member(chance.choice(branches))
        targets = {"workId": edition.work}, {"instanceId": edition.instance}, {"itemId": chance.choice(copies).id}
        await library.hold(member, **chance.choice(targets))
    pairs, row_counts, execute = await library.database.rows(pullable()), [], psycopg.AsyncCursor.execute

    async def counting(cursor, *arguments, **options):
        await execute(cursor, *arguments, **options)
        row_counts.append(cursor.rowcount)
        return cursor

    for branch in branches:
        listed, after = [], None
        with patch.object(psycopg.AsyncCursor, "execute", counting):
            while (page := await library.admin.get(PULL_LIST, id=branch, first=2, after=after))["nodes"]:
                listed, after = [*listed, *page["nodes"]], page["pageInfo"]
        assert len(listed) > 2
        assert sorted(listed) == sorted(global_id(db.Item, key) for key in to_pull(pairs, parse_id(branch)[1]))
    assert max(row_counts) <= 3 < len(pairs)
