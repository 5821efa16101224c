"""Imports that staff start through the API, their reports, and the holdings records that imports keep."""

from datetime import datetime
from enum import StrEnum, auto
from typing import Any

from sqlalchemy import JSON, BigInteger, ColumnElement, Index, select, text, true
from sqlalchemy.orm import Mapped, mapped_column

from .core.base import Base, Entity, Internal, KeyText, actor, end_of_link, flag, refers_to, secret
from .core.viewer import Permission, Viewer

IMPORTING = (Permission.CATALOGUE, Permission.MEMBERS, Permission.CIRCULATE, Permission.ACQUISITIONS)
"""Any of these permissions lets a person start an import. Each row then needs the permission for its kind."""


class ImportStatus(StrEnum):
    QUEUED = auto()
    RUNNING = auto()
    DONE = auto()
    FAILED = auto()
    CANCELLED = auto()


class NoteKind(StrEnum):
    WARNING = auto()
    SKIPPED = auto()
    REFUSED = auto()


class ImportJob(Entity):
    __table_args__ = (Index("import_job_open_idx", "id", postgresql_where=text("ended_at IS NULL")),)

    started_by_id: Mapped[int | None] = actor()
    # The starter's token and rights, which the import acts with.
    token_id: Mapped[int | None] = mapped_column(BigInteger)
    rights: Mapped[list[Any]] = secret(type_=JSON)
    upload_id: Mapped[int | None] = refers_to("upload", "SET NULL")
    name: Mapped[str]
    options: Mapped[dict[str, Any]] = mapped_column(JSON)
    is_dry_run: Mapped[bool] = flag()
    status: Mapped[ImportStatus] = mapped_column(default=ImportStatus.QUEUED)
    attempts: Mapped[int] = mapped_column(default=0)
    progress: Mapped[float] = mapped_column(default=0)
    failure: Mapped[str | None]
    started_at: Mapped[datetime]
    ended_at: Mapped[datetime | None]
    created: Mapped[int] = mapped_column(default=0)
    updated: Mapped[int] = mapped_column(default=0)
    unchanged: Mapped[int] = mapped_column(default=0)
    skipped: Mapped[int] = mapped_column(default=0)
    refused: Mapped[int] = mapped_column(default=0)

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        """Show an import only to its starter and to administrators, since its report can quote members' details."""
        if viewer.may(Permission.ADMINISTER, None):
            return true()
        return cls.started_by_id.in_([viewer.actor_id] if any(map(viewer.may_somewhere, IMPORTING)) else [])


class OfImport(Base):
    """Base of the parts of an import's report, which are seen by whoever may see the import."""

    __abstract__ = True

    import_job_id: Mapped[int] = end_of_link("import_job")
    number: Mapped[int] = mapped_column(primary_key=True)

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        return cls.import_job_id.in_(select(ImportJob.id).where(ImportJob.visible_to(viewer)))


class ImportNote(OfImport):
    kind: Mapped[NoteKind]
    position: Mapped[str]
    cause: Mapped[str]


class ImportSheet(OfImport):
    name: Mapped[str | None]
    kind: Mapped[str]
    headers: Mapped[list[Any]] = mapped_column(JSON)
    refused_rows: Mapped[str | None]


class HoldingsRecord(Internal, Base):
    """A separate holdings record. It has no instance until its bibliographic record has arrived."""

    key: Mapped[str] = mapped_column(KeyText, primary_key=True)
    record_number: Mapped[str] = mapped_column(KeyText)
    agency: Mapped[str | None]
    instance_id: Mapped[int | None] = refers_to("instance", "CASCADE", index=True)
    source: Mapped[bytes]
    # The copies that it lists, and those that it listed when they were last loaded, as JSON.
    copies: Mapped[str]
    loaded_copies: Mapped[str | None]

    __table_args__ = (
        Index("holdings_record_waiting_idx", "key", postgresql_where=text("loaded_copies IS DISTINCT FROM copies")),
    )
