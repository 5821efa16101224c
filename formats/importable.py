"""Checking an uploaded file before it is imported. Its format is recognised only when it is read."""

import gzip
import zlib
from contextlib import suppress
from typing import IO

from ..models.catalogue.kinds import FileKind

MOST_UNPACKED_BYTES = 1_000_000_000


def examine(file: IO[bytes], size: int) -> tuple[FileKind, None]:
    """Accept any file, but raise OverflowError for gzip that unpacks to too much.

    Damage is left for the import, which can say where it is.
    """
    file.seek(0)
    if file.read(2) == b"\x1f\x8b":
        file.seek(0)
        with suppress(OSError, EOFError, zlib.error), gzip.open(file) as unpacked:
            while unpacked.read(1 << 22):
                if unpacked.tell() > MOST_UNPACKED_BYTES:
                    raise OverflowError(f"The file unpacks to more than the limit of {MOST_UNPACKED_BYTES:,} bytes.")
    return FileKind.OTHER, None
