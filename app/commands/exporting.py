"""Writing the catalogue out."""

import sys
from collections.abc import Iterator
from contextlib import aclosing, contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING

import click

from ..errors import SetupError
from .root import data_option, demo_option, library_at, stackroom

if TYPE_CHECKING:
    from ...services.operating.backend import Backend

_FORMATS = ("marc", "marcxml", "bibframe", "bibframe-jsonld", "jsonld", "csv", "ris", "bibtex", "csl")


@stackroom.command()
@data_option
@demo_option
@click.option("--format", "format_name", type=click.Choice(_FORMATS, case_sensitive=False), required=True)
@click.option("--output", "-o", type=click.Path(dir_okay=False, path_type=Path), help="By default, standard output.")
@click.option("--search", metavar="QUERY", help="Only what this search finds.")
@click.option("--authorities", is_flag=True, help="Agents and subjects, as MARC 21 authority records.")
def export(
    data: Path, demo: bool, format_name: str, output: Path | None, search: str | None, authorities: bool = False
) -> None:
    """Write out the catalogue. Fails, after writing the rest, if a record is too long for the format."""
    from ..opening import with_backend

    if authorities and (search is not None or format_name not in ("marc", "marcxml")):
        raise click.UsageError("--authorities needs --format marc or marcxml, and takes no --search.")
    with _open_output(output) as file, library_at(data, demo) as settings:
        left_out = with_backend(settings, lambda backend: _export(backend, format_name, search, file, authorities))
    if left_out:
        sys.exit(1)


async def _export(backend: "Backend", format_name: str, search: str | None, file: IO[bytes], authorities: bool) -> int:
    """Write the export to the file, name the records that were left out, and return how many there were."""
    from ...models.core.viewer import OPERATOR
    from ...search.fields import SearchSort
    from ...search.narrowing import Filter
    from ...services.errors import RequestError
    from ...services.exporting.authorities import export_authorities
    from ...services.exporting.export import Export, LeftOut
    from ...services.exporting.formats import format_named
    from ...services.exporting.selecting import find
    from ...services.searching.requests import clean_query

    try:
        found = (
            None
            if search is None
            else await find(backend.finder, clean_query(search), Filter(shows_suppressed=True), SearchSort.RELEVANCE)
        )
    except RequestError as error:
        raise SetupError(str(error)) from None
    left_out: list[LeftOut] = []
    if authorities:
        writing = export_authorities(backend.database, format_named(format_name), left_out.append)
    else:
        writing = Export(backend.database, OPERATOR, format_named(format_name), left_out.append).chunks(found)
    async with aclosing(writing) as chunks:
        async for chunk in chunks:
            with _reporting_write_errors("the export"):
                file.write(chunk)
                file.flush()
    for record in left_out:
        click.echo(
            f"Left out {record.title[:80]!r} ({record.id}): {record.cause}. MARCXML has no such limit.", err=True
        )
    return len(left_out)


@contextmanager
def _reporting_write_errors(what: object) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise SetupError(f"Cannot write {what}: {error.strerror}.") from None


@contextmanager
def _open_output(output: Path | None) -> Iterator[IO[bytes]]:
    """Open the file to export to, or standard output.

    A file takes its name only once it is whole, so that a failed export leaves an earlier one as it was.
    """
    if output is None or str(output) == "-":
        yield sys.stdout.buffer
        return
    is_device = output.exists() and not output.is_file()
    final = output if is_device else output.resolve()
    draft = final if is_device else final.with_name(f".{final.name}.part")
    with _reporting_write_errors(output):
        file = draft.open("wb")
    try:
        with _reporting_write_errors(output), file:
            yield file
        if not is_device:
            with _reporting_write_errors(output):
                draft.replace(final)
    finally:
        if not is_device:
            draft.unlink(missing_ok=True)
