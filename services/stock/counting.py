"""Counting the stock, and comparing the scans of a shelf with the records."""

from collections.abc import Collection, Sequence
from typing import Any

from sqlalchemy import ColumnElement, func, select

from ...models import tables as db
from ...models.catalogue.kinds import MISSING, ItemStatus
from ...models.core.keys import among
from ...models.core.viewer import Permission, Viewer
from ...models.stock import STOCK_PERMISSIONS
from ..errors import Forbidden, LimitExceeded
from ..writing.values import storable

MOST_SCANNED = 5_000
STOCK_COUNTS = select(
    func.count().label("received"),
    func.count().filter(db.Item.status == ItemStatus.WRITTEN_OFF).label("written_off"),
    func.count().filter(db.Item.status != ItemStatus.WRITTEN_OFF).label("in_stock"),
    func.count().filter(db.Item.status.in_(MISSING)).label("missing"),
)


def distinct_barcodes(barcodes: Sequence[str]) -> Collection[str]:
    """Return a stocktake's barcodes in the order of scanning, without blanks and repeats."""
    if len(barcodes) > MOST_SCANNED:
        raise LimitExceeded(f"A stocktake has at most {MOST_SCANNED:,} barcodes.")
    return dict.fromkeys(filter(None, (storable(barcode).strip() for barcode in barcodes)))


def require_stock_staff(viewer: Viewer, library_id: int) -> None:
    if not any(viewer.may(permission, library_id) for permission in (*STOCK_PERMISSIONS, Permission.CATALOGUE)):
        raise Forbidden("`stocktake` is for the staff of the shelf's library.")


def expected_or_scanned(shelf_id: int, scanned: Collection[str]) -> ColumnElement[bool]:
    """Return the condition that a copy should be on the shelf now, or was scanned there."""
    return (db.Item.shelf_id == shelf_id) & (db.Item.status == ItemStatus.AVAILABLE) | among(db.Item.barcode, scanned)


def compare(shelf_id: int, scanned: Collection[str], items: Sequence[Any]) -> dict[str, Any]:
    """Sort the copies that meet `expected_or_scanned` into the fields of a stocktake's result."""
    seen = {item.barcode: item for item in items if item.barcode in scanned}
    return {
        "in_place": sum(item.shelf_id == shelf_id and item.status is ItemStatus.AVAILABLE for item in seen.values()),
        "missing": [item for item in items if item.barcode not in scanned],
        "misplaced": [item for item in seen.values() if item.shelf_id != shelf_id],
        "unexpected": [item for item in seen.values() if item.status is not ItemStatus.AVAILABLE],
        "unknown_barcodes": [barcode for barcode in scanned if barcode not in seen],
    }
