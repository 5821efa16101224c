"""Indexing in a process of its own during a long import, on whatever processor time the import leaves."""

import gc
import os
import select
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PAUSE_SECONDS = 0.3
_URL = "STACKROOM_DATABASE_URL"


@contextmanager
def indexing_beside(data: Path, database_url: str) -> Iterator[None]:
    """Killing it at any moment is safe: whoever next uses the index takes over."""
    command = [sys.executable, "-P", "-m", __name__, str(data)]
    environment = {**os.environ, _URL: database_url}
    with subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, process_group=0) as child:
        try:
            yield
        finally:
            child.kill()


def _follow_until_orphaned() -> None:
    os.nice(10)
    gc.set_threshold(100_000)
    from ..services.backend import Backend
    from ..services.database import Database

    index = Backend(Path(sys.argv[1]), Database(os.environ[_URL])).finder.index
    # The importer finishes the index, and so reports any fault that lasts.
    with suppress(Exception):
        while not select.select([sys.stdin], [], [], _PAUSE_SECONDS)[0]:
            index.searcher()


if __name__ == "__main__":
    _follow_until_orphaned()
