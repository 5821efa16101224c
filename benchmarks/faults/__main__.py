"""The figures of docs/code/faults.md. Run it from the project's root: python -m benchmarks.faults"""

import asyncio
import logging
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import click

from .importing import killed_import
from .trial import trial


@click.command()
@click.option("--seconds", default=90, show_default=True, type=click.IntRange(0, 3600), help="How long faults go on.")
@click.option("--seed", default=0, show_default=True, help="Chooses the traffic and the order of the faults.")
@click.option("--records", default=4_000, show_default=True, type=click.IntRange(2_100), help="In the killed import.")
def main(seconds: int, seed: int, records: int) -> None:
    """Every kind of fault is injected at least once. The status is 1 if a check fails."""
    logging.basicConfig(format="%(relativeCreated)7d ms  %(message)s")
    logging.getLogger(__package__).setLevel(logging.INFO)
    with tempfile.TemporaryDirectory(prefix="stackroom-faults-") as home, ThreadPoolExecutor(1) as thread:
        importing = thread.submit(killed_import, Path(home), records)
        figures, failures, evidence = asyncio.run(trial(Path(home), seconds, seed))
        click.echo("\n".join(f"{name}: {value}" for name, value in (figures | failures).items()))
        loaded, differing = importing.result()
    click.echo(f"import killed at {loaded:,} of {records:,} records, and run again: {differing} rows differ")
    failures["the killed import"] = differing
    if failed := [name for name, count in failures.items() if count]:
        sys.exit("\n".join([f"FAILED: {'; '.join(failed)}", *evidence]))


if __name__ == "__main__":
    main()
