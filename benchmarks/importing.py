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

ROUNDS = 3


def parse(files: list[Path]) -> tuple[int, float]:
    start, count = time.perf_counter(), 0
    for path in files:
        with gzip.open(path) as stream:
            count += sum(1 for _ in pymarc.MARCReader(stream.read()))
    return count, time.perf_counter() - start


def load(files: list[Path]) -> tuple[int, float]:
    """The whole command on a new data folder: starting Python, making the database, loading and stopping."""
    environment = {name: value for name, value in os.environ.items() if name != "STACKROOM_DATABASE_URL"}
    with tempfile.TemporaryDirectory() as folder:
        command = [str(Path(sys.executable).with_name("stackroom")), "import", "--json", "--data", folder]
        start = time.perf_counter()
        done = subprocess.run([*command, *map(str, files)], check=True, capture_output=True, env=environment)
        return sum(json.loads(done.stdout).values()), time.perf_counter() - start


def main(data: Path) -> None:
    files = sorted((data / "marc" / "gpo").iterdir())
    ratios = []
    for _ in range(ROUNDS):
        (parsed, floor), (loaded, whole) = parse(files), load(files)
        if parsed != loaded:
            sys.exit(f"pymarc read {parsed} records, but the import accounted for {loaded}.")
        ratios.append(whole / floor)
        print(f"{parsed:,} records: pymarc {floor:.2f} s, import {whole:.2f} s, ratio {ratios[-1]:.2f}")
    print(f"median ratio {statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__))
