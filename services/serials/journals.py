"""Journals, and the catalogue records that describe them."""

from typing import Any, Literal

from sqlalchemy import delete, exists, select
from sqlalchemy.orm import aliased

from ...formats.identifiers import normalise
from ...models import tables as db
from ...models.catalogue.kinds import IdentifierKind, ReferenceKind
from ...models.circulation.policies import EditionKind
from ..catalogue.finding import identified_by
from ..catalogue.linking_by_name import agents_named, set_genre
from ..storage import global_id, id_of
from ..writing import ErrorCode, Given, Transaction, link, only, write

JournalValues = Given[db.Journal | Literal["title", "issn", "genre", "editors", "earlier_title_ids"]]


async def journal_category(transaction: Transaction) -> int | None:
    return await transaction.session.scalar(select(db.EditionCategory.id).filter_by(built_in=EditionKind.JOURNAL))


async def create(transaction: Transaction, values: JournalValues) -> db.Journal:
    """Create a journal from an existing catalogue record, or with a new one."""
    if values.get("instance_id") is not None:
        instance = await transaction.lock(db.Instance, values["instance_id"], ("input", "instance_id"))
    else:
        instance = await write(transaction, db.Instance(), Given(title=values.get("title")))
    instance.category_id = await journal_category(transaction)
    if await transaction.session.scalar(select(db.Journal.id).filter_by(instance_id=instance.id)):
        transaction.stop(ErrorCode.DUPLICATE, "This record is a journal already.", ("input", "instance_id"))
    return await change(transaction, db.Journal(instance_id=instance.id), values)


async def change(transaction: Transaction, journal: db.Journal, values: JournalValues) -> db.Journal:
    """Correct a journal.

    Everything but the shelf is written to its catalogue record, where search and exports find it.
    """
    await write(transaction, journal, only(values, "shelf_id"))
    instance = await transaction.session.get_one(db.Instance, journal.instance_id)
    work = await transaction.session.get(db.Work, instance.work_id or 0) or db.Work(title=instance.title)
    for row in (work, instance):
        await write(transaction, row, only(values, "title"))
    instance.work_id = work.id
    if "issn" in values:
        await _set_issn(transaction, instance, values["issn"])
    if "editors" in values:
        await transaction.session.execute(delete(db.Contribution).filter_by(work_id=work.id, role="edt"))
        for agent_id in await agents_named(transaction, values["editors"] or (), ("input", "editors")):
            await link(transaction, db.Contribution, work_id=id_of(work), agent_id=agent_id, role="edt")
    if "genre" in values:
        await set_genre(transaction, work, values["genre"], ("input", "genre"))
    if "earlier_title_ids" in values:
        await _set_earlier_titles(transaction, journal, values["earlier_title_ids"] or [])
    transaction.changes.note(db.Work, [work.id])
    transaction.changes.note(db.Instance, [instance.id])
    return journal


async def _set_issn(transaction: Transaction, instance: db.Instance, issn: str | None) -> None:
    former = delete(db.Identifier).filter_by(instance_id=instance.id, kind=IdentifierKind.ISSN)
    await transaction.session.execute(former)
    if issn is None:
        return
    read = normalise(IdentifierKind.ISSN, issn[:100])
    if read is None or not read.is_valid:
        transaction.stop(ErrorCode.INVALID, "That is no ISSN: check its eight digits.", ("input", "issn"))
    if await transaction.session.scalar(select(db.Journal.id).join(db.Instance).where(identified_by(read.value))):
        transaction.stop(ErrorCode.DUPLICATE, "Another journal has this ISSN.", ("input", "issn"))
    await link(transaction, db.Identifier, instance_id=id_of(instance), kind=IdentifierKind.ISSN, value=read.value)


def neighbours(journal_id: Any, kind: ReferenceKind) -> Any:
    """Select the instances of a journal's `PRECEDING` or `SUCCEEDING` titles, whichever of the two records says so."""
    reference, own = db.InstanceReference, aliased(db.Journal)
    opposite = ReferenceKind.SUCCEEDING if kind is ReferenceKind.PRECEDING else ReferenceKind.PRECEDING
    here = select(reference.referenced_id).join(own, own.instance_id == reference.instance_id)
    there = select(reference.instance_id).join(own, own.instance_id == reference.referenced_id)
    is_own = own.id == journal_id
    return here.where(reference.kind == kind, is_own).union(there.where(reference.kind == opposite, is_own))


async def _set_earlier_titles(transaction: Transaction, journal: db.Journal, ids: list[str]) -> None:
    own_id, references = journal.instance_id, delete(db.InstanceReference)
    await transaction.session.execute(references.filter_by(instance_id=own_id, kind=ReferenceKind.PRECEDING))
    await transaction.session.execute(references.filter_by(referenced_id=own_id, kind=ReferenceKind.SUCCEEDING))
    for index, id in enumerate(ids):
        earlier = await transaction.lock(db.Journal, id, ("input", "earlier_title_ids", str(index)))
        near, far = global_id(db.Instance, own_id), global_id(db.Instance, earlier.instance_id)
        await link(transaction, db.InstanceReference, kind=ReferenceKind.PRECEDING, instance_id=near, referenced_id=far)


async def refuse_while_a_journal(transaction: Transaction, instance: db.Instance) -> None:
    for model in (db.Volume, db.Article, db.JournalSubscription):
        is_used = exists().where(model.journal_id == db.Journal.id, db.Journal.instance_id == instance.id)
        if await transaction.session.scalar(select(is_used)):
            transaction.refuse(ErrorCode.IN_USE, f"This is a journal, with at least one {model.noun()}.", ("id",))
