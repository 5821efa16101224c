"""Creating and correcting rows and their links from what a user gave, the same way for every table."""

from typing import Any, TypeVar

from sqlalchemy import delete, func, select

from ...models.core.keys import model_of
from ...models.tables import Base, Entity
from .given import Given, without, without_nulls
from .refusals import ErrorCode, Field
from .rulebook import RULES, LinkList
from .transaction import Transaction
from .values import LIST_LENGTH

B = TypeVar("B", bound=Base)
E = TypeVar("E", bound=Entity)


async def _fill(transaction: Transaction, row: B, values: Given[str], at: Field) -> B:
    """Set the values on the row, check the viewer's permission for it, and run its model's checks. Nothing is saved."""
    rules = RULES[type(row)]
    await transaction.fill(row, without(values, *rules.lists, *rules.extra_fields), at)
    if isinstance(row, Entity) and (row.id or transaction.is_sound or getattr(row, "library_id", None)):
        await transaction.authorise(row)
    for check in rules.checks:
        await check(transaction, row, values, at)
    await transaction.refuse_if_taken(row, at)
    return row


async def write(transaction: Transaction, row: E, values: Given[str], at: Field = ("input",)) -> E:
    """Set the given values on a new or locked row, replace the lists of links that are given, and save."""
    await _fill(transaction, row, values, at)
    lists = [(links, name) for name, links in RULES[type(row)].lists.items() if name in values]
    filled = [(links, await _fill_list(transaction, links, values[name] or [], (*at, name))) for links, name in lists]
    await transaction.save(row)
    for links, rows in filled:
        await transaction.changes.note_rows(transaction.session, model_of(links.owner), links.owner == row.id)
        await transaction.session.execute(delete(model_of(links.owner)).where(links.owner == row.id))
        for link in rows:
            setattr(link, links.owner.key, row.id)
        await transaction.save(*rows)
    for consequence in RULES[type(row)].after_saving:
        await consequence(transaction, row, values, at)
    return row


async def _fill_list(transaction: Transaction, links: LinkList, entries: list[Any], at: Field) -> list[Base]:
    """Make and check a link row for each entry of a list. Of entries with the same ends, the first is kept."""
    model: type[Base] = model_of(links.owner)
    if len(entries) > LIST_LENGTH:
        transaction.refuse(ErrorCode.INVALID, f"A list may have at most {LIST_LENGTH:,} entries.", at)
        return []
    rows: dict[tuple[Any, ...], Base] = {}
    for index, entry in enumerate(entries):
        values = Given[str]({links.name: entry} if links.name else entry)
        if "position" in model.__table__.c:
            values["position"] = index
        row = await _fill(transaction, model(), values, (*at, str(index)))
        rows.setdefault(_primary_key(row), row)
    return [*rows.values()]


def _primary_key(row: Base) -> tuple[Any, ...]:
    return tuple(getattr(row, column.name) for column in row.__table__.primary_key)


async def link(transaction: Transaction, model: type[B], **values: Any) -> B:
    """Make a link, last in its list, or correct the one that has these ends."""
    row = await _fill(transaction, model(), without_nulls(Given(values)), ())
    transaction.check()
    columns = model.__table__.c
    if "position" in columns and await transaction.session.get(model, _primary_key(row)) is None:
        owner = next(iter(model.__table__.primary_key))
        last = select(func.max(columns.position)).where(owner == getattr(row, owner.name))
        setattr(row, "position", (await transaction.session.scalar(last) or 0) + 1)  # noqa: B010
    row = await transaction.session.merge(row)
    await transaction.save()
    return row


async def unlink(transaction: Transaction, model: type[B], **values: Any) -> B:
    """Remove the links that have these values, and return one of them."""
    ends, wanted = without_nulls(Given(values)), model()
    await transaction.fill(wanted, ends, ())
    transaction.check()
    query = select(model).filter_by(**{name: getattr(wanted, name) for name in ends})
    rows = (await transaction.session.scalars(query)).all()
    if not rows:
        transaction.refuse(ErrorCode.NOT_FOUND, "There is no such link.")
    for row in rows:
        await transaction.session.delete(row)
    await transaction.save()
    return rows[0]
