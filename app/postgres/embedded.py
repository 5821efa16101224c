"""The embedded PostgreSQL server, shared by every command that uses one data folder.

The commands agree through file locks, which the kernel releases however a process ends:

- `turn.lock` is held by the one command that is arriving or leaving.
- `users.lock` is shared by all commands. The supervisor stops the server as soon as it can have this lock alone.
- `server.lock` is inherited by the supervisor and every process of the server, so it is free only when all have ended.
"""

import fcntl
import hashlib
import logging
import os
import re
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from io import FileIO
from pathlib import Path

from psycopg import pq

from ..errors import SetupError
from . import supervisor
from .supervisor import CLUSTER, DATABASE, PORT, SUPERUSER, USERS_LOCK

logger = logging.getLogger(__name__)
PATIENCE_SECONDS = 60
RECOVERY_SECONDS = 600
POLL_SECONDS = 0.005
WATCH_SECONDS = 0.5
RETRY_SECONDS = 5
# Short enough for a socket's address, and free of anything that libpq, SQLAlchemy or a URL gives a meaning to.
PLAIN_PATH = re.compile(r"[A-Za-z0-9/._-]{1,88}")
LOGGED_FAILURE = re.compile(r"(?:FATAL|PANIC|[Ee]rror): +(?!the database system is)(.+)")


@contextmanager
def embedded_postgres(folder: Path) -> Iterator[str]:
    """Yield the URL of the database in `folder`, starting its server whenever need be. It stops with its last user."""
    with ExitStack() as stack:
        stack.enter_context(_exit_on_termination())
        try:
            server = _Server(folder, stack)
            stack.callback(server.leave)
            server.join()
        except OSError as error:
            raise SetupError(f"Cannot use the data folder {folder}: {error.strerror or error}.") from error
        with server.kept_running():
            yield server.url


