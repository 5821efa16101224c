"""Journals, and the catalogue records that describe them."""

from typing import Any

from sqlalchemy import delete, exists, select
from sqlalchemy.orm import aliased

from ...formats.identifiers import normalise
from ...models import tables as db
from ...models.catalogue.kinds import IdentifierKind, ReferenceKind
from ...models.circulation.policies import EditionKind
from ..catalogue.finding import identified_by
from ..catalogue.naming import agents_named, set_genre
from ..storage import global_id, id_of
from ..writing import ErrorCode, Given, Transaction, link, write


async def journal_category(transaction: Transaction) -> int | None:
    return await transaction.session.scalar(select(db.EditionCategory.id).filter_by(built_in=EditionKind.JOURNAL))


async def create(transaction: Transaction, values: Given) -> db.Journal:
    """From a catalogue record, or with a new one."""
    if values.get("instance_id") is not None:
        instance = await transaction.lock(db.Instance, values["instance_id"], ("input", "instance_id"))
    else:
        instance = await write(transaction, db.Instance(), {"title": values.get("title")})
    instance.category_id = await journal_category(transaction)
    if await transaction.session.scalar(select(db.Journal.id).filter_by(instance_id=instance.id)):
        transaction.stop(ErrorCode.DUPLICATE, "This record is a journal already.", ("input", "instance_id"))
    return await change(transaction, db.Journal(instance_id=instance.id), values)


async def change(transaction: Transaction, journal: db.Journal, values: Given) -> db.Journal:
    """All but the shelf is written to the catalogue record, where search and exports find it."""
    await write(transaction, journal, {name: values[name] for name in values.keys() & {"shelf_id"}})
    instance = await transaction.session.get_one(db.Instance, journal.instance_id)
    work = await transaction.session.get(db.Work, instance.work_id or 0) or db.Work(title=instance.title)
    for row in (work, instance):
        await write(transaction, row, {name: values[name] for name in values.keys() & {"title"}})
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
    await transaction.session.execute(
        delete(db.Identifier).filter_by(instance_id=instance.id, kind=IdentifierKind.ISSN)
    )
    if issn is None:
        return
    read = normalise(IdentifierKind.ISSN, issn[:100])
    if read is None or not read.is_valid:
        transaction.stop(ErrorCode.INVALID, "That is no ISSN: check its eight digits.", ("input", "issn"))
    if await transaction.session.scalar(select(db.Journal.id).join(db.Instance).where(identified_by(read.value))):
        transaction.stop(ErrorCode.DUPLICATE, "Another journal has this ISSN.", ("input", "issn"))
    await link(transaction, db.Identifier, instance_id=id_of(instance), kind=IdentifierKind.ISSN, value=read.value)


def neighbours(journal_id: Any, kind: ReferenceKind) -> Any:
    """The instances of a journal's `PRECEDING` or `SUCCEEDING` titles, whichever record says so."""
    said, own = db.InstanceReference, aliased(db.Journal)
    opposite = ReferenceKind.SUCCEEDING if kind is ReferenceKind.PRECEDING else ReferenceKind.PRECEDING
    here = select(said.referenced_id).join(own, own.instance_id == said.instance_id).where(said.kind == kind)
    there = select(said.instance_id).join(own, own.instance_id == said.referenced_id).where(said.kind == opposite)
    return here.where(own.id == journal_id).union(there.where(own.id == journal_id))


async def _set_earlier_titles(transaction: Transaction, journal: db.Journal, ids: list[str]) -> None:
    said = db.InstanceReference
    await transaction.session.execute(
        delete(said).filter_by(instance_id=journal.instance_id, kind=ReferenceKind.PRECEDING)
    )
    await transaction.session.execute(
        delete(said).filter_by(referenced_id=journal.instance_id, kind=ReferenceKind.SUCCEEDING)
    )
    for index, id in enumerate(ids):
        earlier = await transaction.lock(db.Journal, id, ("input", "earlier_title_ids", str(index)))
        ends = {"instance_id": journal.instance_id, "referenced_id": earlier.instance_id}
        await link(
            transaction,
            said,
            kind=ReferenceKind.PRECEDING,
            **{name: global_id(db.Instance, it) for name, it in ends.items()},
        )


async def refuse_while_a_journal(transaction: Transaction, instance: db.Instance) -> None:
    for model in (db.Volume, db.Article, db.JournalSubscription):
        if await transaction.session.scalar(
            select(exists().where(model.journal_id == db.Journal.id, db.Journal.instance_id == instance.id))
        ):
            transaction.refuse(ErrorCode.IN_USE, f"This is a journal, with at least one {model.noun()}.", ("id",))
