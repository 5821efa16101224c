"""Running the web server."""

import os
import signal
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import uvicorn
from uvicorn.supervisors import Multiprocess

from ..errors import SetupError
from ..logs import log_as_json
from ..settings import DATA, DATABASE_URL, METRICS_FOLDER, Settings


@contextmanager
def listening(host: str, port: int) -> Iterator[socket.socket]:
    """Bind the server's socket. This is done first, so that a busy port is reported before anything else starts."""
    try:
        family = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0][0] if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number) if number > 0 else "unknown host"
        advice = "Choose another with --host or --port."
        raise SetupError(f"Cannot listen on {host} port {port}: {cause}. {advice}") from None
    with listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        yield listener


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def serve(settings: Settings, listener: socket.socket, workers: int) -> None:
    os.environ.update({DATA: str(settings.data), DATABASE_URL: settings.database_url})
    config = uvicorn.Config(
        f"{__package__}.asgi:app_from_environment",
        factory=True,
        workers=workers,
        log_config=None,
        access_log=False,
        server_header=False,
        forwarded_allow_ips=settings.trusted_proxies,
        ws_max_size=settings.limits.body_bytes,
        timeout_graceful_shutdown=10,
    )
    log_as_json(settings.log_level)
    # uvicorn raises the signal again once it has stopped, and a service manager takes status 143 for a failure.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        if workers > 1:
            # The workers add their metrics up through files.
            with tempfile.TemporaryDirectory(prefix="stackroom-metrics-") as os.environ[METRICS_FOLDER]:
                Multiprocess(config, sockets=[listener]).run()
        else:
            uvicorn.Server(config).run(sockets=[listener])
