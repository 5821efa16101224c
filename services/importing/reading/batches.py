"""Reading files into batches that are ready to load. It needs no database, so it can run in a process of its own."""

import hashlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import msgspec
from msgspec import Struct
from zstandard import ZstdCompressor, compress, decompress

from ....formats.marc.given_layout import with_layout, without_layout
from ....formats.reading import read_file
from ....formats.records import (
    AuthorityEntry,
    Description,
    Entry,
    HoldingsEntry,
    Refused,
    Row,
    Sheet,
    Skipped,
    UnreadableFile,
)
from ....formats.spreadsheets.choices import Choices
from ...grouping.sources import with_sources
from .keys import RecordKeys, claim_keys, claims_of, record_keys

BATCH_RECORDS = 1_000
BATCH_BYTES = 8_000_000
_DESCRIPTIONS = msgspec.json.Decoder(Description)


class Options(Choices, frozen=True):
    encoding: str | None = None
    source: str | None = None
    """The agency to which the records' own control numbers belong."""
    dry_run: bool = False
    """Count and report as usual, but write nothing."""
    copies: str | None = None
    """The layout of the field that lists copies: `TAG field=subfield …`."""


class Prepared(Struct, frozen=True, tag=True, gc=False):
    """A catalogue record with everything that can be worked out without the database."""

    position: str
    description: Description
    syntax: str
    digest: str
    packed_source: bytes
    packed_description: bytes
    record_keys: RecordKeys
    claim_keys: list[set[int]]
    warnings: tuple[str, ...]


class PreparedRow(Struct, frozen=True, gc=False):
    row: Row
    book: Prepared | None


class Batch(Struct):
    """Consecutive records of one file, or rows of one sheet."""

    file: int
    outcomes: list[Prepared | AuthorityEntry | Skipped | Refused]
    bytes_read: int = 0
    failure: str | None = None
    """Why the file could not be read at all."""
    options: Options = Options()
    sheet: Sheet | None = None
    rows: list[PreparedRow] = []
    holdings: list[HoldingsEntry] = []


def pack_description(description: Description) -> bytes:
    return compress(msgspec.json.encode(description), 1)


def unpack_description(packed: bytes) -> Description:
    return _DESCRIPTIONS.decode(decompress(packed))


def _digest(source: bytes) -> str:
    return hashlib.blake2b(source, digest_size=16).hexdigest()


def prepare_entry(entry: Entry, source: str | None, packer: ZstdCompressor) -> Prepared:
    description = with_sources(entry.description)
    if source and not description.is_from_bibliography:
        description = msgspec.structs.replace(description, agency=source.strip().lower())
    as_in_file = without_layout(entry.source)
    digest = _digest(as_in_file)
    return Prepared(
        position=entry.position,
        description=description,
        syntax=entry.syntax,
        # A layout makes a new version of the same record, which the record without one does not replace.
        digest=digest if as_in_file == entry.source else f"{digest}/{_digest(entry.source)}",
        packed_source=packer.compress(entry.source),
        packed_description=packer.compress(msgspec.json.encode(description)),
        record_keys=record_keys(description, digest, names_agency=bool(description.agency and not source)),
        claim_keys=[*map(claim_keys, claims_of(description))],
        warnings=entry.warnings,
    )


def _from_agency(entry: AuthorityEntry, source: str | None) -> AuthorityEntry:
    """Attribute an authority's control number to the agency that the user named, if any."""
    if not (source and entry.source):
        return entry
    authority = msgspec.structs.replace(entry.authority, agency=source.strip().lower())
    return msgspec.structs.replace(entry, authority=authority)


def read_batches(paths: Sequence[Path], options: Options) -> Iterator[Batch]:
    for index, path in enumerate(paths):
        yield from _read_one(index, path, options)


def _read_one(index: int, path: Path, options: Options) -> Iterator[Batch]:
    batch, size, packer = Batch(index, [], options=options), 0, ZstdCompressor(level=1)
    read = rows_read = 0

    def progress(bytes_read: int) -> None:
        nonlocal read
        batch.bytes_read = read = bytes_read

    try:
        for found in read_file(path, encoding=options.encoding, choices=options, on_progress=progress):
            layout = options.copies
            outcome = with_layout(found, layout) if layout and isinstance(found, Entry | HoldingsEntry) else found
            if isinstance(outcome, HoldingsEntry):
                size += len(outcome.source)
                batch.holdings.append(outcome)
            elif isinstance(outcome, Entry):
                size += len(outcome.source)
                batch.outcomes.append(prepare_entry(outcome, options.source, packer))
            elif isinstance(outcome, AuthorityEntry):
                size += len(outcome.source)
                batch.outcomes.append(_from_agency(outcome, options.source))
            elif isinstance(outcome, Sheet):
                yield msgspec.structs.replace(batch, bytes_read=0)
                batch, size, rows_read = Batch(index, [], options=options, sheet=outcome), 0, 0
            elif isinstance(outcome, Row):
                assert batch.sheet
                book = prepare_entry(outcome.book, None, packer) if outcome.book else None
                batch.rows.append(PreparedRow(msgspec.structs.replace(outcome, book=None), book))
                size, rows_read = size + sum(map(len, outcome.cells)), rows_read + 1
                # A sheet is read whole before its first row, so progress goes by rows.
                batch.bytes_read = read * rows_read // batch.sheet.rows
            else:
                batch.outcomes.append(outcome)
            if len(batch.outcomes) + len(batch.rows) + len(batch.holdings) >= BATCH_RECORDS or size >= BATCH_BYTES:
                yield batch
                batch, size = msgspec.structs.replace(batch, outcomes=[], rows=[], holdings=[]), 0
    except UnreadableFile as error:
        batch.failure = str(error)
    yield batch
