"""The checks that a cataloguer's input must pass, and the rules that turn names into rows."""

from typing import Any, Literal

from sqlalchemy import inspect, select, update

from ...formats.identifiers import normalise
from ...formats.languages import marc_language
from ...formats.relators import relator_code
from ...models import tables as db
from ...models.catalogue.hierarchies import SUBJECTS
from ...models.core.keys import among, target_of
from ..storage import Lock, Values, take_lock
from ..writing import ErrorCode, Field, Given, Transaction
from ..writing.values import clean
from .headings import ensure_entities, language_row
from .publishers import ensure_publishers


async def mark_works_settled(transaction: Transaction, *work_ids: int | None) -> None:
    """Mark works as settled, which keeps later imports from regrouping their instances."""
    works = update(db.Work).where(among(db.Work.id, filter(None, work_ids)))
    await transaction.session.execute(works.values(is_settled=True))


async def entity_named(
    transaction: Transaction, model: type[db.Entity], name: Any, field: Field, **more: Any
) -> int | None:
    """Return the id of the entity with this name, creating it if needed. A bad name is refused and gives None."""
    try:
        row: Values = {"name": clean(model.__table__.c.name, name), **more}
    except ValueError as fault:
        transaction.refuse(ErrorCode.INVALID, f"The {model.noun()}'s name {fault}.", field)
        return None
    if model is db.Publisher:
        return (await ensure_publishers(transaction.session, transaction.changes, [row])).ids[0]
    return (await ensure_entities(transaction.session, transaction.changes, model, [row])).ids[0]


async def set_language(transaction: Transaction, row: Any, values: Given[Literal["language"]], at: Field) -> None:
    """Set a row's language from a code. A MARC or ISO 639 language is created when it is first used."""
    if "language" not in values:
        return
    row.language_id = None
    if (text := values["language"]) is None:
        return
    text = text[:40].encode(errors="replace").decode().replace("\0", "")
    row.language_id = await transaction.session.scalar(select(db.Language.id).filter_by(code=text))
    if row.language_id is None and (code := marc_language(text)):
        await take_lock(transaction.session, Lock.CATALOGUE)
        found = await ensure_entities(transaction.session, transaction.changes, db.Language, [language_row(code)])
        row.language_id = found.ids[0]
    if row.language_id is None:
        transaction.refuse(ErrorCode.INVALID, f"“{text}” is not a language code; use one such as “ger” or “de”.", at)


async def refuse_link_to_itself(transaction: Transaction, row: db.Base, values: Given[str], at: Field) -> None:
    near, far = (column for column in row.__table__.primary_key if column.foreign_keys)
    if getattr(row, near.name) is not None and getattr(row, near.name) == getattr(row, far.name):
        message = f"This {target_of(near).noun()} cannot be linked to itself."
        transaction.refuse(ErrorCode.INVALID, message, (*at, far.name))


async def check_work(transaction: Transaction, work: db.Work, values: Given[db.Work], at: Field) -> None:
    if sum(bool(entry.get("is_principal")) for entry in values.get("contributions") or ()) > 1:
        transaction.refuse(ErrorCode.INVALID, "Only one contribution can be the principal one.", (*at, "contributions"))


async def check_role(
    transaction: Transaction, contribution: db.Contribution | db.EditionCredit, values: Given[str], at: Field
) -> None:
    """Turn the role into a MARC relator code."""
    if contribution.role:
        code = relator_code(contribution.role)
        if code is None:
            message = f"“{contribution.role}” is not a MARC relator code or term, such as “aut” or “translator”."
            transaction.refuse(ErrorCode.INVALID, message, (*at, "role"))
        contribution.role = code or contribution.role


async def check_contribution(
    transaction: Transaction, contribution: db.Contribution, values: Given[db.Contribution], at: Field
) -> None:
    """Check the role, and let a new principal contribution take over from the old one."""
    await check_role(transaction, contribution, values, at)
    if contribution.is_principal and contribution.work_id:
        others = update(db.Contribution).filter_by(work_id=contribution.work_id, is_principal=True)
        await transaction.session.execute(others.values(is_principal=False))


