"""Import a folder, export it, import that into an empty library, and compare the two graphs.

Usage: round_trip.py FOLDER [FORMAT ...]    The formats are marcxml and marc by default.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

import psycopg

from stackroom.app.postgres import embedded_postgres
from stackroom.models.tables import Base

TABLES = (
    "work", "contribution", "work_language", "work_subject", "work_region", "work_event", "citation", "work_relation",
    "instance", "identifier", "imprint", "instance_format", "contained_work", "instance_reference", "item", "agent",
    "subject", "broader_subject", "event", "region", "language", "publisher", "format", "collection_record",
    "descriptor", "journal", "volume", "issue", "article", "library", "edition_category",
)  # fmt: skip
# When a row was made, and the order of a list that several records fill.
IGNORED = ("id", "catalogued_at", "position")
Graph = dict[str, Counter[str]]


def stackroom(*arguments: str | Path) -> float:
    environment = {name: value for name, value in os.environ.items() if name != "STACKROOM_DATABASE_URL"}
    start = time.perf_counter()
    done = subprocess.run(
        [Path(sys.executable).with_name("stackroom"), *arguments], capture_output=True, text=True, env=environment
    )
    print(f"{arguments[0]}:", *(done.stdout.splitlines()[-1:] or done.stderr.splitlines()))
    return time.perf_counter() - start


def graph(data: Path) -> Graph:
    """Every row, with each key replaced by the values of the row that it leads to."""
    with embedded_postgres(data) as url, psycopg.connect(url, row_factory=psycopg.rows.dict_row) as connection:
        rows = {name: connection.execute(f'SELECT * FROM "{name}"').fetchall() for name in TABLES}
    keys = {
        name: {
            it.parent.name: it.column.table.name
            for it in Base.metadata.tables[name].foreign_keys
            if it.column.name == "id"
        }
        for name in TABLES
    }

    def values(name: str, row: dict[str, Any]) -> dict[str, Any]:
        own = ((column, it) for column, it in row.items() if it and column not in (*IGNORED, *keys[name]))
        return {column: sorted(it) if isinstance(it, list) else it for column, it in own}

    labels = {(name, row["id"]): values(name, row) for name in TABLES for row in rows[name] if "id" in row}
    return {
        name: Counter(
            str(
                values(name, row)
                | {key: labels.get((table, row[key])) for key, table in sorted(keys[name].items()) if row[key]}
            )
            for row in rows[name]
        )
        for name in TABLES
    }


def differences(before: Graph, after: Graph) -> int:
    total = 0
    for name in TABLES:
        lost, gained = before[name] - after[name], after[name] - before[name]
        if lost or gained:
            print(f"  {name}: of {before[name].total():,} rows, {lost.total():,} lost and {gained.total():,} gained")
            print(
                *(f"    {sign} {row[:400]}" for sign, rows in (("-", lost), ("+", gained)) for row in sorted(rows)[:2]),
                sep="\n",
            )
        total += lost.total() + gained.total()
    return total


def main(folder: Path, formats: list[str]) -> int:
    faults = 0
    with tempfile.TemporaryDirectory() as scratch:
        first = Path(scratch, "first")
        stackroom("import", "--data", first, folder)
        before = graph(first)
        if not before["instance"]:
            sys.exit(f"Nothing was imported from {folder}.")
        for format in formats:
            file, second = Path(scratch, f"export.{format}"), Path(scratch, format)
            seconds = stackroom("export", "--data", first, "--format", format, "--output", file)
            stackroom("import", "--data", second, file)
            faults += (found := differences(before, graph(second)))
            rows = sum(it.total() for it in before.values())
            print(f"{format}: {before['instance'].total():,} instances in {seconds:.1f} s")
            print(f"{format}: {found:,} differences in {rows:,} rows")
    return faults


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2:] or ["marcxml", "marc"]) > 0 if sys.argv[1:] else __doc__)
