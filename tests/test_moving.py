"""Search, `changes` and subscriptions go on when the database is moved, restored or replaced by its replica."""

import asyncio
import secrets
import shutil
from contextlib import ExitStack

import pytest
from sqlalchemy import make_url

from stackroom.app.opening import with_backend
from stackroom.app.postgres.embedded import embedded_postgres
from stackroom.app.settings import Settings
from stackroom.loaders import cursors
from stackroom.loaders.links import listing
from stackroom.models.core.viewer import OPERATOR
from stackroom.models.tables import Change, Work
from stackroom.search.folder import Folder
from stackroom.services.storage import global_id, parse_id
from stackroom.services.writing import run_transaction
from support.change_log import NEW_WORKS, load_first_release, new_works
from support.clusters import ask, base_backup, dump_and_load, library_at, pgbouncer, system_postgres, wait_until

NEXT_ID = "SELECT pg_current_xact_id()::text::bigint"


@pytest.fixture(scope="module")
def other_server(tmp_path_factory):
    with system_postgres(tmp_path_factory.mktemp("other")) as url:
        yield url


@pytest.fixture
def elsewhere(other_server):
    """A database on the other server, whose owner is no superuser."""
    name = f"library_{secrets.token_hex(4)}"
    ask(other_server, f"CREATE ROLE {name} LOGIN")
    ask(other_server, f"CREATE DATABASE {name} OWNER {name}")
    return make_url(other_server).set(username=name, database=name).render_as_string()


def run_ahead(url, of):
    """Use up transaction ids until one server is well ahead of another."""
    goal = ask(of, NEXT_ID) + 2000
    ask(url, f"DO $$ BEGIN WHILE ({NEXT_ID}) < {goal} LOOP COMMIT; END LOOP; END $$")


async def titles(library):
    """A work that only the index has is left out of the nodes, but shows in the count."""
    found = await library.search(selection="totalCount nodes { title }", sort="TITLE")
    assert found["totalCount"] == len(found["nodes"])
    return found["nodes"]


@pytest.mark.parametrize("target_is", ["behind", "ahead"])
async def test_a_dump_is_loaded_into_another_server(new_database_url, elsewhere, tmp_path, target_is):
    source, target = new_database_url(), elsewhere
    run_ahead(*((source, target) if target_is == "behind" else (target, source)))
    async with library_at(source, tmp_path) as before:
        await before.admin.create("work", title="Emma")
        _, cursor = await new_works(before, 1)
        unread = await before.admin.create("work", title="Kim")
        assert await titles(before) == ["Emma", "Kim"]

    dump_and_load(source, target)

    async with library_at(target, tmp_path) as after:
        assert await titles(after) == ["Emma", "Kim"]
        new = await after.admin.create("work", title="Nana")
        assert await titles(after) == ["Emma", "Kim", "Nana"]
        assert (await new_works(after, 2, cursor))[0] == [unread, new]


@pytest.mark.parametrize("has_caught_up", [False, True])
async def test_changes_that_the_first_release_misfiled_are_found(new_database_url, elsewhere, tmp_path, has_caught_up):
    def write_as_released(url, title):
        made = f"INSERT INTO work (title) VALUES ('{title}') RETURNING id"
        logged = "INSERT INTO change (at, action, operation, entity, entity_id)"
        return ask(
            url, f"WITH made AS ({made}) {logged} SELECT now(), 'x', 'create', 'work', id FROM made RETURNING entity_id"
        )

    load_first_release(source := new_database_url())
    run_ahead(source, of=elsewhere)
    write_as_released(source, "Zyzzyva one")
    place = ask(source, "SELECT ARRAY[transaction_id, id] FROM change ORDER BY transaction_id DESC, id DESC LIMIT 1")
    cursor = cursors.encode(cursors.shape_of(listing(Change))[0], place)
    dump_and_load(source, elsewhere)
    misfiled = global_id(Work, write_as_released(elsewhere, "Zyzzyva two"))
    if has_caught_up:
        run_ahead(elsewhere, of=source)

    async with library_at(elsewhere, tmp_path) as library:
        assert await library.search("zyzzyva", "totalCount") == 2
        new = await library.admin.create("work", title="Zyzzyva three")
        assert await library.search("zyzzyva", "totalCount") == 3
        assert (await new_works(library, 2, cursor))[0] == [misfiled, new]


