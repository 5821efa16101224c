"""The installed command."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

COMMAND = Path(sys.executable).with_name("stackroom")


def stackroom(*arguments, input=None, **environment):
    command = [COMMAND, *map(str, arguments)]
    return subprocess.run(
        command, input=input, capture_output=True, text=True, env=os.environ | environment, timeout=120
    )


@contextmanager
def serving(data, *arguments, **environment):
    command = [COMMAND, "serve", "--data", data, "--port", "0", *arguments]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        process_group=0,
        env=os.environ | environment,
    ) as server:
        try:
            yield re.search(r"http://\S+", server.stdout.readline())[0]
        finally:
            os.killpg(server.pid, signal.SIGINT)
            errors = server.communicate(timeout=60)[1]
    assert (server.returncode, errors) == (0, "")
