"""Steps that the printing tests share, and an IPP server that misbehaves on request."""

import asyncio
import io
import threading
from contextlib import contextmanager

from ippserver.behaviour import StatelessPrinter
from ippserver.request import IppRequest
from ippserver.server import IPPRequestHandler, IPPServer
from pypdf import PdfWriter

from stackroom.services.printing.sending import run_printers

STL = bytes(80) + (1).to_bytes(4, "little") + bytes(50)
PENDING, CANCELLED, ABORTED, COMPLETED = 3, 7, 8, 9
_OPERATION, _JOB, _UNSUPPORTED = 1, 2, 5
_INTEGER, _BOOLEAN, _ENUM, _NAME, _KEYWORD = 0x21, 0x22, 0x23, 0x42, 0x44


def pdf(pages, padding=0):
    writer, file = PdfWriter(), io.BytesIO()
    for _ in range(pages):
        writer.add_blank_page(100, 100)
    if padding:
        writer.add_attachment("padding", bytes(padding))
    writer.write(file)
    return file.getvalue()


async def upload(client, content):
    return await client.http.post(
        "/uploads?name=my%20file", content=content, headers={"Authorization": f"Bearer {client.token}"}
    )


async def printer(library, here, type="LASER", address=None):
    id = await library.admin.create(
        "equipment", libraryId=here, name="Printer", kind="PRINTER", printerType=type, pricePerPage="0.25"
    )
    await library.admin.do("printerAddressSet", equipmentId=id, address=address)
    return id


async def send(member, to, content, **more):
    input = {"printerId": to, "cardNumber": member.card, "uploadId": (await upload(member, content)).json()["id"]}
    return await member.do("printJobCreate", "printJob { id pages price filePath }", input=input | more)


async def release(member, to, content=None, **more):
    job = (await send(member, to, content or pdf(1), **more))["id"]
    await member.do("printJobRelease", id=job, idempotencyKey="first")
    return job


async def run(library):
    """Two turns of two processes at once."""
    for _ in range(2):
        await asyncio.gather(run_printers(library.database), run_printers(library.database))


async def status(member, job):
    return await member.node(job, "PrintJob", "status")


async def owed(member):
    return await member.node(member.membership, "Membership", "balances { amount }")


async def until(condition):
    """Wait for another process or thread to bring something about."""
    async with asyncio.timeout(20):
        while not await condition():  # noqa: ASYNC110
            await asyncio.sleep(0.02)


class FaultyPrinter(StatelessPrinter):
    """For the answers that CUPS cannot be made to give. It lists only its last job in Get-Jobs."""

    def __init__(self):
        super().__init__()
        self.jobs, self.offers, self.refusals = {}, 0, []
        self.new_state, self.takes_copies, self.honours_fidelity = COMPLETED, True, True
        self.loses_answers, self.status_when_taken = False, 0
        self.hangs_up_with = None
        self.may_answer = threading.Event()
        self.may_answer.set()

    async def has_a_job(self):
        return bool(self.jobs)

    def handle_ipp(self, request, document):
        operations = {0x02: self.take, 0x08: self.cancel, 0x09: self.describe, 0x0A: self.list}
        code, attributes = operations[request.opid_or_status](request)
        return IppRequest(self.version, code, request.request_id, self.minimal_attributes() | attributes)

    def take(self, request):
        self.offers += 1
        if self.refusals:
            return self.refusals.pop(0), {}
        code, ignored = self.status_when_taken, {}
        if not self.takes_copies and _value(request, _JOB, b"copies", _INTEGER):
            code, ignored = 0x0001, {(_UNSUPPORTED, b"copies", 0x10): [b""]}
            if self.honours_fidelity and _value(request, _OPERATION, b"ipp-attribute-fidelity", _BOOLEAN) == b"\1":
                return 0x040B, ignored
        number = len(self.jobs) + 1
        self.jobs[number] = {"name": _value(request, _OPERATION, b"job-name", _NAME), "state": self.new_state}
        self.may_answer.wait(60)
        if self.loses_answers:
            raise ConnectionAbortedError
        return code, ignored | {(_JOB, b"job-id", _INTEGER): [number.to_bytes(4)]}

    def cancel(self, request):
        self.jobs[_job_number(request)]["state"] = CANCELLED
        return 0, {}

    def describe(self, request):
        return (0, self._attributes(_job_number(request))) if _job_number(request) in self.jobs else (0x0406, {})

    def list(self, request):
        return 0, self._attributes(len(self.jobs)) if self.jobs else {}

    def _attributes(self, number):
        return {
            (_JOB, b"job-id", _INTEGER): [number.to_bytes(4)],
            (_JOB, b"job-name", _NAME): [self.jobs[number]["name"]],
            (_JOB, b"job-state", _ENUM): [self.jobs[number]["state"].to_bytes(4)],
            (_JOB, b"job-state-reasons", _KEYWORD): [self.jobs[number].get("reason", b"none")],
        }

    @property
    def states(self):
        return [job["state"] for job in self.jobs.values()]


def _value(request, *key):
    try:
        return request.only(*key)
    except (KeyError, RuntimeError):
        return None


def _job_number(request):
    return int.from_bytes(_value(request, _OPERATION, b"job-id", _INTEGER))


class _Handler(IPPRequestHandler):
    def handle(self):
        faulty = self.server.behaviour
        if (last_words := faulty.hangs_up_with) is None:
            super().handle()
        else:
            faulty.hangs_up_with = None
            self.rfile.readline()
            self.wfile.write(last_words)


@contextmanager
def faulty_printer():
    faulty = FaultyPrinter()
    with IPPServer(("127.0.0.1", 0), _Handler, faulty) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        faulty.url = f"ipp://127.0.0.1:{server.server_address[1]}/printer"
        try:
            yield faulty
        finally:
            faulty.may_answer.set()
            server.shutdown()
