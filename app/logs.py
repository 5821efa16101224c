"""The server's log: one JSON object a line, with nothing that a user sent."""

import json
import logging
import sys
import traceback
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from sqlalchemy.exc import OperationalError

REQUEST_ID: ContextVar[str | None] = ContextVar("request_id", default=None)


def _described(error: BaseException) -> str:
    """Describe an exception by its type. Its message may quote a member's details, so only an outage's is kept."""
    name = type(getattr(error, "orig", None) or error).__name__
    return f"{name}: {str(error.orig).partition(chr(10))[0]}" if isinstance(error, OperationalError) else name


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        if isinstance(record.args, tuple):
            record.args = tuple(_described(it) if isinstance(it, BaseException) else it for it in record.args)
        line: dict[str, Any] = {
            "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage().strip(),
            **getattr(record, "fields", {}),
        }
        if request_id := REQUEST_ID.get():
            line["request_id"] = request_id
        if record.exc_info and (error := record.exc_info[1]):
            frames = traceback.extract_tb(error.__traceback__)
            line |= {"error": _described(error), "stack": [f"{it.filename}:{it.lineno} {it.name}" for it in frames]}
        return json.dumps(line)


def log_as_json(level: str) -> None:
    """Send the log to standard error as JSON lines.

    Only our own loggers go below warnings, because the others would write URLs, which can hold secrets.
    """
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(JsonLines())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger(__name__.partition(".")[0]).setLevel(level.upper())
