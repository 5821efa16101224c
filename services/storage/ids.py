"""The opaque, typed ids of the API."""

import re
from base64 import urlsafe_b64decode, urlsafe_b64encode

from ...models.tables import MODELS, Entity

_ID = re.compile(r"([a-z_]+):([1-9][0-9]{0,17})")


def wrap(text: bytes) -> str:
    """Encode bytes as URL-safe Base64 with no padding."""
    return urlsafe_b64encode(text).decode().rstrip("=")


def unwrap(wrapped: str) -> bytes:
    """Decode what `wrap` encoded. The result is empty for any text that `wrap` did not make."""
    try:
        text = urlsafe_b64decode(wrapped + "==")
    except ValueError:
        return b""
    return text if wrap(text) == wrapped else b""


def global_id(model: type[Entity], key: int) -> str:
    """Return the API's id for the row with this key."""
    return wrap(f"{model.__tablename__}:{key}".encode())


def id_of(row: Entity) -> str:
    return global_id(type(row), row.id)


def parse_id(id: str) -> tuple[type[Entity], int] | None:
    """Return the model and the key that an id names, or None if it is malformed."""
    match = _ID.fullmatch(unwrap(id).decode(errors="replace"))
    model = MODELS.get(match[1]) if match else None
    return (model, int(match[2])) if match and model and issubclass(model, Entity) else None


def key_of(model: type[Entity], id: str) -> int | None:
    """Return the row's key, or None if the id is malformed or of another type."""
    parsed = parse_id(id)
    return parsed[1] if parsed and parsed[0] is model else None


def lookup_key(model: type[Entity], id: str) -> int:
    """Return the key to search for. For a malformed id, or one of another type, it is a key that no row has."""
    return key_of(model, id) or 0
