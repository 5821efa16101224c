"""The desk: one transaction, on behalf of one viewer, that gathers every reason to refuse."""

from collections.abc import Awaitable, Callable, Mapping
from typing import Any, TypeVar

from psycopg import errors
from sqlalchemy import Column, exists, func, select
from sqlalchemy.exc import DBAPIError
from sqlalchemy.ext.asyncio import AsyncSession

from ..models.changes import Operation
from ..models.hierarchies import HIERARCHIES, Hierarchy
from ..models.keys import target_of
from ..models.tables import Base, Entity, Instance, Redirect
from ..models.viewer import Viewer
from .catalogue.citations import update_citations
from .catalogue.names import index_changed_names
from .changes import ChangeSet
from .database import Database, Lock, hold
from .ids import key_of
from .refusals import Cause, ErrorCode, Field, Refusal
from .values import clean

E = TypeVar("E", bound=Entity)
T = TypeVar("T")
_ATTEMPTS = 3


class Desk:
    def __init__(self, session: AsyncSession, viewer: Viewer, action: str) -> None:
        self.session = session
        self.viewer = viewer
        self.changes = ChangeSet(viewer, action)
        self.changes.watch(session)
        self._causes: list[Cause] = []

    def refuse(self, code: ErrorCode, message: str, field: Field = ()) -> None:
        """Note a cause and go on, so that the user hears of all of them at once."""
        self._causes.append(Cause(code, message, field))

    def check(self) -> None:
        if self._causes:
            raise Refusal(*dict.fromkeys(self._causes))

    async def save(self, *rows: Base) -> None:
        """Write what is pending, unless there is cause to refuse."""
        self.check()
        self.session.add_all(rows)
        await self.session.flush()

    async def find(self, model: type[E], id: str, field: Field, *, to_change: bool = False) -> E | None:
        """The row, kept from being deleted meanwhile. A missing one is noted as a cause."""
        row = None
        if key := key_of(model, id):
            merged = select(Redirect.entity_id).filter_by(entity=model.__tablename__, old_id=key).scalar_subquery()
            query = select(model).where(model.id == func.coalesce(merged, key), model.visible_to(self.viewer))
            row = await self.session.scalar(query.with_for_update(of=model, read=not to_change, key_share=True))
        if row is None:
            self.refuse(ErrorCode.NOT_FOUND, f"There is no such {model.noun()}.", field)
        return row

    async def lock(self, model: type[E], id: str, field: Field = ("id",)) -> E:
        """The row that a mutation is about, locked for it."""
        row = await self.find(model, id, field, to_change=True)
        if row is None:
            raise Refusal(*self._causes)
        return row

    async def fill(self, row: Base, values: Mapping[str, Any], at: Field = ("input",)) -> None:
        """Check each value and set it. Ids are looked up; values that name no column are the caller's to handle."""
        for name, value in values.items():
            column = row.__table__.c.get(name)
            if column is None:
                continue
            try:
                if column.foreign_keys and value is not None:
                    value = await self._key_for(row, column, value, (*at, name))
                else:
                    value = clean(column, value)
            except ValueError as fault:
                self.refuse(ErrorCode.INVALID, f"The {_words(name)} {fault}.", (*at, name))
                continue
            if column.unique and value is not None and value != getattr(row, name):
                await self._refuse_if_taken(row, column, value, (*at, name))
            setattr(row, name, value)

    async def would_loop(self, hierarchy: Hierarchy, child: int, parent: int) -> bool:
        return child in await self.session.scalars(hierarchy.above(parent))

    async def _key_for(self, row: Base, column: Column[Any], id: str, field: Field) -> int | None:
        target = await self.find(target_of(column), id, field)
        if target is None:
            return None
        if isinstance(row, Entity) and row.id is not None:
            for hierarchy in HIERARCHIES:
                if hierarchy.parent.property.columns[0] is column and await self.would_loop(
                    hierarchy, row.id, target.id
                ):
                    raise ValueError(f"cannot be this {row.noun()} itself, or one that leads back to it")
        return target.id

    async def _refuse_if_taken(self, row: Base, column: Column[Any], value: Any, field: Field) -> None:
        if await self.session.scalar(select(exists().where(column == value))):
            self.refuse(ErrorCode.DUPLICATE, f"Another {row.noun()} has the {_words(column.name)} “{value}”.", field)


def _words(name: str) -> str:
    return name.removesuffix("_id").replace("_", " ")


async def at_desk(
    database: Database, viewer: Viewer, action: str, work: Callable[[Desk], Awaitable[T]], lock: Lock | None = None
) -> T:
    """Do the work in one transaction, with its change-log rows. Raises Refusal with nothing written."""
    attempts_left = _ATTEMPTS
    while True:
        try:
            async with database.session() as session, session.begin():
                if lock:
                    await hold(session, lock)
                desk = Desk(session, viewer, action)
                result = await work(desk)
                await desk.save()
                await index_changed_names(session, desk.changes)
                await update_citations(session, desk.changes, desk.changes.keys(Instance, *Operation))
                await desk.changes.save(session)
                return result
        except DBAPIError as error:
            # The loser of a race tries again, and then meets the check that words the refusal.
            attempts_left -= 1
            is_race = isinstance(error.orig, errors.IntegrityError | errors.DeadlockDetected)
            if is_race and attempts_left:
                continue
            if isinstance(error.orig, errors.UniqueViolation):
                noun = _words(error.orig.diag.table_name or "record")
                raise Refusal(Cause(ErrorCode.DUPLICATE, f"There is already such a {noun}.")) from error
            raise