async def test_a_server_is_restored_to_a_point_in_time_and_from_a_copy_of_its_folder(tmp_path):
    with embedded_postgres(tmp_path / "first") as url:
        async with library_at(url, tmp_path / "machine") as library:
            restored = base_backup(url, tmp_path / "restored")
            await library.admin.create("work", title="Emma")
            ask(url, "SELECT pg_create_restore_point('before')")
            for number in range(5):
                await library.admin.create("work", title=f"Lost {number}")
            _, cursor = await new_works(library, 6)
            assert len(await titles(library)) == 6
    with (restored / "postgresql.auto.conf").open("a") as settings:
        settings.write(f"restore_command = 'cp {tmp_path}/first/postgres/cluster/pg_wal/%f %p'\n")
        settings.write("recovery_target_name = 'before'\nrecovery_target_action = 'promote'\n")
    (restored / "recovery.signal").touch()

    async def write_and_check(title, cursor, expected):
        with embedded_postgres(tmp_path / "restored") as url:
            wait_until(url, "NOT pg_is_in_recovery()")
            async with library_at(url, tmp_path / "machine") as library:
                new = await library.admin.create("work", title=title)
                assert await titles(library) == expected
                found, cursor = await new_works(library, 1, cursor)
                assert found == [new]
                return new, cursor

    _, cursor = await write_and_check("Kim", cursor, ["Emma", "Kim"])

    # A copy of the folder is the same server in every way, on the same timeline, and gives out the same ids again.
    shutil.copytree(restored, tmp_path / "copy")
    index = Folder(tmp_path / "machine/search")
    generation = index.state().generation
    lost, cursor = await write_and_check("Lost", cursor, ["Emma", "Kim", "Lost"])
    assert index.state().generation == generation, "a mere restart must not rebuild the index"
    shutil.rmtree(restored)
    (tmp_path / "copy").rename(restored)
    new, _ = await write_and_check("Nana", cursor, ["Emma", "Kim", "Nana"])
    assert new == lost


async def test_running_machines_go_on_with_a_promoted_replica_that_lagged(tmp_path_factory):
    folder = tmp_path_factory.mktemp("failover")
    address = folder / "current"

    def lead_to(url):
        address.unlink(missing_ok=True)
        address.symlink_to(make_url(url).query["host"])
        return make_url(url).update_query_dict({"host": str(address)}).render_as_string()

    with ExitStack() as servers, ExitStack() as old_server:
        primary = old_server.enter_context(embedded_postgres(folder / "primary"))
        url = lead_to(primary)
        pooled = servers.enter_context(pgbouncer(folder, url))
        async with library_at(url, folder / "one") as one, library_at(pooled, folder / "two") as two:
            branch = await one.branch()
            has_written, may_commit = asyncio.Event(), asyncio.Event()

            async def slowly(transaction):
                await transaction.save(Work(title="Lost though begun early"))
                has_written.set()
                await may_commit.wait()

            slow = asyncio.create_task(run_transaction(one.database, OPERATOR, "slow", slowly))
            await has_written.wait()
            await one.admin.create("work", title="Emma")
            # The replica gets no further than this.
            (base_backup(primary, folder / "replica") / "standby.signal").touch()
            may_commit.set()
            await slow
            # This index stands at a row that the replica has, and yet holds a work that the replica has not.
            assert len(await titles(two)) == 2
            async with one.backend.feed.listening() as listener:
                for number in range(3):
                    await one.copy(branch, f"Lost {number}")
                await listener.next(10)
                _, cursor = await new_works(one, 5)
                assert len(await titles(one)) == 5

                replica = servers.enter_context(embedded_postgres(folder / "replica"))
                ask(replica, "SELECT pg_promote()")
                lead_to(replica)
                old_server.close()

                assert await titles(two) == ["Emma"]
                assert await new_works(one, 0, cursor) == ([], cursor)
                copy = await two.copy(branch, "Kim")
                assert await titles(one) == await titles(two) == ["Emma", "Kim"]
                assert (await new_works(one, 1, cursor))[0] == [copy.work]
                promoted_at = ask(replica, "SELECT pg_postmaster_start_time()")
                while (heard := await listener.next(10))[-1].at < promoted_at:
                    pass
                assert (heard[-1].entity, heard[-1].entity_id) == ("item", parse_id(copy.id)[1])


async def test_a_cursor_from_a_later_copy_is_refused(library):
    await library.admin.create("work", title="Emma")
    mark, types = cursors.shape_of(listing(Change))
    number, id = cursors.decode((await new_works(library, 1))[1], mark, types)
    result = await library.admin.run(NEW_WORKS, after=cursors.encode(mark, [number + 10**9, id]))
    assert result.error_codes == ["INVALID"]
    assert "a later copy of the database" in result.errors[0]["message"]


async def test_opening_notices_rows_that_are_ahead_of_the_server(new_database_url, tmp_path):
    async with library_at(url := new_database_url(), tmp_path) as library:
        ask(url, "UPDATE change SET transaction_id = transaction_id + 1e12")
        await asyncio.to_thread(with_backend, Settings(tmp_path, url), lambda backend: backend.finder.catch_up())
        await library.admin.create("work", title="Emma")
        assert await titles(library) == ["Emma"]
