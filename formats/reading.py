"""Reading a file of any format that we know, told by its content."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from .files import Content, open_content
from .marc import iso2709, marcjson, marcxml, mrk
from .marc.reader import read_marc
from .records import Outcome, UnreadableFile


class Format(NamedTuple):
    name: str
    recognises: Callable[[bytes], bool]
    """Whether a file that starts with these bytes is in this format."""
    read: Callable[[Content], Iterator[Outcome]]


# The first that recognises a file reads it.
FORMATS = (
    Format("ISO 2709", iso2709.recognises, partial(read_marc, iso2709.drafts)),
    Format("MarcEdit .mrk", mrk.recognises, partial(read_marc, mrk.drafts)),
    Format("MARC-in-JSON", marcjson.recognises, partial(read_marc, marcjson.drafts)),
    Format("MARCXML", marcxml.recognises, partial(read_marc, marcxml.drafts)),
)
_ARCHIVES = {b"PK\x03\x04": "zip", b"BZh": "bzip2", b"\xfd7zXZ": "xz", b"7z\xbc\xaf": "7z", b"\x1f\x8b": "gzip"}


def read_file(
    path: Path, *, encoding: str | None = None, on_progress: Callable[[int], None] | None = None
) -> Iterator[Outcome]:
    """One outcome for each record of a file or pipe, plain or gzipped.

    `on_progress` is told how many bytes of the file on disk have been read. `UnreadableFile` is raised in place of
    the first outcome, never later; its message does not repeat the path.
    """
    with open_content(path, encoding=encoding, on_progress=on_progress) as content:
        found = _format_of(content.head)
        outcomes = found.read(content)
        if (first := next(outcomes, None)) is None:
            raise UnreadableFile(f"the file looks like {found.name} but holds no records")
        yield first
        yield from outcomes


def _format_of(head: bytes) -> Format:
    archive = "tar" if head[257:262] == b"ustar" else next((n for m, n in _ARCHIVES.items() if head.startswith(m)), "")
    if archive:
        raise UnreadableFile(f"the file is a {archive} archive: unpack it first")
    for candidate in FORMATS:
        if candidate.recognises(head):
            return candidate
    raise UnreadableFile(f"the format is not recognised: expected one of {', '.join(f.name for f in FORMATS)}")
