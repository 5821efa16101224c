"""What every table shares: naming, keys, and the rule of who may see a row."""

import re
from datetime import datetime
from enum import StrEnum
from typing import Any, ClassVar

from sqlalchemy import (
    BigInteger,
    ColumnElement,
    DateTime,
    Enum,
    ForeignKey,
    Identity,
    Index,
    MetaData,
    Table,
    Text,
    false,
    or_,
    text,
    true,
)
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import DeclarativeBase, Mapped, MappedColumn, mapped_column

from .viewer import Permission, Viewer

MODELS: dict[str, type["Base"]] = {}
"""Every model, by the name of its table."""

LIBRARY_KEYS = ("library_id", "card_library_id")

KeyText = Text(collation="C")
"""The type of text that is only compared. Its collation lets its index serve prefix matches in any locale."""


def stored_as_text(kind: type[StrEnum]) -> Enum:
    """Make a column type that stores an enum as text, so that a new member needs no migration."""
    return Enum(kind, native_enum=False, length=40, values_callable=lambda members: [*map(str, members)])


class Base(DeclarativeBase):
    __table__: ClassVar[Table]
    metadata = MetaData(
        naming_convention={
            "pk": "%(table_name)s_pkey",
            "ix": "%(table_name)s_%(column_0_N_name)s_idx",
            "uq": "%(table_name)s_%(column_0_N_name)s_key",
            "fk": "%(table_name)s_%(column_0_name)s_fkey",
            "ck": "%(table_name)s_%(constraint_name)s_check",
        }
    )
    type_annotation_map = {  # noqa: RUF012
        str: Text,
        list[str]: ARRAY(Text),
        datetime: DateTime(timezone=True),
        StrEnum: stored_as_text(StrEnum),
    }

    def __init_subclass__(cls, **arguments: Any) -> None:
        if not cls.__dict__.get("__abstract__"):
            if not any("visible_to" in vars(parent) for parent in cls.__mro__ if parent is not Base):
                raise TypeError(f"{cls.__name__} does not say who may see its rows")
            cls.__tablename__ = re.sub(r"(?<!^)(?=[A-Z])", "_", cls.__name__).lower()
            MODELS[cls.__tablename__] = cls
        super().__init_subclass__(**arguments)

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        """Return the condition that a row must meet for this viewer to see it."""
        raise NotImplementedError

    @classmethod
    def noun(cls) -> str:
        """Return the model's name as it is written in messages, such as "order line"."""
        return cls.__table__.name.replace("_", " ")


class Entity(Base):
    """A row with an identity of its own: a node in the API, and a subject of the change log."""

    __abstract__ = True

    id: Mapped[int] = mapped_column(BigInteger, Identity(), primary_key=True, sort_order=-1)


class Public:
    """Anyone may see these rows."""

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        return true()


class Internal:
    """These rows never leave through the API."""

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        return false()


class SeenByStaff:
    """Mixin for rows that are seen by their `person_id`, and by some staff.

    The staff need one of the `seen_with` permissions at the row's `library_id` or `card_library_id`.
    """

    seen_with: ClassVar[tuple[Permission, ...]]

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        row: Any = cls
        libraries = (getattr(cls, name) for name in LIBRARY_KEYS if hasattr(cls, name))
        to_staff = or_(*(viewer.works_at(library, *cls.seen_with) for library in libraries))
        return to_staff | viewer.owns(row.person_id) if hasattr(cls, "person_id") else to_staff


def refers_to(
    table: str, on_delete: str = "RESTRICT", *, owner: bool = False, agrees_on: tuple[str, ...] = (), **column: Any
) -> MappedColumn[Any]:
    """A foreign key. The change log counts a row's coming and going as a change to its `owner`.

    The two rows must have the same value in each column of `agrees_on`; a row that has none yet takes the other's.
    """
    info = {"owner": owner, "agrees_on": column.pop("shares", agrees_on)}  # `shares` is its released name.
    return mapped_column(BigInteger, ForeignKey(f"{table}.id", ondelete=on_delete), info=info, **column)


def in_same_library(table: str, on_delete: str = "RESTRICT", **column: Any) -> MappedColumn[Any]:
    """A foreign key to a row that must belong to the same library."""
    return refers_to(table, on_delete, agrees_on=("library_id",), index=True, **column)


def actor() -> MappedColumn[Any]:
    """A foreign key to the person who did something. It does not make the row their personal data."""
    return mapped_column(BigInteger, ForeignKey("person.id", ondelete="SET NULL"), info={"actor": True})


def secret(**column: Any) -> MappedColumn[Any]:
    """A column that is left out even of its owner's export of personal data."""
    return mapped_column(info={"secret": True}, **column)


def short_text(**column: Any) -> MappedColumn[Any]:
    """A text column that is short enough for any index."""
    return mapped_column(info={"length": 200}, **column)


def flag() -> MappedColumn[Any]:
    return mapped_column(default=False, server_default="false")


def end_of_link(table: str, *, owner: bool = False) -> MappedColumn[Any]:
    """One of the keys of a link table."""
    return refers_to(table, "CASCADE", owner=owner, primary_key=True)


def sparse_index(table: str, column: str) -> Index:
    """An index for a key that most rows leave empty."""
    return Index(f"{table}_{column}_idx", column, postgresql_where=text(f"{column} IS NOT NULL"))


def texts() -> MappedColumn[Any]:
    """A column that holds a list of texts, and is empty by default."""
    return mapped_column(default=list, server_default="{}")


def long_text() -> MappedColumn[Any]:
    """A text column that may be long, and keeps its line breaks."""
    return mapped_column(info={"length": 100_000, "lines": True})


def bounded(least: float, most: float, **column: Any) -> MappedColumn[Any]:
    """A number column whose values must lie between `least` and `most`, both included."""
    return mapped_column(info={"range": (least, most)}, **column)


def money(**column: Any) -> MappedColumn[Any]:
    return bounded(0, 10**9, **column)


def year_column() -> MappedColumn[Any]:
    return bounded(-9999, 9999)
