"""Reading files in a second process, so that parsing and loading each have a core."""

import gc
import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from queue import Queue
from threading import Thread
from typing import IO

import msgspec

from .batches import Batch, Options, read_batches

_SMALL_BYTES = 200_000
"""Below this, a second process costs more to start than it saves."""
_HEADER = 8
_BYTES_AHEAD = 32_000_000
"""How far reading may run ahead. It is enough to keep the reader busy while the loader starts."""
_PIECE_BYTES = 250_000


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


def _send(pieces: Queue[bytes]) -> None:
    try:
        for piece in iter(pieces.get, b""):
            sys.stdout.buffer.write(piece)
            sys.stdout.buffer.flush()
    except BrokenPipeError:
        os._exit(1)


def _serve_parent() -> None:
    """Send each batch after its length, and a length of zero at the end."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(1_000_000)
    pieces: Queue[bytes] = Queue(_BYTES_AHEAD // _PIECE_BYTES)
    sender = Thread(target=_send, args=[pieces], daemon=True)
    sender.start()
    for batch in read_batches([*map(Path, sys.argv[2:])], msgspec.json.decode(sys.argv[1], type=Options)):
        encoded = msgspec.msgpack.encode(batch)
        frame = len(encoded).to_bytes(_HEADER) + encoded
        for start in range(0, len(frame), _PIECE_BYTES):
            pieces.put(frame[start : start + _PIECE_BYTES])
    pieces.put(bytes(_HEADER))
    pieces.put(b"")
    sender.join()


if __name__ == "__main__":
    _serve_parent()
