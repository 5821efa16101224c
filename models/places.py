"""Libraries."""

from sqlalchemy.orm import Mapped, mapped_column

from .base import Entity, Public, refers_to


class Library(Public, Entity):
    name: Mapped[str]
    time_zone: Mapped[str] = mapped_column(server_default="UTC")
    code: Mapped[str | None] = mapped_column(unique=True, info={"length": 200})
    region_id: Mapped[int | None] = refers_to("region", "SET NULL", index=True)
