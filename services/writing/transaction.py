"""One transaction on behalf of one viewer. It gathers every reason to refuse, and writes the change log."""

from collections.abc import Awaitable, Callable
from typing import Any, NoReturn, TypeVar

from psycopg import errors
from sqlalchemy import Column, Select, UniqueConstraint, exists, func, inspect, select
from sqlalchemy.exc import DBAPIError
from sqlalchemy.ext.asyncio import AsyncSession

from ...models.catalogue.hierarchies import HIERARCHIES, Hierarchy
from ...models.core.keys import target_of
from ...models.core.viewer import Permission, Viewer
from ...models.tables import Base, Entity, Redirect
from ..errors import Forbidden
from ..storage import ChangeSet, Database, Lock, key_of
from .attempts import Attempts, Urgency
from .given import Given
from .permissions import RequiredPermission
from .refusals import Cause, ErrorCode, Field, Refusal
from .rulebook import BEFORE_COMMIT
from .values import TEXT_LENGTH, clean, storable

E = TypeVar("E", bound=Entity)
T = TypeVar("T")
Q = TypeVar("Q", bound=Select[*tuple[Any, ...]])


class Transaction:
    """A database transaction on behalf of one viewer, with its causes for refusal and its changes for the log."""

    def __init__(self, database: Database, session: AsyncSession, viewer: Viewer, action: str) -> None:
        self.database, self.session, self.viewer = database, session, viewer
        self.access: RequiredPermission | None = None
        """The permission that the running mutation requires. The system's own work requires none."""
        self.changes = ChangeSet(viewer, action)
        self.changes.watch(session)
        self._causes: list[Cause] = []

    def refuse(self, code: ErrorCode, message: str, field: Field = (), *, overridable: bool = False) -> None:
        """Note a cause and go on, so that the user hears of all of them at once."""
        self._causes.append(Cause(code, message, field, overridable))

    def override(self, reason: str | None, library_id: int) -> list[str]:
        """Set aside the overridable causes, if a reason is given. Returns the lines that record the override."""
        if reason is None:
            return []
        if not self.viewer.may(Permission.OVERRIDE, library_id):
            raise Forbidden("Overriding needs the override permission at this library.")
        if not (reason := storable(reason).strip()[:TEXT_LENGTH]):
            self.refuse(ErrorCode.INVALID, "An override needs a reason.", ("override_reason",))
            return []
        codes = dict.fromkeys(cause.code.name for cause in self._causes if cause.overridable)
        self._causes = [cause for cause in self._causes if not cause.overridable]
        return [f"{', '.join(codes)}: {reason}"] if codes else []

    def check(self) -> None:
        """Raise Refusal if any cause has been noted."""
        if self._causes:
            raise Refusal(*dict.fromkeys(self._causes))

    async def save(self, *rows: Base) -> None:
        """Write these rows and whatever else is pending. Raises Refusal instead if any cause has been noted."""
        self.check()
        self.session.add_all(rows)
        await self.session.flush()

    async def find(self, model: type[E], id: str, field: Field, *, to_change: bool = False) -> E | None:
        """Return the row with this id, locked against deletion.

        If there is none, note that as a cause and return None.
        """
        row = None
        if key := key_of(model, id):
            merged = select(Redirect.entity_id).filter_by(entity=model.__tablename__, old_id=key).scalar_subquery()
            query = select(model).where(model.id == func.coalesce(merged, key), model.visible_to(self.viewer))
            row = await self.session.scalar(query.with_for_update(of=model, read=not to_change, key_share=True))
        if row is None:
            self.refuse(ErrorCode.NOT_FOUND, f"There is no such {model.noun()}.", field)
        return row

    async def lock(self, model: type[E], id: str, field: Field = ("id",)) -> E:
        """Lock and return the row that a mutation is about.

        Raises if it is missing, or if the viewer may not change it.
        """
        row = await self.find(model, id, field, to_change=True)
        if row is None:
            raise Refusal(*self._causes)
        await self.authorise(row)
        return row

    async def lock_row(self, model: type[E], key: int | None) -> E:
        """Lock a row that another row refers to. It must not have been read unlocked before."""
        return await self.session.get_one(model, key, with_for_update={"key_share": True})

    async def authorise(self, row: Base) -> None:
        """Raise Forbidden unless the viewer has the mutation's required permission for this row."""
        if self.access and not await self.access.covers(self.session, self.viewer, row):
            raise Forbidden(f"This needs the {self.access.permission} permission at that {row.noun()}'s library.")

    async def is_staff_for(self, row: Base) -> bool:
        """Say whether the viewer acts on the row by their permission, and not merely as its owner."""
        return self.access is None or await self.access._replace(or_owner=False).covers(self.session, self.viewer, row)

    @property
    def is_sound(self) -> bool:
        """Whether no cause for refusal has been noted so far."""
        return not self._causes

    def stop(self, code: ErrorCode, message: str, field: Field = ()) -> NoReturn:
        """Refuse now, for a cause that leaves nothing further to check."""
        self.refuse(code, message, field)
        raise Refusal(*dict.fromkeys(self._causes))

    async def fill(self, row: Base, values: Given[str], at: Field = ("input",)) -> None:
        """Check each value and set it on the row, looking up ids. A name that is not one of its columns is a bug."""
        # The library comes first, since other keys must agree with it.
        for name, value in sorted(values.items(), key=lambda entry: entry[0] != "library_id"):
            if (column := row.__table__.c.get(name)) is None:
                raise TypeError(f"{type(row).__name__} has no field {name!r}")
            try:
                if column.foreign_keys and value is not None:
                    value = await self._key_for(row, column, value, (*at, name))
                else:
                    value = clean(column, value)
            except ValueError as fault:
                self.refuse(ErrorCode.INVALID, f"The {_words(name)} {fault}.", (*at, name))
                continue
            setattr(row, name, value)

    async def would_loop(self, hierarchy: Hierarchy, child: int, parent: int) -> bool:
        """Say whether putting the child under this parent would make it its own ancestor."""
        return child in await self.session.scalars(hierarchy.above(parent))

    async def _key_for(self, row: Base, column: Column[Any], id: str, field: Field) -> int | None:
        """Look up the id given for a foreign key.

        Raises ValueError if that row belongs elsewhere, or would make a loop.
        """
        target = await self.find(target_of(column), id, field)
        if target is None:
            return None
        for name in column.info.get("agrees_on", ()):
            if getattr(row, name) is None:
                setattr(row, name, getattr(target, name))
            elif getattr(row, name) != getattr(target, name):
                raise ValueError(f"belongs to another {_words(name)}")
        if isinstance(row, Entity) and row.id is not None:
            for hierarchy in HIERARCHIES:
                is_parent_key = hierarchy.parent.property.columns[0] is column
                if is_parent_key and await self.would_loop(hierarchy, row.id, target.id):
                    raise ValueError(f"cannot be this {row.noun()} itself, or one that leads back to it")
        return target.id

    async def refuse_if_taken(self, row: Base, at: Field) -> None:
        """Note a cause for each unique constraint that the row would break, so that it is reported with the other
        causes.
        """
        for constraint in row.__table__.constraints:
            if not isinstance(constraint, UniqueConstraint):
                continue
            values = {column: getattr(row, column.name) for column in constraint.columns}
            is_changed = any(inspect(row).attrs[column.name].history.added for column in values)
            nulls_clash = constraint.dialect_options["postgresql"]["nulls_not_distinct"]
            if not is_changed or (None in values.values() and not nulls_clash):
                continue
            duplicate = exists().where(*(column == value for column, value in values.items()))
            if isinstance(row, Entity) and row.id:
                duplicate = duplicate.where(row.__table__.c.id != row.id)
            if await self.session.scalar(select(duplicate)):
                names = [column.name for column in constraint.columns]
                message = f"Another {row.noun()} has the same {' and '.join(map(_words, names))}."
                self.refuse(ErrorCode.DUPLICATE, message, (*at, names[-1]))


