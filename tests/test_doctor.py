"""`stackroom doctor`."""

import asyncio
import re
import shutil
from types import SimpleNamespace

import psycopg
import pytest
from click.testing import CliRunner

from stackroom.app.commands.doctor import doctor
from stackroom.app.postgres.migrating import format_of, upgrade
from stackroom.services.mail.sending import send_mail
from stackroom.services.storage import Database
from support.command import stackroom
from support.mail import certified, free_port, mail_server, overdue_notices


@pytest.fixture(autouse=True)
def disk(monkeypatch):
    usage = SimpleNamespace(free=10**11)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    return usage


async def examine(data, *arguments, **settings):
    environment = {f"STACKROOM_{name}": value for name, value in {"MAIL_FROM": "desk@example.org", **settings}.items()}
    done = await asyncio.to_thread(CliRunner().invoke, doctor, ["--data", str(data), *arguments], env=environment)
    done.verdicts = {part: verdict for verdict, part in re.findall(r"(?m)^(\w+) +(\w+)", done.output)}
    return done


async def test_a_sound_library_passes_and_mail_is_sent_only_when_asked_for(library, database_url, mailbox):
    await overdue_notices(library, "ada")
    await library.search("emma")
    settings = {"DATABASE_URL": database_url, "SMTP_URL": mailbox.url}

    done = await examine(library.folder, **settings)
    assert done.verdicts == dict.fromkeys(["settings", "database", "index", "disk", "mail", "outbox", "printers"], "ok")
    assert (done.exit_code, mailbox.received) == (0, [])

    await examine(library.folder, "--send-to", "me@example.org", **settings)
    assert mailbox.received == [("me@example.org", "A test from Stackroom")]


async def test_each_fault_is_reported_with_what_to_do(library, database_url, disk):
    (member,) = await overdue_notices(library, "ada")
    await library.search("emma")
    segment = next(library.folder.glob("search/*/*.term"))
    segment.write_bytes(damaged := b"?" + segment.read_bytes()[1:])
    printer = await library.admin.create(
        "equipment", libraryId=member.library, name="Laser", kind="PRINTER", printerType="LASER"
    )
    await library.admin.do("printerAddressSet", equipmentId=printer, address=f"ipp://127.0.0.1:{free_port()}/ipp")
    disk.free = 10**6
    with mail_server(tls_context=certified(library.folder)[0]) as box:
        await send_mail(library.database, box.smtp)
        done = await examine(library.folder, DATABASE_URL=database_url, SMTP_URL=box.url, MAX_DEPTH="deep")

    faults = dict.fromkeys(["settings", "index", "disk", "mail", "printers"], "fault")
    assert (done.exit_code, done.verdicts) == (1, faults | {"database": "ok", "outbox": "warning"})
    for words in ("STACKROOM_MAX_DEPTH", "stackroom reindex", "Make room", "SMTP_CA_FILE", "mailResendAll", "Laser"):
        assert words in done.output
    assert segment.read_bytes() == damaged


@pytest.mark.parametrize("url", ["postgresql://me:sesame@127.0.0.1:{port}/library", "mysql://me:sesame@it", ""])
async def test_the_other_checks_run_without_a_database(tmp_path, mailbox, url):
    done = await examine(tmp_path / "none", DATABASE_URL=url.format(port=free_port()), SMTP_URL=mailbox.url)
    assert [done.verdicts[part] for part in ("database", "mail", "printers")] == ["fault", "ok", "skipped"]
    assert (done.exit_code, "sesame" in done.output, [*tmp_path.iterdir()]) == (1, False, [])


async def test_an_earlier_format_is_not_migrated_and_a_later_one_is_a_fault(new_database_url, tmp_path):
    database = Database(url := new_database_url())
    with database.blocking.begin() as connection:
        upgrade(connection, "0002")
    done = await examine(tmp_path, DATABASE_URL=url)
    with database.blocking.connect() as connection:
        assert (done.exit_code, done.verdicts["database"], format_of(connection)) == (0, "warning", "0002")
    await database.close()

    with psycopg.connect(url) as connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    done = stackroom("doctor", "--data", tmp_path, STACKROOM_DATABASE_URL=url)
    assert (done.returncode, "Upgrade Stackroom" in done.stdout, done.stderr) == (1, True, "")