async def note_moved_instance(
    transaction: Transaction, instance: db.Instance, values: Given[db.Instance], at: Field
) -> None:
    """Record that a cataloguer moved an instance to another work, so that no import moves it back."""
    moved = inspect(instance).attrs.work_id.history
    if instance.id is not None and moved.has_changes():
        claim = update(db.WorkClaim).filter_by(instance_id=instance.id, position=0)
        await transaction.session.execute(claim.values(work_id=instance.work_id))
        await mark_works_settled(transaction, *moved.sum())


async def check_identifier(
    transaction: Transaction, identifier: db.Identifier, values: Given[db.Identifier], at: Field
) -> None:
    """Store an identifier in its normal form, or refuse one that cannot be read."""
    if not identifier.value:
        return
    normalised = normalise(identifier.kind, identifier.value)
    if normalised is None:
        transaction.refuse(ErrorCode.INVALID, f"“{identifier.value}” is no {identifier.kind.name}.", (*at, "value"))
        return
    identifier.value, identifier.is_valid = normalised.value, normalised.is_valid
    identifier.agency = normalised.agency or ""
    identifier.qualifier = identifier.qualifier or normalised.qualifier


async def check_imprint(transaction: Transaction, imprint: db.Imprint, values: Given[db.Imprint], at: Field) -> None:
    if ("publisher_id" in values) == ("publisher_name" in values):
        transaction.refuse(ErrorCode.INVALID, "Give either the publisher's id or its name.", at)
    elif "publisher_name" in values:
        name, field = values["publisher_name"], (*at, "publisher_name")
        imprint.publisher_id = await entity_named(transaction, db.Publisher, name, field, region_id=None) or 0
        imprint.name = imprint.name or (clean(db.Imprint.__table__.c.name, name) if imprint.publisher_id else None)


async def set_format(
    transaction: Transaction, link: db.InstanceFormat, values: Given[db.InstanceFormat], at: Field
) -> None:
    link.format_id = await entity_named(transaction, db.Format, values["format"], at) or 0


async def check_item_url(transaction: Transaction, item: db.Item, values: Given[db.Item], at: Field) -> None:
    if values.get("url") and item.url and not item.url.lower().startswith(("http://", "https://")):
        transaction.refuse(ErrorCode.INVALID, "The address must begin with http:// or https://.", (*at, "url"))


async def check_agent(transaction: Transaction, agent: db.Agent, values: Given[db.Agent], at: Field) -> None:
    if agent.birth_year is not None and agent.death_year is not None and agent.death_year < agent.birth_year:
        transaction.refuse(ErrorCode.INVALID, "The year of death is before the year of birth.", (*at, "death_year"))


async def check_subject(transaction: Transaction, subject: db.Subject, values: Given[db.Subject], at: Field) -> None:
    """Refuse broader subjects that would make a loop."""
    if subject.id is not None:
        for index, id in enumerate(values.get("broader_ids") or ()):
            field = (*at, "broader_ids", str(index))
            if broader := await transaction.find(db.Subject, id, (*field, "broader_id")):
                await _refuse_loop(transaction, subject.id, broader.id, field)


async def check_broader_subject(
    transaction: Transaction, link: db.BroaderSubject, values: Given[db.BroaderSubject], at: Field
) -> None:
    if link.subject_id and link.broader_id:
        await _refuse_loop(transaction, link.subject_id, link.broader_id, (*at, "broader_id"))


async def _refuse_loop(transaction: Transaction, subject_id: int, broader_id: int, field: Field) -> None:
    if await transaction.would_loop(SUBJECTS, subject_id, broader_id):
        message = "A subject cannot be placed under itself or one of its own sub-topics."
        transaction.refuse(ErrorCode.INVALID, message, field)
