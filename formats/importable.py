"""Admitting an uploaded file for import. Its format is told only when it is read."""

import gzip
import zlib
from typing import IO

from ..models.catalogue.kinds import FileKind

MOST_UNPACKED_BYTES = 1_000_000_000


def examine(file: IO[bytes], size: int) -> tuple[FileKind, None]:
    """Raises OverflowError for one that unpacks to too much. Damage is left for the import to place."""
    file.seek(0)
    if file.read(2) == b"\x1f\x8b":
        file.seek(0)
        try:
            with gzip.open(file) as unpacked:
                while unpacked.read(1 << 22):
                    if unpacked.tell() > MOST_UNPACKED_BYTES:
                        raise OverflowError(
                            f"The file unpacks to more than the limit of {MOST_UNPACKED_BYTES:,} bytes."
                        )
        except (OSError, EOFError, zlib.error):
            pass
    return FileKind.OTHER, None
