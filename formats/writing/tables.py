"""Rows as CSV that a spreadsheet opens with its letters intact and nothing run as a formula."""

import codecs
import csv
import io
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import islice

MEDIA_TYPE = "text/csv; charset=utf-8"
LIST_SEPARATOR = "; "
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ROWS_PER_CHUNK = 500


def write_csv(rows: Iterable[Iterable[object]], *, continued: bool = False) -> Iterator[bytes]:
    """Yield the rows as UTF-8 in chunks.

    A byte-order mark comes first, unless they are `continued` from an earlier call.
    """
    if not continued:
        yield codecs.BOM_UTF8
    remaining = iter(rows)
    while chunk := list(islice(remaining, _ROWS_PER_CHUNK)):
        text = io.StringIO()
        csv.writer(text).writerows(map(_cell, row) for row in chunk)
        yield text.getvalue().encode()


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float | Decimal):
        return str(value)  # A negative amount is no formula, and must still add up.
    text = LIST_SEPARATOR.join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
