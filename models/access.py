"""Bearer tokens."""

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from .base import Entity, Internal


class Token(Internal, Entity):
    digest: Mapped[bytes] = mapped_column(unique=True)
    created_at: Mapped[datetime]
    expires_at: Mapped[datetime]
