"""Printing through a real CUPS server."""

from stackroom.services.printing.health import describe_printer
from stackroom.services.printing.sending import run_printers
from support.bookings import place
from support.cups import cups_server
from support.printing import owed, pdf, printer, release, run, status, until


async def member_and_printer(library, cups):
    here, _ = await place(library, printCredit="0")
    return await library.member(here), await printer(library, here, address=cups.url)


async def run_until(library, job, wanted):
    async def has_arrived():
        await run_printers(library.database)
        return await status(library.admin, job) == wanted

    await until(has_arrived)


async def test_each_copy_that_is_charged_is_printed_and_too_many_are_refunded(library, caplog):
    with cups_server("MaxCopies 3") as cups:
        member, machine = await member_and_printer(library, cups)
        too_many, three = [await release(member, machine, pdf(2), copies=copies) for copies in (4, 3)]
        await run_until(library, three, "PRINTED")
        assert (cups.printed, await status(member, too_many), await owed(member)) == ([pdf(2) * 3], "FAILED", ["1.50"])
        assert "IPP status 0x040b" in caplog.text


async def test_a_job_that_cups_has_forgotten_frees_the_queue_at_once(library):
    with cups_server("PreserveJobHistory No") as cups:
        member, machine = await member_and_printer(library, cups)
        _, second = [await release(member, machine, pdf(pages)) for pages in (1, 2)]
        await run_until(library, second, "UNCERTAIN")
        assert cups.printed == [pdf(1), pdf(2)]


async def test_a_job_waits_while_cups_is_not_accepting_jobs(library):
    with cups_server() as cups:
        member, machine = await member_and_printer(library, cups)
        await cups.tell("CUPS_REJECT_JOBS")
        job = await release(member, machine)
        await run(library)
        assert await status(member, job) == "PRINTING"
        await cups.tell("CUPS_ACCEPT_JOBS")
        library.pass_time(minutes=1)
        await run_until(library, job, "PRINTED")
        assert (cups.printed, await owed(member)) == ([pdf(1)], ["0.25"])


async def test_a_job_rejected_while_cups_is_away_is_cancelled_before_it_is_sent_again(library):
    with cups_server() as cups:
        member, machine = await member_and_printer(library, cups)
        await cups.tell("PAUSE_PRINTER")
        job = await release(member, machine)
        await run(library)
        cups.stop()
        await library.admin.do("printJobReject", id=job, reason="It is stuck.")
        await run(library)
        assert await owed(member) == []

        cups.start()
        await member.do("printJobRelease", id=job, idempotencyKey="second")
        await run(library)
        assert await cups.job_states() == ["PENDING"]
        library.pass_time(days=1)
        await run(library)
        assert sorted(await cups.job_states()) == ["CANCELED", "PENDING"]
        await cups.tell("RESUME_PRINTER")
        await run_until(library, job, "PRINTED")
        assert (cups.printed, await owed(member)) == ([pdf(1)], ["0.25"])


async def test_a_job_is_found_by_its_name_after_a_crash_that_lost_the_answer(library, monkeypatch):
    async def crash(*arguments):
        raise RuntimeError("The process ends here.")

    with cups_server() as cups:
        member, machine = await member_and_printer(library, cups)
        job = await release(member, machine)
        with monkeypatch.context() as patch:
            patch.setattr("stackroom.services.printing.sending.act_on", crash)
            await run(library)
        library.pass_time(seconds=31)
        await run_until(library, job, "PRINTED")
        assert (cups.printed, await owed(member)) == ([pdf(1)], ["0.25"])


async def test_the_health_of_a_queue_comes_with_advice():
    with cups_server() as cups:
        assert await describe_printer(cups.url) == (True, "The printer is ready.", None)
        found = {"Check the address": await describe_printer(cups.url + "s")}
        for operation, advice in (("PAUSE_PRINTER", "cupsenable"), ("CUPS_REJECT_JOBS", "cupsaccept")):
            await cups.tell(operation)
            found[advice] = await describe_printer(cups.url)
    found["switched on"] = await describe_printer(cups.url)
    assert [it for advice, it in found.items() if it.is_ready or advice not in it.advice] == []
