"""Checking a value that a user gives against the column that will hold it."""

import re
import unicodedata
from datetime import date, datetime, time
from decimal import Decimal
from enum import Enum
from typing import Any, TypeVar

from sqlalchemy import Column

from ..errors import RequestError

D = TypeVar("D", bound=date)
TEXT_LENGTH = 2_000
LIST_LENGTH = 1_000
_UNSTORABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff]")
_LINE_BREAK = re.compile(r"\s*[\r\n\t]\s*")


def is_storable(text: str) -> bool:
    """Say whether the text is free of control characters and lone surrogates. Tabs and line breaks are allowed."""
    return not _UNSTORABLE.search(text)


def storable(text: str) -> str:
    """Replace the characters that cannot be stored with spaces."""
    return _UNSTORABLE.sub(" ", text)


def clean(column: Column[Any], value: Any) -> Any:
    """Check a value against its column, and return it as it is stored.

    Raises ValueError with the end of a sentence that begins with the column's name.
    """
    if isinstance(value, list):
        if value and isinstance(value[0], Enum):
            return [*dict.fromkeys(value)]
        if len(value) > LIST_LENGTH:
            raise ValueError(f"may have at most {LIST_LENGTH:,} entries")
        return [*dict.fromkeys(filter(None, (_clean_text(column, entry) for entry in value)))]
    if isinstance(value, str) and not isinstance(value, Enum):
        value = _clean_text(column, value) or None
    if value is None:
        if column.type.python_type is list:
            return []
        if column.type.python_type is bool and column.default is not None:
            return column.default.arg  # type: ignore[attr-defined]
        if not column.nullable:
            raise ValueError("must not be empty")
    elif isinstance(value, time) and value.tzinfo:
        raise ValueError("is a local time, so it takes no offset")
    elif isinstance(value, date):
        check_date(value)
    elif "range" in column.info:
        least, most = column.info["range"]
        if isinstance(value, Decimal) and not (value.is_finite() and int(value.as_tuple().exponent) >= -4):
            raise ValueError("may have at most four decimal places")
        if not least <= value <= most:
            raise ValueError(f"must be between {least:,} and {most:,}")
    return value


def check_date(value: date) -> None:
    if not 1800 <= value.year <= 2200:
        raise ValueError("must be between the years 1800 and 2200")
    if isinstance(value, datetime) and value.tzinfo is None:
        raise ValueError("needs an offset from UTC, such as Z or +01:00")


def require_date(value: D, argument: str) -> D:
    """Check a date that is a query's argument, and return it. Raises RequestError, naming the argument."""
    try:
        check_date(value)
    except ValueError as fault:
        raise RequestError(f"`{argument}` {fault}.") from None
    return value


def _clean_text(column: Column[Any], text: str) -> str:
    length = column.info.get("length", TEXT_LENGTH)
    if len(text) > length:
        raise ValueError(f"may have at most {length:,} characters")
    if found := _UNSTORABLE.search(text):
        raise ValueError(f"holds the control character U+{ord(found[0]):04X} at position {found.start() + 1}")
    text = unicodedata.normalize("NFC", text).strip()
    return text if column.info.get("lines") else _LINE_BREAK.sub(" ", text)
