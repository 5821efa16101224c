"""Paging the change log so that a reader misses nothing, or is told that it has."""

from sqlalchemy import ColumnElement, exists, select, tuple_

from ..models.core.change_log import FIRST_UNSETTLED, FIRST_UNUSED, Change, LastPruned, Operation
from ..services.errors import RequestError
from . import cursors
from .links import Link, listing
from .reader import Reader

_START_AGAIN = "Read what you need afresh, and follow the log again without `after`."


async def settled_changes(
    reader: Reader, after: str | None, entities: list[str], operation: Operation | None, *more: ColumnElement[bool]
) -> Link:
    """Link to the settled changes of these tables, which are those before which no other can still appear.

    Refuses a cursor from which the reader would miss changes.
    """

    def is_wanted(model: type[Change | LastPruned]) -> list[ColumnElement[bool]]:
        return [*(model.entity == it for it in entities), *([model.operation == operation] if operation else [])]

    link = listing(Change, Change.transaction_id < FIRST_UNSETTLED, *is_wanted(Change), *more)
    if after is None:
        return link
    number, id = cursors.decode(after, *cursors.shape_of(link))
    is_later = tuple_(LastPruned.transaction_id, LastPruned.change_id) > (number, id)
    has_missed = exists().where(is_later, *is_wanted(LastPruned))
    ((is_too_old, first_unused),) = await reader.database.rows(select(has_missed, FIRST_UNUSED))
    if is_too_old:
        raise RequestError(f"Changes after this cursor have been pruned from the log. {_START_AGAIN}")
    if number >= first_unused:
        raise RequestError(f"This cursor comes from a later copy of the database. {_START_AGAIN}")
    # Should pruning pass the cursor before the page is read, the page is empty and the next request is refused.
    return link.only(~has_missed)
