"""Finding or making the edition that a delivery's line names, with no second record of what we hold."""

from typing import Literal

from sqlalchemy import ColumnElement, exists, false, or_, select

from ...formats.bibliographies.names import whole_name
from ...formats.identifiers import normalise
from ...formats.languages import marc_language
from ...formats.text import fold
from ...models import tables as db
from ...models.catalogue.kinds import IdentifierKind
from ..catalogue.finding import identified_by
from ..catalogue.names import index_names, named, title_keys
from ..storage import Lock, global_id, lookup_key, take_lock
from ..writing import ErrorCode, Field, Given, Transaction, only, without, write
from ..writing.values import storable

EditionFields = Literal["instance_id", "new_instance", "new_work", "is_distinct"]


async def _same_work(transaction: Transaction, work: Given[db.Work]) -> int | None:
    """Return the id of a work with this title, by one of these authors, and not in another language."""
    titled = select(db.NameForm.entity_id).filter_by(entity="work")
    titled = titled.where(db.NameForm.key.in_(title_keys(storable(work["title"]).strip())))
    names = filter(None, (whole_name(storable(it)) for it in (work.get("authors") or ())[:20]))
    agents: list[ColumnElement[bool]] = [named(db.Agent, name.text) for name in names if fold(name.text)]
    agents += [db.Agent.id == lookup_key(db.Agent, it["agent_id"]) for it in (work.get("contributions") or ())[:20]]
    by_them = exists().where(db.Contribution.work_id == db.Work.id, db.Contribution.agent_id == db.Agent.id)
    alike = select(db.Work.id).where(db.Work.id.in_(titled), by_them.where(or_(false(), *agents)))
    if work.get("translation_of_id"):
        return None
    if codes := [marc_language(it[:40]) for it in (work.get("languages") or ())[:20]]:
        stated = exists().where(db.WorkLanguage.work_id == db.Work.id, db.WorkLanguage.language_id == db.Language.id)
        alike = alike.where(~stated | stated.where(db.Language.code.in_([*filter(None, codes)])))
    return await transaction.session.scalar(alike.order_by(db.Work.id).limit(1))


async def _same_edition(transaction: Transaction, edition: Given[db.Instance]) -> db.Instance | None:
    """Return an edition in the catalogue that has this title and one of these ISBNs."""
    isbns = [it["value"] for it in (edition.get("identifiers") or ())[:20] if it["kind"] is IdentifierKind.ISBN]
    held = select(db.Instance).where(or_(false(), *map(identified_by, isbns))).order_by(db.Instance.id)
    for instance in await transaction.session.scalars(held):
        # One ISBN often serves all volumes of a set.
        if title_keys(instance.title) & title_keys(storable(edition["title"]).strip()):
            return instance
    return None


async def _work_ordered(transaction: Transaction, ordered: db.OrderLine, title: str) -> int | None:
    """Return the work of an order line's edition, unless a mistaken delivery left the line naming another book."""
    instance = await transaction.session.get(db.Instance, ordered.instance_id or 0)
    if instance and title_keys(instance.title) & (title_keys(ordered.title) | title_keys(storable(title).strip())):
        return instance.work_id
    return None


async def edition_for(
    transaction: Transaction, line: Given[EditionFields], ordered: db.OrderLine | None, at: Field
) -> int:
    """Return the id of the edition that a line names or describes, creating it and its work if they are new.

    If the line says nothing, the edition is the one that the order's line describes.
    """
    edition: Given[db.Instance] | None = line.get("new_instance")
    work: Given[db.Work] | None = line.get("new_work")
    if line.get("instance_id") is not None:
        if edition or work:
            transaction.refuse(ErrorCode.INVALID, "Name an edition that we hold or describe a new one, not both.", at)
        return (await transaction.lock(db.Instance, line["instance_id"], (*at, "instance_id"))).id
    if not (edition or work):
        if ordered is None:
            transaction.stop(ErrorCode.INVALID, "Name an edition or an order's line, or describe a new edition.", at)
        if ordered.instance_id:
            return ordered.instance_id
        # A member's request may have anything in place of an ISBN.
        is_isbn = ordered.isbn and normalise(IdentifierKind.ISBN, ordered.isbn)
        isbns = [{"kind": IdentifierKind.ISBN, "value": ordered.isbn}] if is_isbn else []
        edition = Given(title=ordered.title, identifiers=isbns)
    edition = Given(edition) if edition else Given(title=line["new_work"]["title"])
    if work and edition.get("work_id"):
        transaction.stop(ErrorCode.INVALID, "Name a work that we hold or describe a new one, not both.", at)
    await take_lock(transaction.session, Lock.CATALOGUE)
    is_distinct = line.get("is_distinct")
    if not is_distinct and (held := await _same_edition(transaction, edition)):
        return held.id
    if not edition.get("work_id"):
        work_id = None if work or not ordered else ordered.work_id
        if ordered and not (work or work_id or is_distinct):
            work_id = await _work_ordered(transaction, ordered, edition["title"])
        work = work or Given(title=edition["title"], authors=[ordered.author] if ordered and ordered.author else [])
        work_id = work_id or (None if is_distinct else await _same_work(transaction, work))
        if work_id is None:
            work_id = (await write(transaction, db.Work(), work, (*at, "new_work"))).id
            await index_names(transaction.session, db.Work, [work_id])
        edition["work_id"] = global_id(db.Work, work_id)
    return (await write(transaction, db.Instance(), edition, (*at, "new_instance"))).id


async def catalogue_copy(transaction: Transaction, values: Given[db.Item | EditionFields]) -> db.Item:
    """Add a copy, together with its edition and work if they are new."""
    if not any(only(values, "instance_id", "new_instance", "new_work").values()):
        transaction.stop(ErrorCode.INVALID, "Name an edition that we hold, or describe a new one.", ("input",))
    edition = only(values, "instance_id", "new_instance", "new_work", "is_distinct")
    item = db.Item(instance_id=await edition_for(transaction, edition, None, ("input",)))
    return await write(transaction, item, without(values, "instance_id", "new_instance", "new_work", "is_distinct"))
