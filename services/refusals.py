"""The two ways of saying no: refusals, which are data, and errors, which stop a field."""

from dataclasses import dataclass
from enum import StrEnum, auto
from typing import ClassVar

Field = tuple[str, ...]
"""The path to an argument, by its Python names."""


class ErrorCode(StrEnum):
    INVALID = auto()
    NOT_FOUND = auto()
    DUPLICATE = auto()
    IN_USE = auto()
    GUARDIAN_REQUIRED = auto()
    REGION_NOT_SERVED = auto()
    TOO_MANY_ATTEMPTS = auto()
    ITEM_UNAVAILABLE = auto()
    NOT_FOR_LOAN = auto()
    HOLD_WAITING = auto()
    MEMBER_BLOCKED = auto()
    CARD_EXPIRED = auto()
    LOAN_LIMIT = auto()
    RENEWAL_LIMIT = auto()
    SLOT_TAKEN = auto()
    LIBRARY_CLOSED = auto()
    BOOKING_RULE = auto()
    OVER_BUDGET = auto()
    TOTP_REQUIRED = auto()


@dataclass(frozen=True)
class Cause:
    code: ErrorCode
    message: str
    field: Field = ()
    overridable: bool = False


class Refusal(Exception):
    """The request is understood, but the library's rules do not allow it."""

    def __init__(self, *causes: Cause) -> None:
        super().__init__(" ".join(cause.message for cause in causes))
        self.causes = causes


class RequestError(Exception):
    """A fault of the request. Its message is shown to the client."""

    code: ClassVar[str] = "INVALID"


class Unauthenticated(RequestError):
    code = "UNAUTHENTICATED"


class Forbidden(RequestError):
    code = "FORBIDDEN"


class LimitExceeded(RequestError):
    code = "LIMIT_EXCEEDED"
