"""Reading files in a second process, so that parsing and loading each have a core."""

import asyncio
import gc
import os
import signal
import sys
from collections.abc import AsyncGenerator, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from queue import Queue
from threading import Thread

import msgspec

from .batches import Batch, Options, read_batches

_HEADER = 8
_BATCHES_AHEAD = 3


async def read_in_process(paths: Sequence[Path], options: Options) -> AsyncGenerator[Batch]:
    # Descriptors stay open, so that the child can read a pipe such as /dev/stdin.
    child = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", __name__, msgspec.json.encode(options).decode()),
        *paths,
        stdout=asyncio.subprocess.PIPE,
        close_fds=False,
        limit=1 << 22,
    )
    assert child.stdout
    decoder = msgspec.msgpack.Decoder(Batch)
    try:
        while size := int.from_bytes(await child.stdout.readexactly(_HEADER)):
            yield decoder.decode(await child.stdout.readexactly(size))
    except asyncio.IncompleteReadError:
        raise ChildProcessError("the process that reads the files stopped early") from None
    except BaseException:
        with suppress(ProcessLookupError):
            child.kill()
        raise
    finally:
        await child.communicate()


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
    gc.set_threshold(50_000)
    frames: Queue[bytes] = Queue(_BATCHES_AHEAD)
    sender = Thread(target=_send, args=[frames], daemon=True)
    sender.start()
    for batch in read_batches([*map(Path, sys.argv[2:])], msgspec.json.decode(sys.argv[1], type=Options)):
        frames.put(msgspec.msgpack.encode(batch))
    frames.put(b"")
    sender.join()


if __name__ == "__main__":
    _serve_parent()
