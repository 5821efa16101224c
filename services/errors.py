"""The errors that stop a field. Each reaches the client with its message and its code."""

from typing import ClassVar


class RequestError(Exception):
    """A fault of the request. Its message is shown to the client."""

    code: ClassVar[str] = "INVALID"


class Unauthenticated(RequestError):
    code = "UNAUTHENTICATED"


class Forbidden(RequestError):
    code = "FORBIDDEN"


class LimitExceeded(RequestError):
    code = "LIMIT_EXCEEDED"
