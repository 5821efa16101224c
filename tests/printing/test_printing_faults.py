"""Printers that are busy, slow, forgetful or wrong, and desks that race."""

import asyncio
import runpy
import socket
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
from alembic.migration import MigrationContext
from alembic.operations import Operations

from stackroom.app.logs import JsonLines
from stackroom.services.operating.jobs import repeat
from stackroom.services.printing.health import describe_printer
from stackroom.services.printing.sending import run_printers
from support.bookings import place
from support.printing import (
    ABORTED,
    CANCELLED,
    COMPLETED,
    PENDING,
    STL,
    faulty_printer,
    owed,
    pdf,
    printer,
    release,
    run,
    send,
    status,
    until,
)


@pytest.fixture
async def shop(library):
    """A faulty printer, with its `id`, its `branch` and a `member` who has no free credit."""
    with faulty_printer() as faulty:
        faulty.branch, _ = await place(library, printCredit="0")
        faulty.member = await library.member(faulty.branch)
        faulty.id = await printer(library, faulty.branch, address=faulty.url)
        yield faulty


async def outcome(shop, job):
    return await status(shop.member, job), shop.states, await owed(shop.member)


async def stop(task):
    task.cancel()
    with suppress(asyncio.CancelledError):
        await task


async def test_each_temporary_refusal_is_logged_and_retried(library, shop, caplog):
    codes = [0x0405, 0x0502, 0x0504, 0x0505, 0x0506, 0x0507, 0x050B]
    shop.refusals, job = [*codes], await release(shop.member, shop.id)
    for _ in codes:
        await run(library)
        library.pass_time(seconds=30)
    await run(library)
    assert await outcome(shop, job) == ("PRINTED", [COMPLETED], ["0.25"])
    log = "".join(map(JsonLines().format, caplog.records))
    assert [code for code in codes if f"{code:#06x}" not in log] == []


async def test_retries_pause_and_end_in_a_refund(library, shop):
    shop.refusals, job = [0x0507] * 9, await release(shop.member, shop.id)
    for _ in range(2):
        await run(library)
    assert shop.offers == 2
    library.pass_time(minutes=31)
    await run(library)
    assert (await outcome(shop, job), shop.offers) == (("FAILED", [], []), 3)


async def test_a_job_rejected_between_retries_is_not_sent(library, shop):
    shop.refusals, job = [0x0507] * 2, await release(shop.member, shop.id)
    await run(library)
    await library.admin.do("printJobReject", id=job, reason="No.")
    library.pass_time(minutes=1)
    await run(library)
    assert await outcome(shop, job) == ("FAILED", [], [])


async def test_a_job_that_was_numbered_despite_a_jam_is_not_sent_again(library, shop):
    shop.status_when_taken, job = 0x0504, await release(shop.member, shop.id)
    await run(library)
    assert await outcome(shop, job) == ("PRINTED", [COMPLETED], ["0.25"])


@pytest.mark.parametrize(
    ("honours_fidelity", "expected"), [(True, ("FAILED", [], [])), (False, ("PRINTED", [COMPLETED], ["0.25"]))]
)
async def test_copies_that_the_printer_cannot_make_are_not_charged(library, shop, honours_fidelity, expected):
    shop.takes_copies, shop.honours_fidelity = False, honours_fidelity
    job = await release(shop.member, shop.id, copies=3)
    await run(library)
    assert await outcome(shop, job) == expected
    single = await release(shop.member, shop.id)
    await run(library)
    assert await status(shop.member, single) == "PRINTED"


@pytest.mark.parametrize(
    ("last_words", "expected"),
    [
        (b"", ("FAILED", [], [])),
        (b"HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n\1\1\5\7\0\0\0\1\3", ("PRINTED", [COMPLETED], ["0.25"])),
        (b"HTTP/1.1 503 Busy\r\nContent-Length: 0\r\n\r\n", ("PRINTED", [COMPLETED], ["0.25"])),
    ],
    ids=["silently", "busy", "unavailable"],
)
async def test_a_printer_hangs_up_in_the_middle_of_a_document(library, shop, last_words, expected):
    shop.hangs_up_with, job = last_words, await release(shop.member, shop.id, pdf(1, padding=8_000_000))
    await run(library)
    assert await outcome(shop, job) == expected


@pytest.mark.parametrize("fault", ["hang-up", "timeout", "crash"])
async def test_a_job_whose_answer_is_lost_is_found_and_not_sent_again(library, shop, monkeypatch, fault):
    shop.new_state, shop.loses_answers, job = ABORTED, True, await release(shop.member, shop.id)
    if fault != "hang-up":
        shop.may_answer.clear()
    if fault == "timeout":
        monkeypatch.setattr("stackroom.services.printing.ipp.SENDING_SECONDS", 0.3)
    if fault == "crash":
        sending = asyncio.create_task(run_printers(library.database))
        await until(shop.has_a_job)
        await stop(sending)
        library.pass_time(seconds=31)
    await run(library)
    assert await outcome(shop, job) == ("FAILED", [ABORTED], [])


