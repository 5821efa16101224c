"""The `stackroom` command, in a process of its own.

Loading the code takes most of a command's time, so the process is forked from one that has loaded it. With `cold=True`
the installed program is started instead, which also shows that a command imports all that it needs.
"""

import multiprocessing
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

COMMAND = Path(sys.executable).with_name("stackroom")
PATIENCE_SECONDS = 120
_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["support.warm", __name__])


def _become_command(arguments, environment, streams):
    assert "support.warm" in sys.modules, "The fork server could not import support.warm."
    from stackroom.app.cli import main

    os.setpgid(0, 0)
    os.environ.clear()
    os.environ.update(environment)
    for number, path in enumerate(streams):
        os.dup2(os.open(path, os.O_RDWR), number)
    sys.stdin, sys.argv = os.fdopen(0, closefd=False), [str(COMMAND), *arguments]
    main()


class _Command:
    """A running command, whose standard streams are files in `folder`."""

    def __init__(self, folder, arguments, environment, input, cold):
        self.arguments, environment = [*map(str, arguments)], os.environ | environment
        streams = self.stdin, self.stdout, self.stderr = [Path(folder, name) for name in ("in", "out", "err")]
        for path, text in zip(streams, (input or "", "", ""), strict=True):
            path.write_text(text)
        if cold:
            with self.stdin.open() as stdin, self.stdout.open("w") as stdout, self.stderr.open("w") as stderr:
                options = {"stdin": stdin, "stdout": stdout, "stderr": stderr, "env": environment}
                process = subprocess.Popen([COMMAND, *self.arguments], process_group=0, **options)
            self.status = process.poll
        else:
            process = _FORKS.Process(target=_become_command, args=(self.arguments, environment, streams))
            # The fork server starts with the first command, and does not take over this process's sys.path.
            with patch.dict(os.environ, PYTHONPATH=str(Path(__file__).parents[1])):
                process.start()
            self.status = lambda: process.exitcode
        self.pid = process.pid

    def wait(self, is_ready=lambda: False):
        """Wait until the command has ended or is ready. One that takes too long is killed."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while self.status() is None and not is_ready():
            if time.monotonic() > deadline:
                os.killpg(self.pid, signal.SIGKILL)
                raise subprocess.TimeoutExpired(self.arguments, PATIENCE_SECONDS)
            time.sleep(0.01)

    def result(self):
        self.wait()
        output = self.stdout.read_text(), self.stderr.read_text()
        return subprocess.CompletedProcess(self.arguments, self.status(), *output)


def stackroom(*arguments, input=None, cold=False, **environment):
    with tempfile.TemporaryDirectory() as folder:
        return _Command(folder, arguments, environment, input, cold).result()


@contextmanager
def serving(data, *arguments, cold=False, **environment):
    with tempfile.TemporaryDirectory() as folder:
        server = _Command(folder, ["serve", "--data", data, "--port", "0", *arguments], environment, None, cold)
        try:
            server.wait(lambda: "\n" in server.stdout.read_text())
            assert server.status() is None, server.stderr.read_text()
            yield re.search(r"http://\S+", server.stdout.read_text())[0]
        finally:
            if server.status() is None:
                os.killpg(server.pid, signal.SIGINT)
            done = server.result()
    assert (done.returncode, done.stderr) == (0, "")
