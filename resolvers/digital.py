"""Borrowing and returning digital copies."""

import strawberry
from strawberry import ID

from ..loaders.links import listing
from ..models import tables as db
from ..models.digital import DigitalLoan
from ..schema import digital
from ..schema.core.connections import After, Connection, First, connect
from ..schema.core.payloads import Payload, shown_as
from ..schema.execution.context import Info
from ..schema.execution.limits import DEFAULT_PAGE
from ..services.digital import lending
from ..services.storage import lookup_key
from ..services.writing import Transaction
from .core.mutations import circulating_or_owner, given
from .core.roots import query


@query
def digital_loans(
    info: Info,
    item_id: ID | None = None,
    membership_id: ID | None = None,
    is_open: bool | None = None,
    first: First = DEFAULT_PAGE,
    after: After = None,
) -> Connection[digital.DigitalLoan]:
    """Digital loans, newest first: a member's own and their wards', or those that circulation staff may see."""
    conditions = [] if is_open is None else [DigitalLoan.is_running() if is_open else ~DigitalLoan.is_running()]
    if item_id is not None:
        conditions.append(DigitalLoan.item_id == lookup_key(db.Item, item_id))
    if membership_id is not None:
        conditions.append(DigitalLoan.membership_id == lookup_key(db.Membership, membership_id))
    return connect(info, listing(DigitalLoan, *conditions, order=(-DigitalLoan.id,)), None, first, after)


@strawberry.type
class DigitalLoanPayload(Payload):
    digital_loan: DigitalLoan | None = shown_as(digital.DigitalLoan)


@strawberry.input
class DigitalLoanCreateInput:
    item_id: ID
    card_number: str


@circulating_or_owner
async def digital_loan_create(transaction: Transaction, input: DigitalLoanCreateInput) -> DigitalLoanPayload:
    """Borrow a copy whose access is `LENT`. A member who has it already gets that loan again."""
    return DigitalLoanPayload(digital_loan=await lending.lend(transaction, given(input)))


@circulating_or_owner
async def digital_loan_return(transaction: Transaction, id: ID) -> DigitalLoanPayload:
    """Return a digital copy before its loan ends."""
    return DigitalLoanPayload(digital_loan=lending.end(await transaction.lock(DigitalLoan, id)))
