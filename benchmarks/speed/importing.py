"""Whole imports: beside pymarc's parsing alone, and at ten times the size."""

import gzip
import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import pymarc

from stackroom.app.postgres.embedded import embedded_postgres

from .generator import marc_records
from .rig import COMMAND, Library, Row, ratios, require_same


class Cost(NamedTuple):
    records: int
    loading: float
    indexing: float
    megabytes: float
    """Of the import's larger process."""
    indexing_megabytes: float


def _timed(made: Library, *arguments: str) -> tuple[bytes, float, float]:
    start = time.perf_counter()
    with subprocess.Popen(
        [COMMAND, *arguments], env=made.environment(), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as running:
        assert running.stdout
        output, (_, status, usage) = running.stdout.read(), os.wait4(running.pid, 0)
    if status:
        raise RuntimeError(f"stackroom {arguments[0]} failed.")
    return output, time.perf_counter() - start, usage.ru_maxrss / 1024


def _import(home: Path, files: Sequence[Path]) -> Cost:
    """Into a library that exists and is empty."""
    with tempfile.TemporaryDirectory(dir=home) as folder, embedded_postgres(Path(folder)) as url:
        made = Library(0, Path(folder), url)
        made.run("token")
        summary, loading, memory = _timed(made, "import", "--json", *map(str, files))
        _, indexing, more_memory = _timed(made, "reindex")
    return Cost(sum(json.loads(summary).values()), loading, indexing, memory, more_memory)


def _parse(files: Sequence[Path]) -> tuple[int, float]:
    start, count = time.perf_counter(), 0
    for path in files:
        with gzip.open(path) as stream:
            count += sum(1 for _ in pymarc.MARCReader(stream.read()))
    return count, time.perf_counter() - start


def beside_pymarc(home: Path, data: Path, rounds: int) -> Iterator[Row]:
    files = sorted((data / "marc" / "gpo").iterdir())
    floors, costs = [], []
    for _ in range(rounds):
        (count, before), cost, (_, after) = _parse(files), _import(home, files), _parse(files)
        require_same("the number of records", count, cost.records)
        floors.append((before + after) / 2)
        costs.append(cost)
    loading, whole = [it.loading for it in costs], [it.loading + it.indexing for it in costs]
    detail = f"{statistics.median(whole):.1f} and {statistics.median(floors):.1f} s"
    yield Row(f"Importing {count:,} GPO records, index included, over pymarc", "≤ 4", ratios(whole, floors), detail)
    yield Row("The same without the index", "", ratios(loading, floors), f"{statistics.median(loading):.1f} s")


def at_scale(home: Path, records: int) -> Iterator[Row]:
    """Once each, since the larger takes minutes."""
    costs = []
    for count in (records // 10, records):
        with (file := home / "generated.mrc").open("wb") as stream:
            stream.writelines(marc_records(count))
        costs.append(_import(home, [file]))
        require_same("the number of records", count, costs[-1].records)
    few, many = costs
    name, (short, long) = (
        f"Importing {records:,} records over {records // 10:,}",
        (it.loading + it.indexing for it in costs),
    )
    yield Row(f"{name}: time", "≤ 12", [long / short], f"{long:.0f} and {short:.0f} s")
    yield Row(
        f"{name}: memory", "≤ 1.3", [many.megabytes / few.megabytes], f"{many.megabytes:.0f} and {few.megabytes:.0f} MB"
    )
    indexes = f"{many.indexing_megabytes:.0f} and {few.indexing_megabytes:.0f} MB, the mapped index included"
    yield Row("The same for building the index", "", [many.indexing_megabytes / few.indexing_megabytes], indexes)
