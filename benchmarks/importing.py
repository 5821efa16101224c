"""Time `stackroom import` of the GPO records against pymarc's parsing alone. Usage: importing.py DATA_FOLDER"""

import gzip
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pymarc

ROUNDS = 5


def parse(files: list[Path]) -> tuple[int, float]:
    start, count = time.perf_counter(), 0
    for path in files:
        with gzip.open(path) as stream:
            count += sum(1 for _ in pymarc.MARCReader(stream.read()))
    return count, time.perf_counter() - start


def stackroom(*arguments: str) -> tuple[bytes, float]:
    environment = {name: value for name, value in os.environ.items() if name != "STACKROOM_DATABASE_URL"}
    command, start = [str(Path(sys.executable).with_name("stackroom")), *arguments], time.perf_counter()
    return subprocess.run(command, check=True, capture_output=True, env=environment).stdout, time.perf_counter() - start


def measure(files: list[Path]) -> dict[str, float]:
    """Whole commands, each starting Python and PostgreSQL, over the mean of a parse before and one after."""
    parsed, before = parse(files)
    with tempfile.TemporaryDirectory() as folder:
        _, set_up = stackroom("token", "--data", folder)
        summary, load = stackroom("import", "--json", "--data", folder, *map(str, files))
        _, index = stackroom("reindex", "--data", folder)
    if parsed != (loaded := sum(json.loads(summary).values())):
        sys.exit(f"pymarc read {parsed} records, but the import accounted for {loaded}.")
    floor = (before + parse(files)[1]) / 2
    print(f"{parsed:,} records: pymarc {floor:.2f} s, import {load:.2f} s")
    times = {"import into an empty library": load, "making that library": set_up, "building its search index": index}
    return {name: seconds / floor for name, seconds in times.items()}


def main(data: Path) -> None:
    rounds = [measure(sorted((data / "marc" / "gpo").iterdir())) for _ in range(ROUNDS)]
    for name in rounds[0]:
        ratios = [it[name] for it in rounds]
        print(f"{name}: {statistics.median(ratios):.2f} times pymarc ({min(ratios):.2f} to {max(ratios):.2f})")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__))
