"""Settings, read from the environment."""

import dataclasses
import os
import re
from dataclasses import dataclass
from email.utils import parseaddr
from pathlib import Path

from ..schema.limits import Limits
from ..services.backend import Backend
from ..services.contacts import EMAIL
from ..services.database import Database
from ..services.linked_data import uris
from ..services.notifications.mailing import Smtp
from .errors import SetupError

DATABASE_URL = "STACKROOM_DATABASE_URL"
DATA = "STACKROOM_DATA"


@dataclass(frozen=True)
class Settings:
    data: Path
    database_url: str
    limits: Limits = dataclasses.field(default_factory=Limits)
    smtp: Smtp | None = None
    is_embedded: bool = False
    executes_by_level: bool = dataclasses.field(default_factory=lambda: _read_executor() == "level")

    def backend(self) -> Backend:
        return Backend(self.data, Database(self.database_url), executes_by_level=self.executes_by_level)

    def __post_init__(self) -> None:
        _check_base_url()


def read_limits() -> Limits:
    """Each limit has a variable: `depth` is STACKROOM_MAX_DEPTH."""
    values = {}
    for field in dataclasses.fields(Limits):
        name = f"STACKROOM_MAX_{field.name.upper()}"
        if text := os.environ.get(name, "").strip():
            if not (text.isascii() and text.isdigit() and int(text)):
                raise SetupError(f"{name} must be a whole number above zero, not {text!r}.")
            values[field.name] = int(text)
    return Limits(**values)


def _read_executor() -> str:
    if (name := os.environ.get("STACKROOM_EXECUTOR", "").strip() or "level") not in ("level", "core"):
        raise SetupError(f"STACKROOM_EXECUTOR must be level or core, not {name!r}.")
    return name


def _check_base_url() -> None:
    if not re.fullmatch(r"https?://(?=[^/])[A-Za-z0-9._~:/%\[\]-]+", uris.base_url()):
        raise SetupError(f"{uris.BASE_URL} must look like https://library.example.org, in ASCII, with no query.")


def read_smtp() -> Smtp | None:
    if not (url := os.environ.get("STACKROOM_SMTP_URL", "").strip()):
        return None
    sender = os.environ.get("STACKROOM_MAIL_FROM", "").strip() or "library@localhost.localdomain"
    if not EMAIL.fullmatch(parseaddr(sender)[1]) or not sender.isprintable():
        raise SetupError("STACKROOM_MAIL_FROM must be an e-mail address, with or without a name.")
    try:
        return Smtp.at(url, sender)
    except ValueError:
        raise SetupError(
            "STACKROOM_SMTP_URL must look like smtp://user:password@host:587, or begin smtps://."
        ) from None
