"""Refusals: the reasons why the library's rules do not allow a mutation. They reach the client as data."""

from dataclasses import dataclass
from enum import StrEnum, auto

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
    """One reason for a refusal. If it is overridable, staff with the override permission may set it aside."""

    code: ErrorCode
    message: str
    field: Field = ()
    overridable: bool = False


class Refusal(Exception):
    """The request is understood, but the library's rules do not allow it."""

    def __init__(self, *causes: Cause) -> None:
        super().__init__(" ".join(cause.message for cause in causes))
        self.causes = causes
