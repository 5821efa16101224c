"""Telling browsers to keep to HTTPS (RFC 6797)."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send


class StrictTransport:
    """Adds the Strict-Transport-Security header to answers that go over HTTPS. The RFC forbids it on any other."""

    def __init__(self, app: ASGIApp, policy: str) -> None:
        self.app, self.header = app, (b"strict-transport-security", policy.encode())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_header(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), self.header]
            await send(message)

        await self.app(scope, receive, with_header if scope.get("scheme") == "https" else send)
