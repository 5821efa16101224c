"""Settings, read from the environment."""

import dataclasses
import os
from dataclasses import dataclass
from pathlib import Path

from ..schema.limits import Limits
from .errors import SetupError

DATABASE_URL = "STACKROOM_DATABASE_URL"
DATA = "STACKROOM_DATA"


@dataclass(frozen=True)
class Settings:
    data: Path
    database_url: str
    limits: Limits = dataclasses.field(default_factory=Limits)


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
