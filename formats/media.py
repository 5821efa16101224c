"""Recognising an e-book or image by its content, never by its name."""

import re
from typing import IO

from ..models.catalogue.kinds import FileKind

_SIGNATURES = {
    FileKind.PNG: (rb"\x89PNG\r\n\x1a\n", "image/png"),
    FileKind.JPEG: (rb"\xff\xd8\xff", "image/jpeg"),
    FileKind.GIF: (rb"GIF8[79]a", "image/gif"),
    FileKind.WEBP: (rb"RIFF.{4}WEBP", "image/webp"),
    FileKind.TIFF: (rb"II\*\x00|MM\x00\*", "image/tiff"),
    FileKind.EPUB: (rb"PK\x03\x04.{26}mimetype.{0,100}application/epub\+zip", "application/epub+zip"),
    FileKind.PDF: (rb"(\xef\xbb\xbf)?\s*%PDF-", "application/pdf"),
}
PICTURES = (FileKind.PNG, FileKind.JPEG, FileKind.GIF, FileKind.WEBP)
"""The kinds of image that a browser can show without running anything."""


def examine(file: IO[bytes], size: int) -> tuple[FileKind, None]:
    file.seek(0)
    head = file.read(1024)
    kinds = (kind for kind, (sign, _) in _SIGNATURES.items() if re.match(sign, head, re.DOTALL))
    return next(kinds, FileKind.OTHER), None


def media_type(kind: FileKind) -> str:
    return _SIGNATURES[kind][1] if kind in _SIGNATURES else "application/octet-stream"
