"""Copies."""

from datetime import date

from sqlalchemy import Computed, Index, text
from sqlalchemy.orm import Mapped, mapped_column

from ..core.base import Entity, KeyText, actor, in_same_library, refers_to, sparse_index
from .call_numbers import SHELF_KEY
from .kinds import ItemKind, ItemStatus
from .suppression import Suppressible


class Item(Suppressible, Entity):
    suppressed_with = {"instance_id": "instance"}  # noqa: RUF012
    __table_args__ = (
        Index(None, "instance_id", "id"),
        Index(None, "library_id", "id"),
        sparse_index("item", "file_id"),
        Index(None, "library_id", "shelf_key", "id", postgresql_where=text("shelf_key IS NOT NULL")),
        sparse_index("item", "catalogued_by_id"),
        sparse_index("item", "bound_in_id"),
        sparse_index("item", "accession_number"),
        Index(None, "url", postgresql_using="hash"),
    )

    instance_id: Mapped[int] = refers_to("instance", owner=True)
    library_id: Mapped[int | None] = refers_to("library")
    kind: Mapped[ItemKind] = mapped_column(server_default=ItemKind.BOOK)
    status: Mapped[ItemStatus] = mapped_column(server_default=ItemStatus.AVAILABLE)
    barcode: Mapped[str | None] = mapped_column(KeyText, unique=True, info={"length": 100})
    accession_number: Mapped[str | None] = mapped_column(KeyText, info={"length": 100})
    accessioned_on: Mapped[date | None]
    acquired_on: Mapped[date | None]
    # For a copy of an issue, the copy of the volume that it has become part of.
    bound_in_id: Mapped[int | None] = refers_to("item")
    # The code that another system had for the type of copy. Loan rules do not depend on it.
    item_type: Mapped[str | None]
    copy_number: Mapped[str | None]
    call_number: Mapped[str | None]
    shelf_key: Mapped[str | None] = mapped_column(KeyText, Computed(SHELF_KEY, persisted=True))
    location_note: Mapped[str | None]
    url: Mapped[str | None]
    file_id: Mapped[int | None] = refers_to("upload", "SET NULL")
    shelf_id: Mapped[int | None] = in_same_library("shelf")
    access_mode_id: Mapped[int | None] = refers_to("access_mode")
    # Where it is going while in transit, and where it waits while on a hold shelf.
    destination_id: Mapped[int | None] = refers_to("library")
    catalogued_by_id: Mapped[int | None] = actor()
