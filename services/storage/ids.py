"""The opaque, typed ids of the API."""

import re
from base64 import urlsafe_b64decode, urlsafe_b64encode

from ...models.tables import MODELS, Entity

_ID = re.compile(r"([a-z_]+):([1-9][0-9]{0,17})")


def wrap(text: bytes) -> str:
    return urlsafe_b64encode(text).decode().rstrip("=")


def unwrap(wrapped: str) -> bytes:
    """The reverse of `wrap`; empty for anything that `wrap` did not make."""
    try:
        text = urlsafe_b64decode(wrapped + "==")
    except ValueError:
        return b""
    return text if wrap(text) == wrapped else b""


def global_id(model: type[Entity], key: int) -> str:
    return wrap(f"{model.__tablename__}:{key}".encode())


def id_of(row: Entity) -> str:
    return global_id(type(row), row.id)


def parse_id(id: str) -> tuple[type[Entity], int] | None:
    match = _ID.fullmatch(unwrap(id).decode(errors="replace"))
    model = MODELS.get(match[1]) if match else None
    return (model, int(match[2])) if match and model and issubclass(model, Entity) else None


def key_of(model: type[Entity], id: str) -> int | None:
    """The row's key, if the id is well formed and of this type."""
    parsed = parse_id(id)
    return parsed[1] if parsed and parsed[0] is model else None


def lookup_key(model: type[Entity], id: str) -> int:
    """Return the key to search for. For a malformed id, or one of another type, it is a key that no row has."""
    return key_of(model, id) or 0
