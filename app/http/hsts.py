"""Telling browsers to keep to HTTPS (RFC 6797)."""

import os
import re

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..errors import SetupError

HSTS = "STACKROOM_HSTS"
_DEFAULT = "max-age=31536000"
_POLICY = re.compile(r"max-age=[0-9]{1,10}( *; *(includeSubDomains|preload))*", re.IGNORECASE | re.ASCII)


def read_hsts() -> str | None:
    """Return the header's value, or None if it is turned off."""
    text = os.environ.get(HSTS, "").strip() or _DEFAULT
    if text.lower() == "off":
        return None
    if not _POLICY.fullmatch(text):
        raise SetupError(f"{HSTS} must be off, or look like {_DEFAULT} or {_DEFAULT}; includeSubDomains, not {text!r}.")
    return text


class StrictTransport:
    """Adds the header to answers that go over HTTPS. The RFC forbids it on any other."""

    def __init__(self, app: ASGIApp, policy: str) -> None:
        self.app, self.header = app, (b"strict-transport-security", policy.encode())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_header(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), self.header]
            await send(message)

        await self.app(scope, receive, with_header if scope.get("scheme") == "https" else send)
