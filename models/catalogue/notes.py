"""Notes on an instance."""

import hashlib

from sqlalchemy import ColumnElement, true
from sqlalchemy.orm import Mapped, mapped_column

from ..core.base import Base, KeyText, end_of_link, flag, long_text
from ..core.viewer import Permission, Viewer
from .kinds import NoteKind


class Note(Base):
    instance_id: Mapped[int] = end_of_link("instance", owner=True)
    # A note is known by its text, which may be too long for an index.
    digest: Mapped[str] = mapped_column(KeyText, primary_key=True)
    kind: Mapped[NoteKind]
    text: Mapped[str] = long_text()
    is_private: Mapped[bool] = flag()
    position: Mapped[int]

    @classmethod
    def visible_to(cls, viewer: Viewer) -> ColumnElement[bool]:
        return true() if viewer.may_somewhere(Permission.CATALOGUE) else ~cls.is_private


def note_digest(text: str) -> str:
    return hashlib.blake2b(text.encode(), digest_size=8).hexdigest()