async def test_a_job_rejected_while_it_is_being_sent_is_cancelled(library, shop):
    shop.new_state, job = PENDING, await release(shop.member, shop.id)
    shop.may_answer.clear()
    sending = asyncio.create_task(run_printers(library.database))
    await until(shop.has_a_job)
    await library.admin.do("printJobReject", id=job, reason="No.")
    await shop.member.do("printJobCancel", id=job)
    await library.admin.do("printerAddressSet", equipmentId=shop.id, address=None)
    shop.may_answer.set()
    await sending
    await run(library)
    assert await outcome(shop, job) == ("CANCELLED", [CANCELLED], [])


async def test_a_stranger_s_job_with_a_reused_number_is_not_cancelled(library, shop):
    shop.new_state, job = PENDING, await release(shop.member, shop.id)
    await run(library)
    shop.jobs[1]["name"] = b"Someone else's"
    await library.admin.do("printJobReject", id=job, reason="The printer was restarted.")
    await run(library)
    assert await outcome(shop, job) == ("FAILED", [PENDING], [])


@pytest.mark.parametrize(("reason", "expected"), [(b"none", "PRINTED"), (b"job-completed-with-errors", "UNCERTAIN")])
async def test_a_job_in_doubt_is_still_followed(library, shop, reason, expected):
    shop.new_state, job = PENDING, await release(shop.member, shop.id)
    await run(library)
    library.pass_time(minutes=31)
    await run(library)
    assert await status(shop.member, job) == "UNCERTAIN"
    shop.jobs[1] |= {"state": COMPLETED, "reason": reason}
    library.pass_time(minutes=1)
    await run(library)
    assert await status(shop.member, job) == expected


async def test_more_hung_printers_than_connections_or_threads_delay_no_other(library, shop, monkeypatch):
    monkeypatch.setattr("stackroom.services.printing.sending.TURN_SECONDS", 0.05, raising=False)
    with ExitStack() as stack:
        hung = [stack.enter_context(faulty_printer()) for _ in range(9)]
        for it in hung:
            it.may_answer.clear()
            await release(shop.member, await printer(library, shop.branch, address=it.url))
        serving = asyncio.create_task(repeat(lambda: run_printers(library.database), 0.05, "Printing"))
        try:
            for it in hung:
                await until(it.has_a_job)
            _, last = [await release(shop.member, shop.id) for _ in range(2)]

            async def is_printed():
                return await status(shop.member, last) == "PRINTED"

            await until(is_printed)
        finally:
            await stop(serving)
        assert [it.offers for it in (*hung, shop)] == [1] * 9 + [2]


async def test_a_health_check_neither_hangs_nor_raises(monkeypatch):
    monkeypatch.setattr("stackroom.services.printing.health.CHECK_SECONDS", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        health = await describe_printer(f"ipp://127.0.0.1:{silent.getsockname()[1]}/")
    assert (health.is_ready, "did not answer" in health.detail) == (False, True)
    for address in ("", "file:///x", "ipp://[", "ipp://127.0.0.1:port/"):
        assert "Check the address" in (await describe_printer(address)).advice


async def test_two_accepts_of_one_job_leave_the_price_that_was_told_last(library, shop):
    job = (await send(shop.member, await printer(library, shop.branch, "THREE_D"), STL))["id"]
    await asyncio.gather(*(library.admin.do("printJobAccept", id=job, price=price) for price in ("3.00", "7.00")))
    price = await shop.member.node(job, "PrintJob", "price")
    last, first = await shop.member.get("{ viewer { notifications { nodes { contents } } } }")
    assert (price in last, price in first) == (True, False)


async def test_an_accept_never_revives_a_cancelled_job(library, shop):
    machine = await printer(library, shop.branch, "THREE_D")
    for _ in range(5):
        job = (await send(shop.member, machine, STL))["id"]
        await asyncio.gather(
            shop.member.do("printJobCancel", id=job), library.admin.attempt("printJobAccept", id=job, price="1.00")
        )
        assert await status(shop.member, job) == "CANCELLED"


async def test_jobs_released_at_once_share_one_credit_and_one_debt_limit(library):
    here, _ = await place(library, printCredit="0.75", debtLimit="0.10")
    member, machine = await library.member(here), await printer(library, here)
    await release(member, machine)
    jobs = [(await send(member, machine, pdf(2)))["id"] for _ in range(6)]
    results = await asyncio.gather(*(member.attempt("printJobRelease", id=job, idempotencyKey="a") for job in jobs))
    assert sorted(result.error_codes for result in results) == [[]] * 2 + [["MEMBER_BLOCKED"]] * 4
    assert await owed(member) == ["0.50"]


async def test_a_job_that_was_at_its_printer_during_the_upgrade_is_still_followed(library, shop):
    def upgrade(connection):
        connection.exec_driver_sql("DROP TABLE print_delivery")
        with Operations.context(MigrationContext.configure(connection)):
            runpy.run_path(str(migration))["upgrade"]()

    [migration] = Path(__file__).parents[2].glob("migrations/versions/*_print_deliveries.py")
    shop.new_state, job = PENDING, await release(shop.member, shop.id)
    await run(library)
    async with library.database.writes.begin() as connection:
        await connection.run_sync(upgrade)
    shop.jobs[1]["state"] = COMPLETED
    await run(library)
    assert await outcome(shop, job) == ("PRINTED", [COMPLETED], ["0.25"])
