"""Reading files into batches that are ready to load. It needs no database, so it can run in a process of its own."""

import hashlib
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import msgspec
from msgspec import Struct

from ...formats.reading import read_file
from ...formats.records import Description, Entry, Refused, Skipped, UnreadableFile

BATCH_RECORDS = 1_000
BATCH_BYTES = 8_000_000
_DESCRIPTIONS = msgspec.json.Decoder(Description)


class Options(Struct, frozen=True):
    encoding: str | None = None
    source: str | None = None
    """The agency to which the records' own control numbers belong."""


class Prepared(Struct, frozen=True, tag=True, gc=False):
    position: str
    description: Description
    syntax: str
    digest: str
    packed_source: bytes
    packed_description: bytes
    names_agency: bool
    """Whether the record itself says whose its control number is."""
    warnings: tuple[str, ...]


class Batch(Struct):
    """Consecutive records of one file."""

    file: int
    outcomes: list[Prepared | Skipped | Refused]
    bytes_read: int = 0
    failure: str | None = None
    """Why the file could not be read at all."""


def unpack_description(packed: bytes) -> Description:
    return _DESCRIPTIONS.decode(zlib.decompress(packed))


def _prepare(entry: Entry, source: str | None) -> Prepared:
    description = entry.description
    if source:
        description = msgspec.structs.replace(description, agency=source.strip().lower())
    return Prepared(
        position=entry.position,
        description=description,
        syntax=entry.syntax,
        digest=hashlib.blake2b(entry.source, digest_size=16).hexdigest(),
        packed_source=zlib.compress(entry.source, 1),
        packed_description=zlib.compress(msgspec.json.encode(description), 1),
        names_agency=entry.description.agency is not None and not source,
        warnings=entry.warnings,
    )


def read_batches(paths: Sequence[Path], options: Options) -> Iterator[Batch]:
    for index, path in enumerate(paths):
        yield from _read_one(index, path, options)


def _read_one(index: int, path: Path, options: Options) -> Iterator[Batch]:
    batch, size = Batch(index, []), 0

    def progress(bytes_read: int) -> None:
        batch.bytes_read = bytes_read

    try:
        for outcome in read_file(path, encoding=options.encoding, on_progress=progress):
            if isinstance(outcome, Entry):
                size += len(outcome.source)
                batch.outcomes.append(_prepare(outcome, options.source))
            else:
                batch.outcomes.append(outcome)
            if len(batch.outcomes) >= BATCH_RECORDS or size >= BATCH_BYTES:
                yield batch
                batch, size = Batch(index, [], batch.bytes_read), 0
    except UnreadableFile as error:
        batch.failure = str(error)
    yield batch
