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
from sqlalchemy import func, select
from tantivy import Index

from stackroom.app.postgres.embedded import embedded_postgres
from stackroom.models.tables import Work
from stackroom.search.fields import Flag, term
from stackroom.search.folder import Folder
from stackroom.search.following import index_status
from stackroom.services.storage import Database

from .generator import marc_records
from .rig import COMMAND, Library, Row, ratios, require_same


class Cost(NamedTuple):
    records: int
    seconds: float
    megabytes: float
    """Of the import's largest process."""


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
        summary, seconds, memory = _timed(made, "import", "--json", *map(str, files))
        _require_search_ready(Path(folder), url)
    return Cost(sum(json.loads(summary).values()), seconds, memory)


def _require_search_ready(data: Path, url: str) -> None:
    """Fail unless the index holds every work, and has read the whole change log."""
    folder, engine = Folder(data / "search"), Database(url).blocking
    if (state := folder.state()) is None:
        raise RuntimeError("The import left no search index.")
    with engine.connect() as connection:
        if index_status(connection, state.position).is_behind:
            raise RuntimeError("The import left the search index behind the database.")
        works = connection.scalar(select(func.count()).select_from(Work))
    engine.dispose()
    searcher = Index.open(str(folder.path / state.generation)).searcher()
    require_same("the number of works", works, len(searcher.search(term("flag", Flag.ALONE), searcher.num_docs).hits))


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
    whole = [it.seconds for it in costs]
    detail = f"{statistics.median(whole):.1f} and {statistics.median(floors):.1f} s"
    yield Row(f"Importing {count:,} GPO records, index included, over pymarc", "≤ 6", ratios(whole, floors), detail)


def at_scale(home: Path, records: int) -> Iterator[Row]:
    """Once each, since the larger takes minutes."""
    costs = []
    for count in (records // 10, records):
        with (file := home / "generated.mrc").open("wb") as stream:
            stream.writelines(marc_records(count))
        costs.append(_import(home, [file]))
        require_same("the number of records", count, costs[-1].records)
    few, many = costs
    name, short, long = f"Importing {records:,} records over {records // 10:,}", few.seconds, many.seconds
    yield Row(f"{name}: time", "≤ 12", [long / short], f"{long:.0f} and {short:.0f} s")
    yield Row(
        f"{name}: memory", "≤ 1.3", [many.megabytes / few.megabytes], f"{many.megabytes:.0f} and {few.megabytes:.0f} MB"
    )
