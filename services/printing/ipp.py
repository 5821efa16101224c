"""One request to a printer over IPP."""

import asyncio
import ssl
from collections.abc import AsyncIterator
from contextlib import closing
from http.client import HTTPConnection, HTTPSConnection
from typing import Any
from urllib.parse import SplitResult, quote, urlsplit

_SECONDS = 120
_LARGEST_ANSWER = 1 << 20
_LAST_SUCCESS = 0xFF


class NotTaken(Exception):
    """The printer could not be reached, or it refused. After any other error, it may have the job."""


async def ask(
    address: str,
    operation: str,
    attributes: dict[str, Any],
    job_attributes: dict[str, Any] | None = None,
    document: AsyncIterator[bytes] | None = None,
) -> dict[str, Any]:
    """The job's attributes in the printer's answer."""
    from pyipp.enums import IppOperation
    from pyipp.parser import parse
    from pyipp.serializer import encode_dict

    parts = urlsplit(address)
    parts = parts if parts.port else parts._replace(netloc=f"{parts.netloc}:631")
    opening = {"attributes-charset": "utf-8", "attributes-natural-language": "en", "printer-uri": parts.geturl()}
    head = encode_dict(
        {
            "version": (1, 1),
            "operation": IppOperation[operation],
            "request-id": 1,
            "operation-attributes-tag": {**opening, **attributes, "requesting-user-name": "stackroom"},
            **({"job-attributes-tag": job_attributes} if job_attributes else {}),
        }
    )
    # A document goes in chunks, as CUPS sends it: some servers can find its end in no other way.
    body = [head, *[chunk async for chunk in document]] if document else head
    answer = parse(await asyncio.to_thread(_post, parts, body))
    if answer["status-code"] > _LAST_SUCCESS:
        raise NotTaken(f"IPP status {answer['status-code']:#06x}")
    return next(iter(answer["jobs"]), {})


def _post(address: SplitResult, body: bytes | list[bytes]) -> bytes:
    """With the standard library's client, which bears with the loose HTTP of small servers."""
    connection = HTTPConnection(address.netloc, timeout=_SECONDS)
    if address.scheme == "ipps":
        # Printers sign their own certificates.
        context = ssl.create_default_context()
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        connection = HTTPSConnection(address.netloc, timeout=_SECONDS, context=context)
    with closing(connection):
        try:
            connection.connect()
        except OSError as error:
            raise NotTaken(str(error)) from error
        connection.request("POST", quote(address.path, "/%") or "/", body, {"Content-Type": "application/ipp"})
        with connection.getresponse() as response:
            if response.status != 200:
                raise NotTaken(f"HTTP {response.status}")
            return response.read(_LARGEST_ANSWER)
