"""The index's folder: its locks, its state, and checking its files.

`state.json` names the current generation, a subfolder. A rebuild fills a new one and then switches to it.
"""

import fcntl
import os
import secrets
import shutil
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import msgspec
from msgspec import Struct

from .following import LastRead, Position

Listing = frozenset[tuple[str, int, int]]
_FOOTER = struct.Struct("<II")


class State(Struct, frozen=True):
    """What `state.json` holds: the current generation, and how far it has followed the change log."""

    version: int
    generation: str
    position: Position
    last_read: LastRead | None = None


class _Segment(Struct):
    segment_id: str


class _Meta(Struct):
    segments: list[_Segment]


class _Checksum(Struct):
    crc: int


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._verified: Listing = frozenset()

    @contextmanager
    def lock(self, name: str) -> Iterator[None]:
        """Hold a lock that excludes other threads and processes. The system releases it if its holder dies."""
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Beside the folder, so that deleting the index does not hand the lock out twice.
        descriptor = os.open(f"{self.path}-{name}.lock", os.O_CREAT | os.O_RDONLY, 0o644)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX)
            yield
        finally:
            os.close(descriptor)

    def state(self) -> State | None:
        """Read the saved state, or return None if it is missing or unreadable."""
        try:
            return msgspec.json.decode((self.path / "state.json").read_bytes(), type=State)
        except (OSError, ValueError, msgspec.DecodeError):
            return None

    def save(self, state: State) -> None:
        draft = self.path / "state.draft"
        draft.write_bytes(msgspec.json.encode(state))
        draft.replace(self.path / "state.json")

    def new_generation(self) -> str:
        self.path.mkdir(mode=0o700, exist_ok=True)
        name = secrets.token_hex(8)
        (self.path / name).mkdir()
        return name

    def drop_generations(self, but: str) -> None:
        """Delete every generation but one. A process that still reads an old one keeps its mapped files."""
        for path in self.path.iterdir():
            if path.is_dir() and path.name != but:
                shutil.rmtree(path, ignore_errors=True)

    def listing(self, generation: str) -> Listing:
        """Return the name, size and modification time of each of a generation's files."""
        with os.scandir(self.path / generation) as entries:
            found = ((entry.name, entry.stat()) for entry in entries if not entry.name.startswith("."))
            return frozenset((name, stat.st_size, stat.st_mtime_ns) for name, stat in found)

    def verify(self, generation: str, listing: Listing) -> None:
        """Raise ValueError if a committed file fails its checksum. Tantivy would read it and answer wrongly."""
        meta = msgspec.json.decode((self.path / generation / "meta.json").read_bytes(), type=_Meta)
        segments = {segment.segment_id.replace("-", "") for segment in meta.segments}
        committed = frozenset(file for file in listing if file[0].partition(".")[0] in segments)
        for name, size, _ in committed - self._verified:
            if not _has_right_checksum(self.path / generation / name, size):
                raise ValueError(f"{name} is damaged")
        self._verified = committed


def _has_right_checksum(path: Path, size: int) -> bool:
    """Check a Tantivy file against its checksum.

    A file ends in a JSON footer, the footer's length, and a magic number.
    """
    with path.open("rb") as file:
        file.seek(-_FOOTER.size, os.SEEK_END)
        length, _ = _FOOTER.unpack(file.read())
        body = size - _FOOTER.size - length
        file.seek(0)
        checksum = 0
        while body > 0 and (chunk := file.read(min(body, 1 << 20))):
            checksum, body = zlib.crc32(chunk, checksum), body - len(chunk)
        return body == 0 and msgspec.json.decode(file.read(length), type=_Checksum).crc == checksum
