"""Reading files in a second process, so that parsing and loading each have a core."""

import gc
import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from queue import Queue
from threading import Thread
from typing import IO

import msgspec

from .batches import Batch, Options, read_batches

_SMALL_BYTES = 200_000
"""Below this, a second process costs more to start than it saves."""
_HEADER = 8
_BATCHES_AHEAD = 8


@contextmanager
def reading(paths: Sequence[Path], options: Options) -> Iterator[Iterator[Batch]]:
    """Provide the files' batches. Reading starts at once, and stays a few batches ahead."""
    if sum(path.stat().st_size for path in paths if path.is_file()) < _SMALL_BYTES:
        yield read_batches(paths, options)
        return
    command = [sys.executable, "-P", "-m", __name__, msgspec.json.encode(options).decode(), *map(str, paths)]
    # Descriptors stay open, so that the child can read a pipe such as /dev/stdin.
    with subprocess.Popen(command, stdout=subprocess.PIPE, close_fds=False) as child:
        try:
            assert child.stdout
            yield _receive(child.stdout)
        finally:
            child.kill()


def _receive(pipe: IO[bytes]) -> Iterator[Batch]:
    def read(size: int) -> bytes:
        if len(data := pipe.read(size)) < size:
            raise ChildProcessError("The process that reads the files stopped early.")
        return data

    decoder = msgspec.msgpack.Decoder(Batch)
    while size := int.from_bytes(read(_HEADER)):
        yield decoder.decode(read(size))


def _send(frames: Queue[bytes]) -> None:
    try:
        for frame in chain(iter(frames.get, b""), [b""]):
            sys.stdout.buffer.write(len(frame).to_bytes(_HEADER) + frame)
            sys.stdout.buffer.flush()
    except BrokenPipeError:
        os._exit(1)


def _serve_parent() -> None:
    """Send each batch after its length, and a length of zero at the end."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(1_000_000)
    frames: Queue[bytes] = Queue(_BATCHES_AHEAD)
    sender = Thread(target=_send, args=[frames], daemon=True)
    sender.start()
    for batch in read_batches([*map(Path, sys.argv[2:])], msgspec.json.decode(sys.argv[1], type=Options)):
        frames.put(msgspec.msgpack.encode(batch))
    frames.put(b"")
    sender.join()


if __name__ == "__main__":
    _serve_parent()
