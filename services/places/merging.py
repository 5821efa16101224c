"""Merging one library into another."""

from collections.abc import Iterator
from typing import Any

from sqlalchemy import Column, ColumnElement, UniqueConstraint, delete, exists, select

from ...models import tables as db
from ...models.core.change_log import Operation
from ...models.core.keys import keys_to
from ...models.tables import MODELS
from ..storage.locks import LibraryLock, take_lock_at
from ..writing import ErrorCode, Transaction
from ..writing.removal import merge

_WHOLE_SETTINGS = ("opening_period", "cutter_entry")
"""The tables whose rows make sense only as a set. The survivor keeps its own set, if it has one."""
_SETTINGS = ("loan_policy", "notice_template", "booking_rule", "grant", "cutter_mark")
_LINKS = ("served_region", "legal_identifier", "event_host")
"""Where both libraries have the same setting or link, the survivor's stays. Any other clash is refused."""
_WITH_MONEY = ("ledger_entry", "fund", "budget", "payment", "salary", "loan_policy", "print_job")
_NAMED_CLASHES = 5


async def merge_libraries(transaction: Transaction, id: str, into_id: str) -> db.Library:
    """Move everything from one library to another, and return the survivor, to which the old id and code now lead."""
    source = await transaction.lock(db.Library, id)
    target = await transaction.lock(db.Library, into_id, ("into_id",))
    if source is target:
        transaction.stop(ErrorCode.INVALID, "These are already one library.", ("into_id",))
    session = transaction.session
    for library_id in sorted((source.id, target.id)):
        await take_lock_at(session, LibraryLock.ACCESSION_NUMBERS, library_id)
    await _refuse_other_currency(transaction, source, target)
    for column in keys_to(db.Library):
        for clash, names in _clashes(column, source.id, target.id):
            await _settle(transaction, column, clash, names)
    transaction.check()
    session.expunge(source)
    await merge(session, transaction.changes, db.Library, source.id, target.id)
    await session.refresh(target)
    for name in ("code", "address", "region_id"):
        setattr(target, name, getattr(target, name) or getattr(source, name))
    if source.is_branch and not target.is_branch:
        # Its members and holds have moved too, and need a branch.
        target.is_branch, target.is_branch_confirmed = True, source.is_branch_confirmed
    return target


async def _refuse_other_currency(transaction: Transaction, source: db.Library, target: db.Library) -> None:
    if source.currency == target.currency:
        return
    for name in _WITH_MONEY:
        if await transaction.session.scalar(select(exists().where(MODELS[name].__table__.c.library_id == source.id))):
            message = f"{source.name} has a {MODELS[name].noun()} in {source.currency}, but {target.name} counts in"
            transaction.stop(ErrorCode.INVALID, f"{message} {target.currency}.", ("into_id",))


def _clashes(column: Column[Any], source: int, target: int) -> Iterator[tuple[ColumnElement[bool], list[str]]]:
    """Yield, for each unique key with this column, the condition that a row cannot move, and its other columns."""
    table, twin = column.table, column.table.alias()
    if table.name in _WHOLE_SETTINGS:
        yield (column == source) & exists().where(twin.c[column.name] == target), []
        return
    keys: list[Any] = [it for it in table.constraints if isinstance(it, UniqueConstraint)]
    for key in (table.primary_key, *keys, *(it for it in table.indexes if it.unique)):
        if column.name in key.columns:
            names = [it.name for it in key.columns if it is not column]
            nulls_clash = key is not table.primary_key and key.dialect_options["postgresql"]["nulls_not_distinct"]
            same = (
                twin.c[it].is_not_distinct_from(table.c[it]) if nulls_clash else twin.c[it] == table.c[it]
                for it in names
            )
            yield (column == source) & exists().where(twin.c[column.name] == target, *same), names


async def _settle(transaction: Transaction, column: Column[Any], clash: ColumnElement[bool], names: list[str]) -> None:
    """Delete the clashing rows that only repeat a setting of the survivor's, and refuse the merge for any other."""
    table, session = column.table, transaction.session
    model = MODELS[table.name]
    if table.name in (*_WHOLE_SETTINGS, *_SETTINGS, *_LINKS):
        await transaction.changes.note_rows(session, model, clash)
        if issubclass(model, db.Entity):
            transaction.changes.note(model, await session.scalars(select(model.id).where(clash)), Operation.DELETE)
        await session.execute(delete(table).where(clash))
        return
    shown = table.c["card_number" if model is db.Membership else names[0]]
    if values := (await session.scalars(select(shown).where(clash).order_by(shown).limit(_NAMED_CLASHES))).all():
        listed = ", ".join(map(str, values))
        what = f"Both libraries have the same {model.noun()} {names[0].replace('_', ' ')}: {listed}."
        if model is db.Membership:
            what = f"Some members have a card at both libraries: {listed}."
        elif model is db.AccessionNumber:
            what = f"Both libraries have given the same accession number: {listed}."
        transaction.refuse(ErrorCode.DUPLICATE, what, ("into_id",))
