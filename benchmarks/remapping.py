"""Whether a remap gives an old library what a fresh import gives a new one, and keeps every id.

    python -m benchmarks.remapping OLD_LIBRARY FILE...

OLD_LIBRARY is the data folder of a stopped library, into which an earlier release imported the files. It is copied, and
stays as it is. The exit status is 1 if rows differ, an id is lost, or a second remap changes anything.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psycopg

from stackroom.app.postgres.embedded import embedded_postgres
from stackroom.models.tables import MODELS, Entity

from .graphs import TABLES, differences, graph_at

COMMAND = Path(sys.executable).with_name("stackroom")
Ids = dict[str, set[int]]


def run(data: Path, command: str, *arguments: str) -> None:
    environment = {name: value for name, value in os.environ.items() if not name.startswith("STACKROOM_")}
    start = time.perf_counter()
    done = subprocess.run(
        [COMMAND, command, "--data", data, *arguments], env=environment, capture_output=True, text=True
    )
    print(f"{command}: {done.stdout.strip()} in {time.perf_counter() - start:.0f} s")
    if done.returncode:
        sys.exit(done.stderr)


def resolving_ids(url: str) -> Ids:
    """Return each catalogue table's ids, with the former ids that lead on to one of them."""
    ids: Ids = {}
    with psycopg.connect(url) as connection:
        present = {name for (name,) in connection.execute("SELECT tablename FROM pg_tables")}
        for name in (it for it in TABLES if it in present and issubclass(MODELS[it], Entity)):
            former = f'SELECT old_id FROM redirect JOIN "{name}" it ON it.id = entity_id WHERE entity = %s'
            ids[name] = {id for (id,) in connection.execute(f'SELECT id FROM "{name}" UNION {former}', [name])}
    return ids


def report_lost_ids(before: Ids, after: Ids) -> int:
    lost = {name: sorted(ids - after[name]) for name, ids in before.items()}
    for name, ids in lost.items():
        if ids:
            print(f"  {name}: {len(ids):,} of {len(before[name]):,} ids no longer resolve, such as {ids[:8]}")
    return sum(map(len, lost.values()))


def logged_changes(url: str) -> int:
    with psycopg.connect(url) as connection:
        return int(connection.execute("SELECT count(*) FROM change").fetchall()[0][0])


def main(old_library: str, *files: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        old, fresh = Path(folder, "old"), Path(folder, "fresh")
        os.chmod(folder, 0o711)  # Under root, PostgreSQL runs as another user.
        shutil.copytree(old_library, old)
        with embedded_postgres(old) as old_url, embedded_postgres(fresh) as fresh_url:
            ids = resolving_ids(old_url)
            run(old, "remap")
            run(fresh, "import", *files)
            remapped, logged = graph_at(old_url), logged_changes(old_url)
            print("Rows that only the fresh import has (-), or only the remapped library (+):")
            faults = {"rows differ": differences(graph_at(fresh_url), remapped)}
            faults["ids are lost"] = report_lost_ids(ids, resolving_ids(old_url))
            run(old, "remap")
            faults["rows are changed by a second remap"] = differences(remapped, graph_at(old_url))
            faults["changes are logged by it"] = logged_changes(old_url) - logged
    print(", ".join(f"{count:,} {fault}" for fault, count in faults.items()))
    sys.exit(any(faults.values()))


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
