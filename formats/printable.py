"""Recognising a printable file by its content."""

import logging
import zipfile
from contextlib import suppress
from typing import IO

from ..models.catalogue.kinds import FileKind

MOST_PAGES = 5_000
logging.getLogger("pypdf").setLevel(logging.ERROR)


def examine(file: IO[bytes], size: int) -> tuple[FileKind, int | None]:
    """Return a file's kind, and its number of pages if it is a PDF.

    Raises ValueError with the cause if it cannot be printed.
    """
    file.seek(0)
    head = file.read(4096)
    if b"%PDF-" in head[:1024]:
        return FileKind.PDF, _pages(file)
    triangles = int.from_bytes(head[80:84], "little")
    if (triangles and size == 84 + 50 * triangles) or (head.lstrip().startswith(b"solid") and b"facet" in head):
        return FileKind.STL, None
    if head.startswith(b"PK") and zipfile.is_zipfile(file):
        with suppress(zipfile.BadZipFile, NotImplementedError), zipfile.ZipFile(file) as archive:
            if any(name.lower().startswith("3d/") and name.endswith(".model") for name in archive.namelist()):
                return FileKind.THREE_MF, None
    raise ValueError("The file is not a PDF, an STL or a 3MF.")


def _pages(file: IO[bytes]) -> int:
    from pypdf import PdfReader

    try:
        reader = PdfReader(file)
        # The count that a file states can lie, so the page tree is walked.
        pages = None if reader.is_encrypted else len(reader.pages)
    except Exception as error:
        raise ValueError("The PDF is damaged.") from error
    if pages is None:
        raise ValueError("The PDF is encrypted. Save a copy without a password.")
    if not 0 < pages <= MOST_PAGES:
        raise ValueError(f"A PDF must have from 1 to {MOST_PAGES:,} pages.")
    return pages