def _words(name: str) -> str:
    return name.removesuffix("_id").replace("_", " ")


def for_update(query: Q, *, skip_locked: bool = False) -> Q:
    """Make the query lock the rows of its first model. Read every row that you will change this way.

    A row that another transaction is changing is waited for, read anew, and left out if it no longer matches. The lock
    does not keep others from referring to the row.
    """
    return query.with_for_update(of=query.column_descriptions[0]["entity"], key_share=True, skip_locked=skip_locked)


async def run_transaction(
    database: Database,
    viewer: Viewer,
    action: str,
    work: Callable[[Transaction], Awaitable[T]],
    lock: Lock | None = None,
    urgency: Urgency = Urgency.BACKGROUND,
) -> T:
    """Do the work in one transaction, with its change-log rows. Raises Refusal with nothing written.

    The work is done again from the start after a deadlock, a lost race or a long wait.
    """
    if not BEFORE_COMMIT:
        raise RuntimeError("The models' rules are not in force. Import stackroom.services.rules first.")
    attempts = Attempts(database, urgency, lock)
    while True:
        try:
            async with attempts.begin() as session:
                transaction = Transaction(database, session, viewer, action)
                result = await work(transaction)
                await transaction.save()
                for finish in BEFORE_COMMIT:
                    await finish(transaction)
                await transaction.changes.save(session)
                return result
        except Exception as error:
            if await attempts.should_retry(error):
                continue
            cause = error.orig if isinstance(error, DBAPIError) else None
            if isinstance(cause, errors.UniqueViolation | errors.ExclusionViolation):
                noun = _words(cause.diag.table_name or "record")
                raise Refusal(Cause(ErrorCode.DUPLICATE, f"There is already such a {noun}.")) from error
            raise
