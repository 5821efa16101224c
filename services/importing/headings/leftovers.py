"""Removing the headings that no record calls for any longer."""

from collections.abc import Iterable

from sqlalchemy import select

from ....models import tables as db
from ....models.core.keys import among
from ...storage import ChangeSet, ConnectionOrSession
from ...writing.removal import erase_unneeded
from .protected import edited
from .tallies import Tally


async def drop_leftovers(connection: ConnectionOrSession, changes: ChangeSet, tallies: Iterable[Tally]) -> None:
    """Delete the entities that have lost their last use.

    One stays if anything refers to it, a merged id included, or if anything but an import has written it.
    """
    left = {}
    for tally in tallies:
        if unused := tally.unused():
            redirects = select(db.Redirect.entity_id).filter_by(entity=tally.model.__tablename__)
            merged_into = {*await connection.scalars(redirects.where(among(db.Redirect.entity_id, unused)))}
            left[tally.model] = {*unused} - merged_into - await edited(connection, tally.model, unused)
    await erase_unneeded(connection, changes, left)
