"""Forms that staff define, and what people fill in."""

from datetime import datetime
from enum import StrEnum, auto

from sqlalchemy import Index, text
from sqlalchemy.dialects.postgresql import JSONB
from sqlalchemy.orm import Mapped, mapped_column

from ..core.base import (
    Base,
    Entity,
    Public,
    SeenByStaff,
    actor,
    end_of_link,
    flag,
    long_text,
    refers_to,
    secret,
    short_text,
    texts,
)
from ..core.viewer import Permission


class FieldType(StrEnum):
    TEXT = auto()
    NUMBER = auto()
    DATE = auto()
    BOOLEAN = auto()
    CHOICE = auto()
    EMAIL = auto()
    PHONE = auto()
    REGION = auto()


class SubmissionStatus(StrEnum):
    PENDING = auto()
    APPROVED = auto()
    REJECTED = auto()


class Form(Public, Entity):
    __table_args__ = (
        Index("form_card_idx", "is_card_application", unique=True, postgresql_where=text("is_card_application")),
    )

    library_id: Mapped[int | None] = refers_to("library", index=True)
    name: Mapped[str]
    description: Mapped[str | None] = long_text()
    is_retired: Mapped[bool] = flag()
    is_card_application: Mapped[bool] = flag()


class FormField(Public, Base):
    form_id: Mapped[int] = end_of_link("form", owner=True)
    key: Mapped[str] = short_text(primary_key=True)
    label: Mapped[str]
    type: Mapped[FieldType]
    is_required: Mapped[bool] = flag()
    choices: Mapped[list[str]] = texts()
    position: Mapped[int]


class FormSubmission(SeenByStaff, Entity):
    seen_with = (Permission.MEMBERS,)

    form_id: Mapped[int] = refers_to("form", index=True)
    library_id: Mapped[int] = refers_to("library", index=True)
    person_id: Mapped[int | None] = refers_to("person", "CASCADE", index=True)
    # Each answer has its key, label and value, so that it can still be read after the form is changed.
    answers: Mapped[list[dict[str, str]]] = mapped_column(JSONB)
    # A guest's chosen password, until approval makes their account.
    password_hash: Mapped[str | None] = secret()
    submitted_at: Mapped[datetime]
    status: Mapped[SubmissionStatus] = mapped_column(default=SubmissionStatus.PENDING)
    reason: Mapped[str | None]
    decided_at: Mapped[datetime | None]
    decided_by_id: Mapped[int | None] = actor()
