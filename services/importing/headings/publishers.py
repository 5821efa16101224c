"""Joining and dividing stored publishers when a new spelling changes what the others mean."""

from collections import defaultdict
from collections.abc import Collection

from sqlalchemy import select, update

from ....formats.publishers import group_spellings
from ....formats.text import fold
from ....models import tables as db
from ....models.core.keys import among
from ...catalogue.headings import create_entities
from ...catalogue.names import heading_row, publisher_headings
from ...catalogue.publishers import similar_spellings
from ...storage import ChangeSet, ConnectionOrSession, update_rows
from ...writing.removal import merge
from .protected import edited
from .tallies import Tally


async def sort_publishers(connection: ConnectionOrSession, changes: ChangeSet, tally: Tally) -> None:
    """Regroup the publishers that resemble a spelling which this batch has brought."""
    if tally.model is db.Publisher:
        new = (form for id, forms in tally.after.items() for form in forms.keys() - tally.before.get(id, {}))
        await regroup_publishers(connection, changes, tally, {form.publisher for form in new})


async def regroup_publishers(
    connection: ConnectionOrSession, changes: ChangeSet, tally: Tally, names: Collection[str]
) -> None:
    """Give each group of spellings that resemble these names one publisher.

    A publisher that a cataloguer has edited or merged keeps all of its spellings, and may gain more.
    """
    stored = await similar_spellings(connection, names)
    groups = group_spellings(stored)
    pairs = {(at, stored[name]) for at, group in enumerate(groups) for name in group}
    if len(pairs) == len(groups) == len({*stored.values()}):
        return
    protected = await edited(connection, db.Publisher, {*stored.values()})
    await tally.load(connection, {*stored.values()})
    shares: defaultdict[int, list[list[str]]] = defaultdict(list)
    for at, id in sorted(pairs):
        shares[id].append([name for name in groups[at] if stored[name] == id])
    for id, own in shares.items():
        # The id stays with the fullest spelling, which still means what it did.
        for spellings in sorted(own, key=lambda it: -max(map(len, it)))[1:] if id not in protected else ():
            stored |= dict.fromkeys(spellings, await _split_off(connection, changes, tally, id, spellings))
    for group in groups:
        survivor, *others = sorted({stored[name] for name in group}, key=lambda id: (id not in protected, id))
        for id in others:
            if id not in protected:
                await merge(connection, changes, db.Publisher, id, survivor)
                tally.merge(id, survivor)


async def _split_off(
    connection: ConnectionOrSession, changes: ChangeSet, tally: Tally, id: int, spellings: list[str]
) -> int:
    """Move some of a publisher's spellings, with their imprints, to a new publisher. Return its id."""
    forms = {form: uses for form, uses in tally.after[id].items() if fold(form.publisher) in spellings}
    imprints = await connection.execute(select(db.Imprint.instance_id, db.Imprint.name).filter_by(publisher_id=id))
    moving = {instance_id: name for instance_id, name in imprints if name and fold(name) in spellings}
    name = min([*moving.values(), *(form.publisher for form in forms)], default=spellings[0])
    (new_id,) = await create_entities(connection, changes, db.Publisher, [{"name": name, "region_id": None}])
    await _point_headings(connection, spellings, new_id)
    moved = update(db.Imprint).filter_by(publisher_id=id).where(among(db.Imprint.instance_id, moving))
    await connection.execute(moved.values(publisher_id=new_id))
    for form, uses in forms.items():
        tally.add(id, form, -uses)
        tally.add(new_id, form, uses)
    tally.after.setdefault(new_id, {})
    tally.contested |= {id, new_id}
    changes.note(db.Instance, moving)
    changes.note(db.Publisher, [id])
    return new_id


async def _point_headings(connection: ConnectionOrSession, spellings: list[str], id: int) -> None:
    rows = [heading_row(db.Publisher, it, id) for name in spellings for it in publisher_headings(name)]
    await update_rows(connection, db.Heading, rows)
