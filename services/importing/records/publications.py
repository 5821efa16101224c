"""What a record says of its edition's category and collection."""

from collections.abc import Mapping

from msgspec.structs import asdict
from sqlalchemy import select

from ....formats.records import Description, Series
from ....models import tables as db
from ....models.catalogue.publications import DESCRIBED_BY
from ....models.core.keys import among
from ...catalogue.entity_lookup import EntityLookup, NamedEntity
from ...storage import ChangeSet, ConnectionOrSession, Values, delete_rows, insert_rows
from ..reading.batches import unpack_description
from .revisions import Revision, StatedValues

_COLLECTION = "collection_record_id"
_TERM_COLUMNS = (_COLLECTION, *(f"{name}_id" for name in DESCRIBED_BY))


def publication_columns(description: Description) -> Values:
    """Return an instance's columns for its category, details and collection.

    Until `resolve_publications` has run, the foreign keys hold names, not ids.
    """
    columns = asdict(description.details)
    for name, kind in DESCRIBED_BY.items():
        text = columns.pop(name)
        columns[f"{name}_id"] = text and (db.Descriptor, (kind, text))
    columns["category_id"] = columns.pop("category")
    collection = description.collection and (db.CollectionRecord, description.collection)
    return columns | {_COLLECTION: collection, "volume": description.volume}


def note_publications(lookup: EntityLookup, revisions: list[Revision]) -> None:
    """Tell the lookup which collections and descriptors the instances have gained and lost."""
    for _, old, new in revisions:
        lookup.replace(_terms_of(old), _terms_of(new))


def _terms_of(stated: StatedValues | None) -> list[NamedEntity]:
    return [term for name in _TERM_COLUMNS if (term := stated.columns[name])] if stated else []


async def resolve_publications(
    connection: ConnectionOrSession, changes: ChangeSet, revisions: list[Revision], lookup: EntityLookup
) -> None:
    """Replace the names of categories, collections and descriptors with their ids, once the lookup has run."""
    built_in = select(db.EditionCategory.built_in, db.EditionCategory.id)
    categories = {kind: id for kind, id in await connection.execute(built_in) if kind} if revisions else {}
    for _, old, new in revisions:
        for columns in (old.columns, new.columns) if old else (new.columns,):
            columns["category_id"] = categories.get(columns["category_id"])
            for name in _TERM_COLUMNS:
                columns[name] = columns[name] and lookup.ids[columns[name]]
        if (left := old.columns[_COLLECTION] if old else None) != new.columns[_COLLECTION]:
            changes.note(db.CollectionRecord, (left, new.columns[_COLLECTION]))


async def relink_series_entries(
    connection: ConnectionOrSession, changes: ChangeSet, moves: Mapping[Series, tuple[int, int]]
) -> None:
    """Move the entries whose series now means another collection. `moves` gives each one's old and new id."""
    entry = db.SeriesEntry
    query = select(entry.instance_id, entry.collection_record_id, entry.volume, entry.position)
    query = query.where(among(entry.collection_record_id, {old for old, new in moves.values() if old != new}))
    stored = query.add_columns(db.SourceRecord.description)
    stored = stored.join(db.SourceRecord, db.SourceRecord.instance_id == entry.instance_id)
    removed: list[Values] = []
    added: list[Values] = []
    for id, collection, volume, position, packed in await connection.execute(stored):
        for stated in unpack_description(packed).other_series:
            old, new = moves.get(stated.series, (None, None))
            if collection == old != new:
                removed.append({"instance_id": id, _COLLECTION: old})
                added.append({"instance_id": id, _COLLECTION: new, "volume": volume, "position": position})
                changes.note(db.Instance, [id])
                changes.note(db.CollectionRecord, (old, new))
    await delete_rows(connection, entry, removed)
    await insert_rows(connection, entry, added, if_new=True)
