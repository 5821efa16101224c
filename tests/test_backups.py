import random
import zipfile
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from alembic import command
from sqlalchemy import create_engine

from stackroom.app.backups.restoring import restore
from stackroom.app.backups.writing import back_up
from stackroom.app.errors import SetupError
from stackroom.app.opening import with_backend
from stackroom.app.postgres import migrating
from stackroom.app.settings import Settings
from support.command import stackroom


def rows_in(url):
    with psycopg.connect(url) as connection:
        connection.execute("SET timezone = UTC")
        names = connection.execute("SELECT tablename FROM pg_tables WHERE schemaname = current_schema()").fetchall()
        return {name: sorted(connection.execute(f'SELECT t::text FROM "{name}" t').fetchall()) for (name,) in names}


@pytest.fixture
def empty(new_database_url):
    url = new_database_url()
    engine = create_engine(url.replace("postgresql:", "postgresql+psycopg:"))
    yield url, engine
    engine.dispose()


@pytest.mark.demo
async def test_a_restored_demo_has_the_same_rows_and_goes_on_working(library, database_url, empty, tmp_path):
    with psycopg.connect(database_url) as connection:
        # As if the first server had been in use for years.
        connection.execute("UPDATE change SET transaction_id = transaction_id + 1000000000")
    file, here = tmp_path / "backup", {"STACKROOM_DATABASE_URL": empty[0], "STACKROOM_DATA": str(tmp_path / "new")}
    made = stackroom("backup", file, **here | {"STACKROOM_DATABASE_URL": database_url})
    assert (made.stderr, file.stat().st_mode & 0o777) == ("", 0o600)

    assert stackroom("restore", file, **here).stderr == ""
    assert rows_in(empty[0]) == rows_in(database_url)
    with pytest.raises(SetupError, match="holds data already"):
        restore(empty[1], file)
    stackroom("query", 'mutation { workCreate(input: {title: "Zyzzyva"}) { work { id } } }', **here)
    with psycopg.connect(empty[0]) as connection:
        last = connection.execute("SELECT action FROM change ORDER BY transaction_id DESC, id DESC").fetchone()
    assert last == ("workCreate",)
    assert '"totalCount": 1' in stackroom("query", '{ search(query: "zyzzyva") { totalCount } }', **here).stdout


async def test_a_damaged_file_leaves_nothing(library, empty, tmp_path):
    await library.copy(await library.branch())
    back_up(library.database.blocking, file := tmp_path / "backup")
    whole = file.read_bytes()
    with zipfile.ZipFile(file) as archive:
        last = archive.getinfo("tables/work.tsv")
    flipped = bytearray(whole)
    flipped[last.header_offset + 30 + len(last.filename) + 20 + last.compress_size // 2] ^= 0x10
    for damaged in (b"", whole[: len(whole) // 2], bytes(flipped), random.Random(1).randbytes(500)):
        file.write_bytes(damaged)
        with pytest.raises(SetupError, match="Nothing was restored"):
            restore(empty[1], file)
        assert rows_in(empty[0]) == {}
    with pytest.raises(SetupError, match="is no backup, so it is left alone"):
        back_up(library.database.blocking, file)


def test_the_embedded_database_is_backed_up_before_a_migration(empty, tmp_path, monkeypatch):
    async def nothing(backend): ...

    def run():
        with ThreadPoolExecutor() as thread:
            thread.submit(with_backend, Settings(tmp_path, empty[0], is_embedded=True), nothing).result()

    run()
    before, known = rows_in(empty[0]), migrating.revisions()
    assert not (tmp_path / "backups").exists()
    with monkeypatch.context() as later_release:
        later_release.setattr(migrating, "revisions", lambda: [*known, "9999"])
        later_release.setattr(command, "upgrade", lambda *_: None)
        run()
    (file,) = (tmp_path / "backups").iterdir()
    # A library to which nothing has been added gives way.
    restore(empty[1], file)
    assert rows_in(empty[0]) == before
