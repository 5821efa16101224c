"""Refusing an address that asks too often. Each process counts for itself."""

import math
import time

from starlette.types import ASGIApp, Receive, Scope, Send

from ...services.errors import LimitExceeded
from .body_limit import error_response

_MOST_ADDRESSES = 100_000
_THIS_MACHINE = ("127.0.0.1", "::1")


class RateLimit:
    def __init__(self, app: ASGIApp, per_minute: int, *, spares_this_machine: bool) -> None:
        self.app, self.per_minute = app, per_minute
        self.spared = _THIS_MACHINE if spares_this_machine else ()
        self.ends_at, self.counts = 0.0, dict[str, int]()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        address = (scope.get("client") or _THIS_MACHINE)[0]
        if scope["type"] != "lifespan" and address not in self.spared and not scope["path"].startswith("/health"):
            if (now := time.monotonic()) >= self.ends_at or len(self.counts) > _MOST_ADDRESSES:
                self.ends_at, self.counts = now + 60, {}
            self.counts[address] = self.counts.get(address, 0) + 1
            if self.counts[address] > self.per_minute:
                response = error_response(
                    LimitExceeded(f"An address may send {self.per_minute:,} requests a minute."), 429
                )
                response.headers["Retry-After"] = str(math.ceil(self.ends_at - now))
                return await response(scope, receive, send)
        return await self.app(scope, receive, send)
