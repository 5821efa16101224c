"""The stable addresses of the catalogue's entities."""

import os

from ...models import tables as db

BASE_URL = "STACKROOM_BASE_URL"
DEFAULT_BASE_URL = "http://127.0.0.1:8000"
PATHS: dict[type[db.Entity], str] = {
    model: f"/resources/{model.__tablename__}s"
    for model in (db.Work, db.Instance, db.Item, db.Agent, db.Subject, db.Region)
}


def base_url(reached_at: str | None = None) -> str:
    """Return the start of every URI: the setting, or else the address at which a request reached us, or else the
    server's default.
    """
    return (os.environ.get(BASE_URL, "").strip() or reached_at or DEFAULT_BASE_URL).rstrip("/")


def uri_of(base: str, model: type[db.Entity], key: int) -> str:
    return f"{base}{PATHS[model]}/{key}"