class _Server:
    """One command's use of the shared server."""

    def __init__(self, folder: Path, stack: ExitStack) -> None:
        self.home = Path(os.path.realpath(folder / "postgres"))
        with suppress(FileExistsError):
            self.home.parent.mkdir(mode=0o700, parents=True)
        self.home.mkdir(mode=0o700, exist_ok=True)
        self.turn = stack.enter_context(_open_private(self.home / "turn.lock"))
        self.users = stack.enter_context(_open_private(self.home / USERS_LOCK))
        self.running = stack.enter_context(_open_private(self.home / "server.lock"))
        self.log = self.home / "server.log"
        self.cluster = self.home / CLUSTER
        self.host = _socket_folder(self.cluster)
        self.url = f"postgresql://{SUPERUSER}@/{DATABASE}?host={self.host}&port={PORT}"
        self.supervisor: subprocess.Popen[bytes] | None = None
        self.is_leaving = threading.Event()

    def join(self) -> None:
        """Register as a user of the server, start it if it is not running, and wait until it takes connections."""
        with self._turn_lock():
            fcntl.flock(self.users, fcntl.LOCK_SH)
            if self.host != self.cluster:
                self._link_socket_folder()
            began, has_started = time.monotonic(), False
            while not self.is_leaving.is_set() and (answer := pq.PGconn.ping(self.url.encode())) != pq.Ping.OK:
                waited = time.monotonic() - began
                if self._has_ended():
                    if has_started:
                        raise SetupError(f"PostgreSQL could not start: {self._logged_failure()} (see {self.log}).")
                    self._start()
                    has_started = True
                # A server that turns us away is most likely replaying its write-ahead log after a crash.
                elif waited > (RECOVERY_SECONDS if answer == pq.Ping.REJECT else PATIENCE_SECONDS):
                    raise SetupError(f"PostgreSQL is running but takes no connections (see {self.log}).")
                time.sleep(POLL_SECONDS + waited / 50)

    @contextmanager
    def kept_running(self) -> Iterator[None]:
        """Restart the server whenever it stops. The commands do this, since the supervisor can be killed too."""
        watcher = threading.Thread(target=self._watch, name="postgres-watcher", daemon=True)
        watcher.start()
        try:
            yield
        finally:
            self.is_leaving.set()
            watcher.join()

    def _watch(self) -> None:
        while not self.is_leaving.wait(WATCH_SECONDS):
            try:
                if self._has_ended():
                    logger.warning("PostgreSQL has stopped, and is started again.")
                    self.join()
            except (SetupError, OSError) as error:
                logger.error("The database is still away: %s", str(error))
                self.is_leaving.wait(RETRY_SECONDS)

    def leave(self) -> None:
        """Stop being a user of the server. The last user waits for it to stop."""
        with self._turn_lock():
            last = _try_lock(self.users)
            fcntl.flock(self.users, fcntl.LOCK_UN)
            if last:
                deadline = time.monotonic() + PATIENCE_SECONDS
                while not self._has_ended() and time.monotonic() < deadline:
                    time.sleep(POLL_SECONDS)
                if self.host != self.cluster:
                    with suppress(OSError):
                        self.host.unlink()
        if self.supervisor:
            # The supervisor may outlive this block, serving other commands, but must not linger as a zombie.
            reaper = threading.Thread(target=self.supervisor.wait, daemon=True)
            reaper.start()
            reaper.join(1 if last else 0)

    def _start(self) -> None:
        if self.supervisor:
            self.supervisor.wait()
        with suppress(FileNotFoundError):
            self.log.replace(self.home / "previous.log")
        # Open the lock file afresh, since a lock belongs to the open file and this one must be the server's alone.
        with _open_private(self.home / "server.lock") as lock, _open_private(self.log) as log:
            fcntl.flock(lock, fcntl.LOCK_EX)
            self.supervisor = subprocess.Popen(
                [sys.executable, "-P", "-m", supervisor.__name__, self.home, str(lock.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[lock.fileno()],
                # Keep it out of reach of Ctrl-C, so that the command can finish its work before the server stops.
                start_new_session=True,
            )

    def _has_ended(self) -> bool:
        ended = _try_lock(self.running)
        fcntl.flock(self.running, fcntl.LOCK_UN)
        return ended

    def _logged_failure(self) -> str:
        found = LOGGED_FAILURE.search(self.log.read_text(errors="replace"))
        return found[1].rstrip(".") if found else "it ended unexpectedly"

    def _link_socket_folder(self) -> None:
        with suppress(FileExistsError):
            self.host.symlink_to(self.cluster)
        if self.host.lstat().st_uid != os.geteuid() or Path(os.path.realpath(self.host)) != self.cluster:
            raise SetupError(f"{self.host} is in the way of the link to PostgreSQL's socket: remove it.")

    @contextmanager
    def _turn_lock(self) -> Iterator[None]:
        fcntl.flock(self.turn, fcntl.LOCK_EX)
        try:
            yield
        finally:
            fcntl.flock(self.turn, fcntl.LOCK_UN)


def _socket_folder(cluster: Path) -> Path:
    """Return the folder in which clients find the socket.

    The socket always lies in the private cluster. If that path is too long or has unusual characters, clients use a
    short link to it.
    """
    if PLAIN_PATH.fullmatch(str(cluster)):
        return cluster
    # TMPDIR is not used, since it may be as awkward, and may differ from one command to the next.
    return Path(f"/tmp/stackroom-{os.geteuid()}-{hashlib.sha256(bytes(cluster)).hexdigest()[:24]}")


def _open_private(path: Path) -> FileIO:
    return FileIO(path, "a", opener=lambda name, flags: os.open(name, flags | os.O_NOFOLLOW, 0o600))


def _try_lock(file: FileIO) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


@contextmanager
def _exit_on_termination() -> Iterator[None]:
    """Turn signals that would end the process on the spot into `SystemExit`, so that it leaves in order."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    fatal = [n for n in (signal.SIGTERM, signal.SIGHUP) if in_main_thread and signal.getsignal(n) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, lambda number, _frame: sys.exit(128 + number))
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)
