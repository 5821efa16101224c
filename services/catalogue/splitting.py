"""A cataloguer's decision that one work, agent or subject is two."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import insert, literal, select, update
from sqlalchemy.orm import InstrumentedAttribute

from ...models import tables as db
from ...models.core.keys import among, model_of
from ..writing import ErrorCode, Given, Transaction, write
from ..writing.rulebook import RULES
from ..writing.values import LIST_LENGTH
from .checks import mark_works_settled
from .names import HEADINGS

Attribute = InstrumentedAttribute[Any]
_Links = Sequence[tuple[Attribute, Attribute]]
"""For each link table, the column that names the entity being split, and the column that names a row to move."""


async def split_work(
    transaction: Transaction, work: db.Work, instance_ids: Sequence[str], values: Given[db.Work]
) -> db.Work:
    """Move instances to a new work, and return it. What `values` leaves out is copied from the old work."""
    links = [(db.Instance.work_id, db.Instance.id), (db.ContainedWork.work_id, db.ContainedWork.instance_id)]
    moving = await _keys_to_move(transaction, work, db.Instance, instance_ids, "instance_ids", links)
    copied = {column.name: getattr(work, column.name) for column in work.__table__.columns if not column.primary_key}
    new = await write(transaction, db.Work(**copied | {"variant_titles": []}), values)
    await _copy_lists(transaction, work, new, values)
    await _copy_inferred_relations(transaction, work, new)
    await _move(transaction, work, new, moving, [*links, (db.WorkClaim.work_id, db.WorkClaim.instance_id)])
    await mark_works_settled(transaction, work.id, new.id)
    return new


async def split_agent(
    transaction: Transaction, agent: db.Agent, work_ids: Sequence[str], values: Given[db.Agent]
) -> db.Agent:
    """Create an agent that takes over the old one's contributions to these works, and return it."""
    links = [(db.Contribution.agent_id, db.Contribution.work_id)]
    moving = await _keys_to_move(transaction, agent, db.Work, work_ids, "work_ids", links)
    new = await write(transaction, db.Agent(kind=agent.kind), values)
    await _move(transaction, agent, new, moving, links)
    editions = await transaction.session.scalars(select(db.Instance.id).where(among(db.Instance.work_id, moving)))
    await _move(transaction, agent, new, [*editions], [(db.EditionCredit.agent_id, db.EditionCredit.instance_id)])
    agent.variant_names = [name for name in agent.variant_names if name != new.name]
    agent.identifiers = [it for it in agent.identifiers if it not in (new.identifiers or ())]
    await _take_heading(transaction, agent, new)
    return new


async def split_subject(
    transaction: Transaction, subject: db.Subject, work_ids: Sequence[str], values: Given[db.Subject]
) -> db.Subject:
    """Move works to a new subject, and return it. By default it has the same broader subjects as the old one."""
    links = [(db.WorkSubject.subject_id, db.WorkSubject.work_id)]
    moving = await _keys_to_move(transaction, subject, db.Work, work_ids, "work_ids", links)
    new = await write(transaction, db.Subject(kind=subject.kind, scheme=subject.scheme), values)
    await _copy_lists(transaction, subject, new, values)
    await _move(transaction, subject, new, moving, links)
    subject.synonyms = [label for label in subject.synonyms if label != new.label]
    subject.identifiers = [it for it in subject.identifiers if it not in (new.identifiers or ())]
    await _take_heading(transaction, subject, new)
    return new


async def _keys_to_move(
    transaction: Transaction, old: db.Entity, model: type[db.Entity], ids: Sequence[str], argument: str, links: _Links
) -> list[int]:
    """Return the keys of the rows with these ids, and refuse any that is not linked to the old entity."""
    if not 0 < len(ids) <= LIST_LENGTH:
        transaction.refuse(ErrorCode.INVALID, f"Name from 1 to {LIST_LENGTH:,} {model.noun()}s to move.", (argument,))
        return []
    keys = []
    for index, id in enumerate(ids):
        field = (argument, str(index))
        if row := await transaction.find(model, id, field):
            queries = [select(far).where(near == old.id, far == row.id) for near, far in links]
            if not any([await transaction.session.scalar(query) for query in queries]):
                message = f"That {model.noun()} does not belong to this {old.noun()}."
                transaction.refuse(ErrorCode.INVALID, message, field)
            keys.append(row.id)
    return keys


async def _move(transaction: Transaction, old: db.Entity, new: db.Entity, keys: list[int], links: _Links) -> None:
    transaction.changes.note(type(old), [old.id])
    for near, far in links:
        moving = (near == old.id) & among(far, keys)
        await transaction.changes.note_rows(transaction.session, model_of(near), moving)
        await transaction.session.execute(update(model_of(near).__table__).where(moving).values({near.key: new.id}))


async def _copy_lists(transaction: Transaction, old: db.Entity, new: db.Entity, values: Given[str]) -> None:
    """Copy to the new entity each of the old one's lists that `values` does not give."""
    for name, links in RULES[type(old)].lists.items():
        if name not in values:
            table = model_of(links.owner).__table__
            columns = [literal(new.id) if column.name == links.owner.key else column for column in table.columns]
            copies = select(*columns).where(links.owner == old.id)
            await transaction.session.execute(insert(table).from_select(table.columns.keys(), copies))


async def _copy_inferred_relations(transaction: Transaction, old: db.Work, new: db.Work) -> None:
    """Link the new work to the old one's sources, since its records imply them too."""
    relation = db.WorkRelation
    copies = select(literal(new.id), relation.related_id, relation.kind, relation.is_inferred)
    copies = copies.where(relation.work_id == old.id, relation.is_inferred)
    columns = ["work_id", "related_id", "kind", "is_inferred"]
    await transaction.session.execute(insert(relation).from_select(columns, copies))


async def _take_heading(transaction: Transaction, old: db.Entity, new: db.Entity) -> None:
    """Make the new entity's heading lead imports to it, if an earlier merge left that heading on the old one."""
    await transaction.save()
    await transaction.session.refresh(new)
    model = type(old)
    own, taken = (HEADINGS[model](vars(row))[0] for row in (old, new))
    if taken != own:
        heading = update(db.Heading).filter_by(entity=model.__tablename__, entity_id=old.id, **taken._asdict())
        await transaction.session.execute(heading.values(entity_id=new.id))
