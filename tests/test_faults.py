"""The short form of benchmarks/faults, and the faults that it meets only by chance."""

import asyncio
import subprocess
import sys
from pathlib import Path

import psycopg
from sqlalchemy.exc import OperationalError

from stackroom.services.mail import sending
from support.command import stackroom


def test_two_servers_agree_and_lose_nothing_whatever_is_killed():
    command = [sys.executable, "-m", "benchmarks.faults", "--seconds", "0", "--seed", "1", "--records", "2100"]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)

    assert done.returncode == 0, done.stdout + done.stderr
    assert "faults injected: 6 " in done.stdout


def test_a_server_refuses_a_newer_database(new_database_url, tmp_path):
    with psycopg.connect(url := new_database_url()) as connection:
        connection.execute("CREATE TABLE alembic_version AS SELECT '9999' AS version_num")

    done = stackroom("serve", "--data", tmp_path, "--port", "0", STACKROOM_DATABASE_URL=url)

    assert (done.returncode, "format 9999, which is newer" in done.stderr) == (1, True)


async def overdue_notice(library):
    here = await library.branch()
    member = await library.member(here, email="ada@example.org")
    await library.lend(await library.copy(here), member, at="2020-01-01T00:00:00Z")
    await library.sweep()


async def test_a_mail_is_not_sent_again_because_the_database_was_away_just_after(library, mailbox, monkeypatch):
    await overdue_notice(library)
    rows, outages = library.database.rows, [OperationalError(None, None, OSError())]

    async def failing_once_it_is_sent(statement):
        if mailbox.messages and outages:
            raise outages.pop()
        return await rows(statement)

    monkeypatch.setattr(library.database, "rows", failing_once_it_is_sent)
    assert await sending.send_mail(library.database, mailbox.smtp) == 1
    library.pass_time(hours=1)
    assert (await sending.send_mail(library.database, mailbox.smtp), outages) == (0, [])


async def test_a_mail_that_a_dying_server_repeats_keeps_its_id(library, mailbox, monkeypatch):
    await overdue_notice(library)
    with monkeypatch.context() as dying:
        dying.setattr(sending, "_remove_from_outbox", lambda *_: asyncio.sleep(0))
        await sending.send_mail(library.database, mailbox.smtp)
    library.pass_time(hours=1)
    await sending.send_mail(library.database, mailbox.smtp)

    first, second = mailbox.messages
    assert first["Message-ID"] == second["Message-ID"]
