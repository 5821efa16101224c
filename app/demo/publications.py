"""The demo's invented thesis, textbooks and recording, and its highlights."""

from datetime import date
from typing import Any

from sqlalchemy import select

from ...models import tables as db
from ...services.catalogue.names import index_changed_names
from ...services.storage import global_id
from ...services.writing import Given, Transaction, write

_THESIS = {"degree": "Ph. D.", "institution": "Estuary University (invented)", "defended_on": date(2019, 6, 14)}


async def _new(transaction: Transaction, model: type[db.Entity], **values: Any) -> str:
    return global_id(model, (await write(transaction, model(), Given(values))).id)


async def _edition(
    transaction: Transaction, title: str, credits: list[dict[str, Any]], form: str = "Book", **values: Any
) -> str:
    work = await _new(transaction, db.Work, title=title, year=2019, languages=["eng"], contributions=credits)
    return await _new(transaction, db.Instance, title=title, year=2019, work_id=work, formats=[form], **values)


async def load_publications(transaction: Transaction) -> None:
    # Index the formats made so far, so that they can be found by name.
    await index_changed_names(transaction.session, transaction.changes)
    author_id = await _new(transaction, db.Agent, name="Marsh, Ida (invented)")
    author = {"agent_id": author_id, "role": "aut", "is_principal": True}
    adviser = {"agent_id": await _new(transaction, db.Agent, name="Reed, Tom (invented)"), "role": "ths"}
    await _edition(transaction, "Silt in tidal rivers (invented)", [author, adviser], thesis=_THESIS)
    record = await write(transaction, db.CollectionRecord(), Given(title="Steps in geography (invented)"))
    series = global_id(db.Collection, record.id)
    for volume, title in (("1", "Rivers (invented)"), ("2", "Coasts (invented)")):
        textbook = {"discipline": "Geography", "school_grade": 4 + int(volume)}
        latest = await _edition(transaction, title, [author], textbook=textbook, collection_id=series, volume=volume)
    recording = {"media_type": "CD", "contents": "Curlew\nRedshank", "item_code": "EST-001"}
    await _edition(transaction, "Birds of the estuary (invented)", [author], "CD", multimedia=recording)
    first = (await transaction.session.scalars(select(db.Instance.id).order_by(db.Instance.id).limit(1))).one()
    await _new(transaction, db.Highlight, instance_id=global_id(db.Instance, first), type="Staff pick")
    await _new(transaction, db.Highlight, instance_id=latest, type="New arrival")
