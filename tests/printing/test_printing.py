import asyncio
import io
import threading
import zipfile

import pytest
from ippserver.behaviour import RejectAllPrinter, SaveFilePrinter
from ippserver.server import IPPRequestHandler, IPPServer
from sqlalchemy import select

from stackroom.models.tables import UploadChunk
from support.bookings import INBOX, place, student
from support.mail import free_port
from support.printing import STL, owed, pdf, printer, run, send, upload

PAID = "printJob { status paidByCredit charged } creditLeft { amount }"


@pytest.fixture
def ipp(tmp_path):
    """A real IPP server on loopback, which keeps what it is sent."""
    (tray := tmp_path / "tray").mkdir()
    with IPPServer(("127.0.0.1", 0), IPPRequestHandler, SaveFilePrinter(str(tray), "pdf")) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        server.url = f"ipp://127.0.0.1:{server.server_address[1]}/printer"
        server.printed = lambda: [path.read_bytes() for path in tray.iterdir()]
        yield server
        server.shutdown()


async def test_a_student_collects_a_3d_print_and_releases_a_pdf_at_the_station(library, ipp):
    here, _ = await place(library, printCredit="3.00")
    member, stranger, staff = (
        await student(library, here),
        await library.member(here),
        await library.staff(here, "PRINTING"),
    )
    model = await send(member, await printer(library, here, "THREE_D"), STL)

    async def download(client):
        return await library.http.get(model["filePath"], headers={"Authorization": f"Bearer {client.token}"})

    assert ((await download(staff)).content, (await download(stranger)).status_code) == (STL, 404)
    for price in ("20.00", "2.00"):
        await staff.do("printJobAccept", id=model["id"], price=price)
    await staff.do("printJobFinish", id=model["id"])
    assert await member.get(INBOX) == ["PRINT_READY", "PRINT_ACCEPTED", "PRINT_ACCEPTED"]
    assert (
        await staff.attempt("printJobCollect", id=model["id"], cardNumber=stranger.card, idempotencyKey="a")
    ).error_codes == ["INVALID"]
    assert (
        await staff.do(
            "printJobCollect", "creditLeft { amount }", id=model["id"], cardNumber=member.card, idempotencyKey="a"
        )
        == "1.00"
    )

    document = pdf(3)
    job = await send(member, await printer(library, here, address=ipp.url), document)
    await run(library)
    assert (job["pages"], job["price"], ipp.printed()) == (3, "0.75", [])
    await member.do("cardPinSet", membershipId=member.membership, pin="0042")
    release = {"id": job["id"], "idempotencyKey": "b", "cardNumber": member.card}
    for wrong in ({}, {"pin": "1111"}):
        assert (await staff.attempt("printJobRelease", **release, **wrong)).error_codes == ["INVALID"]
    for _ in range(2):
        assert await staff.do("printJobRelease", "creditLeft { amount }", **release, pin="0042") == "0.25"
        await run(library)

    assert (ipp.printed(), await member.node(job["id"], "PrintJob", "status"), await owed(member)) == (
        [document],
        "PRINTED",
        [],
    )
    assert await library.database.rows(select(UploadChunk.number)) == []


@pytest.mark.parametrize("fault", ["unreachable", "aborted"])
async def test_a_failure_is_refunded_and_a_retry_charges_and_prints_once(library, ipp, fault):
    here, _ = await place(library, printCredit="0.50")
    member, working = await library.member(here), ipp.behaviour
    machine = await printer(
        library, here, address=f"ipp://127.0.0.1:{free_port()}/" if fault == "unreachable" else ipp.url
    )
    job, ipp.behaviour = (await send(member, machine, pdf(4)))["id"], RejectAllPrinter()
    paid = {"printJob": {"status": "RELEASED", "paidByCredit": "0.50", "charged": "0.50"}, "creditLeft": "0.00"}
    assert await member.do("printJobRelease", PAID, id=job, idempotencyKey="a") == paid
    await run(library)
    assert (await member.get(INBOX), await owed(member)) == (["PRINT_FAILED"], [])

    ipp.behaviour = working
    await library.admin.do("printerAddressSet", equipmentId=machine, address=ipp.url)
    assert await member.do("printJobRelease", "printJob { status }", id=job, idempotencyKey="a") == "FAILED"
    results = await asyncio.gather(*(member.attempt("printJobRelease", id=job, idempotencyKey=key) for key in "bbc"))
    await run(library)
    assert sum(result.error_codes == [] for result in results) < 3
    assert (len(ipp.printed()), await owed(member)) == (1, ["0.50"])


async def test_a_printer_with_no_address_is_worked_by_hand_and_old_files_go(library):
    here, _ = await place(library)
    member, staff, machine = (
        await library.member(here),
        await library.staff(here, "PRINTING", "ADMINISTER"),
        await printer(library, here),
    )
    released, forgotten = [(await send(member, machine, pdf(1)))["id"] for _ in range(2)]
    await upload(member, pdf(1))
    await member.do("printJobRelease", id=released, idempotencyKey="a")
    await run(library)
    assert await staff.get("{ printJobs(statuses: [RELEASED]) { nodes { id } } }") == [released]
    await staff.do("printJobFinish", id=released)
    assert (await staff.attempt("printerAddressSet", equipmentId=machine, address="ipp://127.0.0.1/")).error_codes == [
        "FORBIDDEN"
    ]
    assert (await library.admin.attempt("printerAddressSet", equipmentId=machine, address="file:///x")).error_codes == [
        "INVALID"
    ]

    library.pass_time(days=15)
    await library.sweep()
    assert await member.node(forgotten, "PrintJob", "status filePath") == {"status": "EXPIRED", "filePath": None}
    assert await library.database.rows(select(UploadChunk.number)) == []


async def test_a_file_is_judged_by_its_content_and_its_size(library):
    here, _ = await place(library)
    member, package = await library.member(here), io.BytesIO()
    with zipfile.ZipFile(package, "w") as archive:
        archive.writestr("3D/3dmodel.model", "<model/>")
    assert (await upload(member, package.getvalue())).json()["kind"] == "THREE_MF"
    for content, status in ((b"MZ" + bytes(200), 400), (b"%PDF-1.7 broken", 400), (b"", 400), (bytes(50_000_001), 413)):
        assert (await upload(member, content)).status_code == status
    assert (await library.http.post("/uploads", content=pdf(1))).status_code == 401

    input = {
        "printerId": await printer(library, here),
        "cardNumber": member.card,
        "uploadId": (await upload(member, STL)).json()["id"],
    }
    assert (await member.attempt("printJobCreate", input=input)).error_codes == ["INVALID"]
    thief = await library.member(here)
    assert (await thief.attempt("printJobCreate", input=input | {"cardNumber": thief.card})).error_codes == [
        "NOT_FOUND"
    ]
