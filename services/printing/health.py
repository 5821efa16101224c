"""Finding out whether a printer could take a job now, and what to do if not."""

import asyncio
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from .ipp import NO_SUCH_OBJECT, PrinterError, Refused, Unreachable, request, values_of

CHECK_SECONDS = 5
_STOPPED = 5
_NEEDS_SIGN_IN = (401, 403, 0x0401, 0x0402, 0x0403)
_CHECK_ADDRESS = "Check the address: ipp://host:631/ipp/print for most printers, ipp://host:631/printers/NAME for CUPS."
_CHECK_NETWORK = "Check that the printer is switched on, and that this machine can reach its host and port."
_WANTED = ["printer-state", "printer-state-reasons", "printer-is-accepting-jobs", "document-format-supported"]


class PrinterHealth(NamedTuple):
    is_ready: bool
    detail: str
    advice: str | None


async def describe_printer(uri: str) -> PrinterHealth:
    """Ask a printer for its state. This prints nothing, never raises, and gives up after a few seconds."""
    try:
        if (parts := urlsplit(uri)).scheme not in ("ipp", "ipps") or not parts.hostname:
            return PrinterHealth(False, "This is not an IPP address.", _CHECK_ADDRESS)
        async with asyncio.timeout(CHECK_SECONDS):
            answer = await request(uri, "GET_PRINTER_ATTRIBUTES", {"requested-attributes": _WANTED})
        return _judge(answer.printers[0])
    except TimeoutError:
        return PrinterHealth(False, f"The printer did not answer within {CHECK_SECONDS} seconds.", _CHECK_NETWORK)
    except Unreachable as error:
        return PrinterHealth(False, f"The printer cannot be reached ({error}).", _CHECK_NETWORK)
    except Refused as refusal:
        return PrinterHealth(False, f"The printer refused the request ({refusal}).", _advice_on(refusal))
    except Exception as error:
        cause = error if isinstance(error, PrinterError) else type(error).__name__
        return PrinterHealth(False, f"No printer answers at this address ({cause}).", _CHECK_ADDRESS)


def _advice_on(refusal: Refused) -> str:
    if refusal.is_temporary:
        return "Try again in a minute, and restart the printer if this goes on."
    if refusal.http_status == 426:
        return "The printer requires TLS. Begin its address with ipps://."
    if (refusal.ipp_status or refusal.http_status) in _NEEDS_SIGN_IN:
        return "Allow this machine to print without a password."
    if refusal.ipp_status in (None, *NO_SUCH_OBJECT):
        return _CHECK_ADDRESS
    return "Look up the status in the printer's log, or put a CUPS queue in front of the printer."


def _judge(printer: dict[str, Any]) -> PrinterHealth:
    reasons = [it for it in map(str, values_of(printer, "printer-state-reasons")) if it != "none" and it.isprintable()]
    reported = f" It reports: {', '.join(reasons)}." if reasons else ""
    formats = values_of(printer, "document-format-supported")
    if formats and "application/pdf" not in formats:
        advice = "Put a CUPS queue in front of it, and use that queue's address."
        return PrinterHealth(False, "The printer does not take PDF.", advice)
    if printer.get("printer-is-accepting-jobs") is False:
        advice = "Put it online. For a CUPS queue, run cupsaccept."
        return PrinterHealth(False, f"The printer is not accepting jobs.{reported}", advice)
    if printer.get("printer-state") == _STOPPED or any(it.endswith("-error") for it in reasons):
        advice = "Clear the fault at the printer. For a paused CUPS queue, run cupsenable."
        return PrinterHealth(False, f"The printer is stopped.{reported}", advice)
    return PrinterHealth(True, f"The printer is ready.{reported}", None)
