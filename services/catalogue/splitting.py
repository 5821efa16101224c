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
from .checks import settle
from .names import HEADINGS

Attribute = InstrumentedAttribute[Any]


async def split_work(transaction: Transaction, work: db.Work, instance_ids: Sequence[str], values: Given) -> db.Work:
    """A new work for these instances. What `values` leaves out is copied from the old one."""
    ties = [(db.Instance.work_id, db.Instance.id), (db.ContainedWork.work_id, db.ContainedWork.instance_id)]
    moving = await _linked(transaction, work, db.Instance, instance_ids, "instance_ids", ties)
    copied = {column.name: getattr(work, column.name) for column in work.__table__.columns if not column.primary_key}
    new = await write(transaction, db.Work(**copied | {"variant_titles": []}), values)
    await _copy_lists(transaction, work, new, values)
    await _move(transaction, work, new, moving, [*ties, (db.WorkClaim.work_id, db.WorkClaim.instance_id)])
    await settle(transaction, work.id, new.id)
    return new


async def split_agent(transaction: Transaction, agent: db.Agent, work_ids: Sequence[str], values: Given) -> db.Agent:
    """A new agent, who takes over the old one's part in these works."""
    ties = [(db.Contribution.agent_id, db.Contribution.work_id)]
    moving = await _linked(transaction, agent, db.Work, work_ids, "work_ids", ties)
    new = await write(transaction, db.Agent(kind=agent.kind), values)
    await _move(transaction, agent, new, moving, ties)
    agent.variant_names = [name for name in agent.variant_names if name != new.name]
    await _take_heading(transaction, agent, new)
    return new


async def split_subject(
    transaction: Transaction, subject: db.Subject, work_ids: Sequence[str], values: Given
) -> db.Subject:
    """A new subject for these works, by default under the same broader subjects."""
    ties = [(db.WorkSubject.subject_id, db.WorkSubject.work_id)]
    moving = await _linked(transaction, subject, db.Work, work_ids, "work_ids", ties)
    new = await write(transaction, db.Subject(kind=subject.kind, scheme=subject.scheme), values)
    await _copy_lists(transaction, subject, new, values)
    await _move(transaction, subject, new, moving, ties)
    subject.synonyms = [label for label in subject.synonyms if label != new.label]
    await _take_heading(transaction, subject, new)
    return new


async def _linked(
    transaction: Transaction,
    old: db.Entity,
    model: type[db.Entity],
    ids: Sequence[str],
    argument: str,
    ties: Sequence[tuple[Attribute, Attribute]],
) -> list[int]:
    """The keys of the rows to move, each of which must be tied to the old entity."""
    if not 0 < len(ids) <= LIST_LENGTH:
        transaction.refuse(ErrorCode.INVALID, f"Name from 1 to {LIST_LENGTH:,} {model.noun()}s to move.", (argument,))
        return []
    keys = []
    for index, id in enumerate(ids):
        field = (argument, str(index))
        if row := await transaction.find(model, id, field):
            found = [
                await transaction.session.scalar(select(far).where(near == old.id, far == row.id)) for near, far in ties
            ]
            if not any(found):
                transaction.refuse(
                    ErrorCode.INVALID, f"That {model.noun()} does not belong to this {old.noun()}.", field
                )
            keys.append(row.id)
    return keys


async def _move(
    transaction: Transaction,
    old: db.Entity,
    new: db.Entity,
    keys: list[int],
    ties: Sequence[tuple[Attribute, Attribute]],
) -> None:
    transaction.changes.note(type(old), [old.id])
    for near, far in ties:
        moving = (near == old.id) & among(far, keys)
        await transaction.changes.note_rows(transaction.session, model_of(near), moving)
        await transaction.session.execute(update(model_of(near).__table__).where(moving).values({near.key: new.id}))


async def _copy_lists(transaction: Transaction, old: db.Entity, new: db.Entity, values: Given) -> None:
    for name, links in RULES[type(old)].lists.items():
        if name not in values:
            table = model_of(links.owner).__table__
            columns = [literal(new.id) if column.name == links.owner.key else column for column in table.columns]
            await transaction.session.execute(
                insert(table).from_select(table.columns.keys(), select(*columns).where(links.owner == old.id))
            )


async def _take_heading(transaction: Transaction, old: db.Entity, new: db.Entity) -> None:
    """If an earlier merge left the new entity's name standing for the old one, imports now mean the new."""
    await transaction.save()
    await transaction.session.refresh(new)
    model = type(old)
    own, taken = (HEADINGS[model](vars(row))[0] for row in (old, new))
    if taken != own:
        heading = update(db.Heading).filter_by(entity=model.__tablename__, entity_id=old.id, **taken._asdict())
        await transaction.session.execute(heading.values(entity_id=new.id))
