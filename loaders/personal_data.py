"""Everything that is held on one person, found by following foreign keys, so that no table can be forgotten."""

from typing import Any

import msgspec
from sqlalchemy import Column

from ..models.core.base import Public
from ..models.core.keys import among, keys_to, target_of
from ..models.tables import MODELS, Base, Entity, Person
from ..services.storage import global_id
from .links import listing
from .reader import Reader, Row, Window


def _is_personal(column: Column[Any]) -> bool:
    """Say whether a key to a person makes the row their data. Being its actor, or a ward's guardian, does not."""
    return not column.info.get("actor") and column.name != "guardian_id"


async def personal_data(reader: Reader, person: Row) -> dict[str, list[dict[str, Any]]]:
    """Return the rows that are about the person, by table, as far as the viewer may see them."""
    found: dict[type[Base], list[Row]] = {Person: [person]}
    waiting: list[tuple[type[Entity], list[Row]]] = [(Person, [person])]
    for model, parents in waiting:
        for column in filter(_is_personal, keys_to(model)):
            child = MODELS[column.table.name]
            if issubclass(child, Public):
                continue
            ((rows, _),) = await reader.rows(listing(child, among(column, (row.id for row in parents))), [0], Window())
            if new := [row for row in rows if row not in found.get(child, ())]:
                found.setdefault(child, []).extend(new)
                waiting += [(child, new)] if issubclass(child, Entity) else []
    return {model.__tablename__: [*map(_as_json, rows)] for model, rows in found.items()}


def _as_json(row: Row) -> dict[str, Any]:
    """Turn a row into JSON data, with the API's ids for its keys and without its secret columns."""
    shown = {}
    for column, value in zip(row.model.__table__.columns, row, strict=True):
        if value is not None and (column.foreign_keys or column.name == "id"):
            value = global_id(target_of(column) if column.foreign_keys else row.model, value)
        if not column.info.get("secret"):
            shown[column.name] = msgspec.to_builtins(value)
    return shown
