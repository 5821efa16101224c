"""Print jobs."""

from __future__ import annotations

from datetime import datetime
from decimal import Decimal

import strawberry

from ..loaders.links import foreign_key
from ..loaders.reader import Row
from ..models import tables as db
from ..models.printing import PrintStatus
from ..services.storage import global_id
from . import graph
from .core.actors import holder_name
from .core.describing import computed, described
from .core.fields import one
from .core.nodes import Node

strawberry.enum(PrintStatus, description="`UNCERTAIN`: the printer may or may not have printed it, and staff must say.")


@strawberry.type
class PrintJob(Node):
    status: PrintStatus
    changed_at: datetime
    name: str | None = described("The name of the file.")
    pages: int | None
    copies: int
    price: Decimal | None = described("For a 3D job, null until staff accept it.")
    currency: str
    paid_by_credit: Decimal = described("The part of the price that print credit covered.")
    charged: Decimal = described("What went on the ledger.")
    reason: str | None = described("Why it failed or was rejected.")
    holder_name: str | None = holder_name(db.PrintJob)
    printer: graph.Equipment = one(foreign_key(db.PrintJob.printer_id))
    membership: graph.Membership | None = one(foreign_key(db.PrintJob.membership_id))

    @computed("Where to GET the file, with the same token. Null once it is deleted.")
    @staticmethod
    def file_path(row: strawberry.Parent[Row]) -> str | None:
        return f"/print-jobs/{global_id(db.PrintJob, row.id)}/file" if row.upload_id else None
