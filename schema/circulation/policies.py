"""Access modes, edition categories and loan policies."""

from __future__ import annotations

from decimal import Decimal

import strawberry

from ...loaders.links import foreign_key
from ...models import tables as db
from ...models.circulation.policies import AccessKind, OnlineAccess
from .. import graph
from ..core.describing import described
from ..core.fields import one
from ..core.nodes import Node


@strawberry.type(description="How a copy may be used.")
class AccessMode(Node):
    name: str
    kind: AccessKind
    days: int | None = described("For `TAKE_HOME`: a period that takes the place of any policy's.")
    hours: int | None = described("For `SHORT_LOAN`.")
    online: OnlineAccess | None = described("Who opens a digital copy. If null, anyone an address and members a file.")
    readers: int | None = described("For `LENT`: how many may have a copy at once.")


@strawberry.type
class EditionCategory(Node):
    name: str
    is_default: bool = described("True of the category of every instance that names none.")
    access_mode: AccessMode = one(foreign_key(db.EditionCategory.access_mode_id))


@strawberry.type(description="Amounts are in the lending library's currency.")
class LoanTerms:
    loan_days: int | None
    renewals: int | None = described("How many times a loan may be renewed.")
    loan_limit: int | None = described("A person's open loans; of one edition category, if the policy names one.")
    fine_per_day: Decimal | None
    grace_days: int | None = described("No fine is due within them. Past them, every day counts.")
    fine_cap: Decimal | None = described("The most that one late loan is fined.")
    replacement_charge: Decimal | None


@strawberry.type(description="A null library or category matches any. A null term is left to a broader policy.")
class LoanPolicy(Node, LoanTerms):
    library: graph.Library | None = one(foreign_key(db.LoanPolicy.library_id))
    reader_category: graph.ReaderCategory | None = one(foreign_key(db.LoanPolicy.reader_category_id))
    edition_category: EditionCategory | None = one(foreign_key(db.LoanPolicy.edition_category_id))
