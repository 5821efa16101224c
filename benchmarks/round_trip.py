"""Import a folder, export it, import that into an empty library, and compare the two graphs.

Usage: python -m benchmarks.round_trip FOLDER [FORMAT ...]    The formats are marcxml and marc by default.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from .graphs import differences, graph


def stackroom(*arguments: str | Path) -> float:
    environment = {name: value for name, value in os.environ.items() if name != "STACKROOM_DATABASE_URL"}
    start = time.perf_counter()
    done = subprocess.run(
        [Path(sys.executable).with_name("stackroom"), *arguments], capture_output=True, text=True, env=environment
    )
    print(f"{arguments[0]}:", *(done.stdout.splitlines()[-1:] or done.stderr.splitlines()))
    return time.perf_counter() - start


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
