"""A CUPS server of the test's own on loopback, with one queue that prints to a socket of the test's own."""

import os
import pwd
import socket
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path
from socketserver import StreamRequestHandler, TCPServer

from stackroom.services.printing.ipp import request
from support.mail import free_port
from support.programs import require

_FILES = """
ServerRoot {0}
RequestRoot {0}/spool
TempDir {0}/temporary
CacheDir {0}/cache
StateDir {0}/state
ServerKeychain {0}/keys
AccessLog {0}/access_log
ErrorLog {0}/error_log
PageLog {0}/page_log
Printcap {0}/printcap
"""
_SERVER = """
Listen 127.0.0.1:{port}
ServerName 127.0.0.1
Browsing No
BrowseLocalProtocols none
WebInterface No
DirtyCleanInterval 0
{settings}
<Policy default>
  <Limit All>
    Order deny,allow
  </Limit>
</Policy>
"""
# Without snmp=false the backend would also ask the host for its supplies.
_QUEUE = """<Printer desk>
DeviceURI socket://127.0.0.1:{port}/?snmp=false
State Idle
Accepting Yes
</Printer>
"""


class _Paper(StreamRequestHandler):
    def handle(self):
        self.server.printed.append(self.rfile.read())


class Cups:
    def __init__(self, folder, device, settings):
        self.program, self.folder, self.port, self.printed = require("cupsd"), folder, free_port(), device.printed
        self.url = f"ipp://127.0.0.1:{self.port}/printers/desk"
        for name in ("spool", "temporary", "cache", "state", "keys"):
            (folder / name).mkdir()
        (folder / "cups-files.conf").write_text(_FILES.format(folder))
        (folder / "cupsd.conf").write_text(_SERVER.format(port=self.port, settings=settings))
        (folder / "printers.conf").write_text(_QUEUE.format(port=device.server_address[1]))
        self.account = {}
        if os.getuid() == 0:
            # It then runs as it does for an ordinary user, and can change nothing of the system's.
            nobody = pwd.getpwnam("nobody")
            self.account = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            for path in (folder, *folder.iterdir()):
                os.chown(path, nobody.pw_uid, nobody.pw_gid)

    def start(self):
        command = [self.program, "-f", "-c", self.folder / "cupsd.conf", "-s", self.folder / "cups-files.conf"]
        no_bus = {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={self.folder}/no-bus"}
        self.process = subprocess.Popen(command, cwd=self.folder, env=no_bus, **self.account)
        deadline = time.monotonic() + 30
        while self.process.poll() is None and time.monotonic() < deadline:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return
            time.sleep(0.02)
        self.stop()
        raise RuntimeError(f"cupsd did not start: {[log.read_text() for log in self.folder.glob('error_log')]}")

    def stop(self):
        self.process.terminate()
        self.process.wait()

    async def tell(self, operation):
        await request(self.url, operation, {})

    async def job_states(self):
        answer = await request(self.url, "GET_JOBS", {"which-jobs": "all", "requested-attributes": ["job-state"]})
        return [job["job-state"].name for job in answer.jobs]


@contextmanager
def cups_server(settings=""):
    # Not under pytest's folder, which only its owner may enter.
    with tempfile.TemporaryDirectory(prefix="cups-") as folder, TCPServer(("127.0.0.1", 0), _Paper) as device:
        device.printed = []
        cups = Cups(Path(folder), device, settings)
        cups.start()
        threading.Thread(target=device.serve_forever, args=[0.02]).start()
        try:
            yield cups
        finally:
            cups.stop()
            device.shutdown()
