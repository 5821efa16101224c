"""One request to a printer over IPP (RFC 8010 and RFC 8011)."""

import asyncio
import socket
import ssl
from collections.abc import AsyncIterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any, NamedTuple
from urllib.parse import SplitResult, quote, urlsplit

CONNECTING_SECONDS = 10
ANSWER_SECONDS = 15
SENDING_SECONDS = 120
"""How long a printer may stay silent while it takes a document."""
_LONGEST_REQUEST = 15
"""A whole request may last this many times as long as one silence, so that a trickle cannot go on for ever."""
_LARGEST_ANSWER = 1 << 20
_LAST_SUCCESS = 0xFF
_TEMPORARY_HTTP = {408, 429, 503}
_TEMPORARY_IPP = {
    0x0405,  # client-error-timeout
    0x0502,  # server-error-service-unavailable
    0x0504,  # server-error-device-error, such as a paper jam
    0x0505,  # server-error-temporary-error
    0x0506,  # server-error-not-accepting-jobs
    0x0507,  # server-error-busy
    0x050B,  # server-error-too-many-jobs
}
NOT_POSSIBLE = 0x0404
NO_SUCH_OBJECT = (0x0406, 0x0407)
"""client-error-not-found and client-error-gone."""


class Answer(NamedTuple):
    status: int
    jobs: Sequence[dict[str, Any]] = ()
    printers: Sequence[dict[str, Any]] = ()
    unsupported: Sequence[str] = ()
    """The names of the attributes that the printer did not honour."""

    @property
    def job(self) -> dict[str, Any]:
        return next(iter(self.jobs), {})


class PrinterError(Exception):
    """The message holds a status code or a network error, and never the printer's own words, so it may be logged."""


class NotTaken(PrinterError):
    """The printer could not be reached, or it refused. After any other error, it may have the job."""


class Unreachable(NotTaken):
    """No connection was made, so nothing was sent."""


class Refused(NotTaken):
    def __init__(self, http_status: int, answer: Answer | None = None) -> None:
        super().__init__(f"IPP status {answer.status:#06x}" if answer else f"HTTP status {http_status}")
        self.http_status = http_status
        self.ipp_status = answer.status if answer else None
        self.job = answer.job if answer else {}
        self.is_temporary = self.ipp_status in _TEMPORARY_IPP or http_status in _TEMPORARY_HTTP


class CutShort(PrinterError):
    """The connection failed before the whole request was sent."""


class Unanswered(PrinterError):
    """The whole request was sent, and no answer that can be understood came back."""


def values_of(attributes: dict[str, Any], name: str) -> list[Any]:
    """Return an attribute's values as a list, whether it has none, one or several."""
    values = attributes.get(name, [])
    return values if isinstance(values, list) else [values]


async def request(
    address: str,
    operation: str,
    attributes: dict[str, Any],
    job_attributes: dict[str, Any] | None = None,
    document: list[bytes] | None = None,
) -> Answer:
    """Send one request and return its successful answer. Any other outcome raises a PrinterError."""
    from pyipp.enums import IppOperation
    from pyipp.serializer import encode_dict

    parts = urlsplit(address)
    parts = parts if parts.port else parts._replace(netloc=f"{parts.netloc}:631")
    opening = {"attributes-charset": "utf-8", "attributes-natural-language": "en", "printer-uri": parts.geturl()}
    message: dict[str, Any] = {"version": (1, 1), "operation": IppOperation[operation], "request-id": 1}
    message["operation-attributes-tag"] = {**opening, **attributes, "requesting-user-name": "stackroom"}
    if job_attributes:
        message["job-attributes-tag"] = job_attributes
    head = encode_dict(message)
    # A document goes in chunks, as CUPS sends it: some servers can find its end in no other way.
    body = [head, *document] if document else head
    answer = _read(await _post(parts, body, SENDING_SECONDS if document else ANSWER_SECONDS))
    if answer.status > _LAST_SUCCESS:
        raise Refused(200, answer)
    return answer


async def ask(
    address: str,
    operation: str,
    attributes: dict[str, Any],
    job_attributes: dict[str, Any] | None = None,
    document: AsyncIterator[bytes] | None = None,
) -> dict[str, Any]:
    """Send one request as `request` does, and return only the job's attributes."""
    chunks = [chunk async for chunk in document] if document else None
    return (await request(address, operation, attributes, job_attributes, chunks)).job


def _read(content: bytes) -> Answer:
    from pyipp.parser import parse

    if len(content) < 8 or content[0] not in (1, 2):
        raise Unanswered("the answer is not IPP")
    status = int.from_bytes(content[2:4])
    try:
        parsed = parse(content)
    except Exception as error:
        # A refusal is clear from its status alone.
        if status > _LAST_SUCCESS:
            return Answer(status)
        raise Unanswered(f"IPP status {status:#06x} with attributes that cannot be read") from error
    unsupported = [name for group in parsed["unsupported-attributes"] for name in group]
    return Answer(status, parsed["jobs"], parsed["printers"], unsupported)


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or type(error).__name__


async def _post(address: SplitResult, body: bytes | list[bytes], seconds: float) -> bytes:
    """Post with the standard library's client, which bears with the loose HTTP of small servers.

    Each request has its own thread, because a few hung printers would fill a shared pool.
    """
    connection = HTTPConnection(address.netloc, timeout=CONNECTING_SECONDS)
    if address.scheme == "ipps":
        # Printers sign their own certificates.
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        connection = HTTPSConnection(address.netloc, timeout=CONNECTING_SECONDS, context=context)
    thread, run = ThreadPoolExecutor(1, "printer"), asyncio.get_running_loop().run_in_executor
    try:
        try:
            await run(thread, connection.connect)
        except (OSError, UnicodeError) as error:
            raise Unreachable(_cause(error)) from error
        connection.sock.settimeout(seconds)
        async with asyncio.timeout(seconds * _LONGEST_REQUEST):
            return await run(thread, _exchange, connection, quote(address.path, "/%") or "/", body)
    except TimeoutError as error:
        raise Unanswered(_cause(error)) from error
    finally:
        # This wakes the thread, if the caller was cancelled while it waited.
        if connected := connection.sock:
            with suppress(OSError):
                connected.shutdown(socket.SHUT_RDWR)
        thread.submit(connection.close)
        thread.shutdown(wait=False)


def _exchange(connection: HTTPConnection, path: str, body: bytes | list[bytes]) -> bytes:
    failure: type[PrinterError] = Unanswered
    try:
        connection.request("POST", path, body, {"Content-Type": "application/ipp"})
    except OSError:
        # A printer may refuse and hang up before it has read the document, so its answer is still looked for.
        failure = CutShort
        connection.sock.settimeout(1)
    try:
        with connection.getresponse() as response:
            status, content = response.status, response.read(_LARGEST_ANSWER) if response.status == 200 else b""
    except (OSError, HTTPException) as error:
        raise failure(_cause(error)) from error
    if status in (500, 502, 504):
        # A server or a proxy can fail in these ways after the printer has taken the job.
        raise failure(f"HTTP status {status}")
    if status != 200:
        raise Refused(status)
    return content
