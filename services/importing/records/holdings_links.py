"""Finding the instance whose bibliographic record a holdings record names."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from sqlalchemy import select

from ....formats.text import shortened
from ....models import tables as db
from ....models.catalogue.kinds import IdentifierKind
from ....models.core.keys import among
from ...storage import ConnectionOrSession, insert_rows
from .matching import Version


def _former_key(number: str) -> str:
    return shortened(f"||former number|{number}")


async def save_former_numbers(connection: ConnectionOrSession, versions: Sequence[Version]) -> None:
    numbered = ((it.instance_id, it.new.former_number) for it in versions)
    rows = [{"key": _former_key(number), "instance_id": id} for id, number in numbered if number]
    await insert_rows(connection, db.RecordKey, rows, if_new=True)


async def linked_instances(connection: ConnectionOrSession, records: Sequence[Any]) -> list[int | None]:
    """Return each holdings record's instance, or None if no instance has the number, or several have it.

    Of several instances, those whose number comes from the holdings record's own agency are preferred.
    """
    numbers = {it.record_number for it in records if it.instance_id is None}
    found: defaultdict[str, set[tuple[int, str | None]]] = defaultdict(set)
    query = select(db.Identifier.value, db.Identifier.instance_id, db.Identifier.agency)
    query = query.where(db.Identifier.kind.in_((IdentifierKind.CONTROL_NUMBER, IdentifierKind.OCLC)))
    for number, id, agency in await connection.execute(query.where(among(db.Identifier.value, numbers))):
        found[number].add((id, agency or None))
    keys = {_former_key(number): number for number in numbers}
    former = select(db.RecordKey.key, db.RecordKey.instance_id).where(among(db.RecordKey.key, keys))
    for key, id in await connection.execute(former):
        found[keys[key]].add((id, None))

    def instance_of(record: Any) -> int | None:
        candidates = found[record.record_number]
        ids = {id for id, agency in candidates if agency == record.agency} or {id for id, _ in candidates}
        return ids.pop() if len(ids) == 1 else None

    return [it.instance_id or instance_of(it) for it in records]
