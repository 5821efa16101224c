"""Writing refused rows as a file that can be mended and imported again."""

from collections.abc import Iterable, Sequence

from ..writing.tables import write_csv
from .choices import Column

_CAUSE = "Refused because"


def refused_file(columns: Sequence[Column], rows: Iterable[tuple[Sequence[str], str]]) -> bytes:
    """Write rows as CSV, each with the cause of its refusal.

    The cause comes first, since a row may have too many cells.
    """
    start = int(columns[0].header == _CAUSE)
    headers = (_CAUSE, *(column.header for column in columns[start:]))
    return b"".join(write_csv([headers, *((cause, *cells[start:]) for cells, cause in rows)]))
