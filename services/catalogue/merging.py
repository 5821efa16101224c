"""A cataloguer's decision that two works, agents, subjects or publishers are one."""

from typing import TypeVar

from sqlalchemy import exists, select, update

from ...models import tables as db
from ...models.catalogue.hierarchies import HIERARCHIES
from ...models.core.keys import target_of
from ..writing import ErrorCode, Transaction
from ..writing.removal import merge

E = TypeVar("E", bound=db.Entity)
_NAMES: dict[type[db.Entity], tuple[str, str]] = {
    db.Work: ("title", "variant_titles"),
    db.Agent: ("name", "variant_names"),
    db.Subject: ("label", "synonyms"),
}


async def merge_into(transaction: Transaction, model: type[E], id: str, into_id: str) -> E:
    """Merge one entity into another, and return the survivor.

    The survivor keeps its own values, and gains the other's links, its names, and the values that the survivor lacked.
    """
    source = await transaction.find(model, id, ("id",), to_change=True)
    target = await transaction.lock(model, into_id, ("into_id",))
    if source is target:
        transaction.refuse(ErrorCode.INVALID, f"These are already one {model.noun()}.", ("into_id",))
    elif isinstance(source, db.Descriptor) and isinstance(target, db.Descriptor) and source.kind != target.kind:
        transaction.refuse(ErrorCode.INVALID, "These descriptors are of different kinds.", ("into_id",))
    transaction.check()
    assert source is not None
    await _keep_one_principal(transaction, source, target)
    transaction.session.expunge(source)
    await merge(transaction.session, transaction.changes, model, source.id, target.id)
    await transaction.session.refresh(target)
    inherit(source, target)
    await transaction.save()
    for hierarchy in HIERARCHIES:
        if target_of(hierarchy.parent.expression) is model:
            parents = select(hierarchy.parent.label("id")).where(hierarchy.child == target.id)
            if target.id in await transaction.session.scalars(hierarchy.above(parents)):
                message = f"One {model.noun()} is under the other by way of a third, so merging them would make a loop."
                transaction.refuse(ErrorCode.INVALID, message, ("into_id",))
    return target


def inherit(source: db.Entity, target: db.Entity) -> None:
    """Copy to the target the values that it lacks, and add the source's names to its variant names."""
    for column in target.__table__.columns:
        value = getattr(source, column.name)
        is_loop = column.references(target.__table__.c.id) and value == target.id
        if getattr(target, column.name) is None and not is_loop:
            setattr(target, column.name, value)
    if type(target) in _NAMES:
        main, others = _NAMES[type(target)]
        names = dict.fromkeys([*getattr(target, others), getattr(source, main), *getattr(source, others)])
        setattr(target, others, [name for name in names if name != getattr(target, main)])
    if isinstance(source, db.Agent | db.Subject) and isinstance(target, db.Agent | db.Subject):
        target.identifiers = sorted({*target.identifiers, *source.identifiers})
    if isinstance(target, db.Work):
        target.is_settled = True


async def _keep_one_principal(transaction: Transaction, source: db.Entity, target: db.Entity) -> None:
    """Pass the principal flag to the surviving agent where both agents have the same role in a work.

    Only the survivor's contribution stays, so the flag would otherwise be lost.
    """
    if isinstance(source, db.Agent):
        own, twin = db.Contribution.__table__, db.Contribution.__table__.alias()
        is_same_part = (twin.c.work_id == own.c.work_id) & (twin.c.role == own.c.role)
        has_twin = exists().where(twin.c.agent_id == target.id, is_same_part)
        demoted = update(own).where(own.c.agent_id == source.id, own.c.is_principal, has_twin)
        demoted = demoted.values(is_principal=False)
        for work_id, role in (await transaction.session.execute(demoted.returning(own.c.work_id, own.c.role))).all():
            promoted = update(db.Contribution).filter_by(work_id=work_id, role=role, agent_id=target.id)
            await transaction.session.execute(promoted.values(is_principal=True))
