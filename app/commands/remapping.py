"""Reading the stored records again after an upgrade."""

import json
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from .root import data_option, demo_option, library_at, stackroom

if TYPE_CHECKING:
    from ...services.importing.reporting import Summary
    from ...services.operating.backend import Backend


@stackroom.command()
@data_option
@demo_option
@click.option("--json", "as_json", is_flag=True, help="Print the summary as JSON.")
@click.option("--verbose", is_flag=True, help="List every warning.")
def remap(data: Path, demo: bool, as_json: bool, verbose: bool) -> None:
    """Read the stored records again with this release's mapping. Cataloguers' decisions stay."""
    from ...models.core.viewer import OPERATOR
    from ...services.importing.remapping import Remapper
    from ...services.importing.reporting import STORED_RECORDS
    from ...services.searching.indexer import indexing
    from ..opening import with_backend
    from .import_report import TerminalReport

    async def run(backend: "Backend") -> "Summary":
        report = TerminalReport([STORED_RECORDS], verbose=verbose)
        remapper = Remapper(backend.database, OPERATOR, report)
        report.retitle("Remapping", await remapper.count())
        with report:
            async with indexing(backend.finder):
                return await remapper.remap()

    # A server on the same machine has people waiting.
    os.nice(10)
    with library_at(data, demo) as settings:
        summary = with_backend(settings, run)
    counts = {"updated": summary.updated, "unchanged": summary.unchanged, "refused": summary.refused}
    click.echo(json.dumps(counts) if as_json else ", ".join(f"{count:,} {name}" for name, count in counts.items()))
    if summary.refused:
        sys.exit(1)
