"""Members' requests for titles."""

import strawberry
from strawberry import ID

from ...loaders.links import listing
from ...models import tables as db
from ...models.acquisitions import RequestStatus
from ...models.core.viewer import Permission
from ...schema import graph
from ...schema.core.connections import After, Connection, First, connect
from ...schema.core.payloads import Payload, shown_as
from ...schema.execution.context import Info
from ...schema.execution.limits import DEFAULT_PAGE
from ...services.acquisitions import requests
from ...services.writing import Transaction, write
from ..core.filters import matching_id
from ..core.mutations import acquiring, given, mutation, optional
from ..core.roots import query


@query
def purchase_requests(
    info: Info,
    library_id: ID | None = None,
    status: RequestStatus | None = None,
    first: First = DEFAULT_PAGE,
    after: After = None,
) -> Connection[graph.PurchaseRequest]:
    """Purchase requests, oldest first: the staff's queue, or a member's own."""
    request = db.PurchaseRequest
    conditions = [matching_id(request.library_id, library_id), *([request.status == status] if status else [])]
    return connect(info, listing(request, *conditions), None, first, after)


@strawberry.type
class PurchaseRequestPayload(Payload):
    purchase_request: db.PurchaseRequest | None = shown_as(graph.PurchaseRequest)


@strawberry.input
class PurchaseRequestUpdateInput:
    title: str | None = optional()
    author: str | None = optional()
    isbn: str | None = optional()
    work_id: ID | None = optional("A work in the catalogue, such as one whose copies were withdrawn.")
    purpose: str | None = optional("The member's own words.")


@strawberry.input
class PurchaseRequestCreateInput(PurchaseRequestUpdateInput):
    card_number: str


@mutation(Permission.ACQUISITIONS, or_owner=True)
async def purchase_request_create(
    transaction: Transaction, input: PurchaseRequestCreateInput
) -> PurchaseRequestPayload:
    """Ask the card's library for a title. Staff answer with `purchaseRequestDecline`, or name it in an order's line."""
    return PurchaseRequestPayload(purchase_request=await requests.ask(transaction, given(input)))


@mutation(Permission.ACQUISITIONS, or_owner=True)
async def purchase_request_update(
    transaction: Transaction, id: ID, input: PurchaseRequestUpdateInput
) -> PurchaseRequestPayload:
    request = requests.require_open(transaction, await transaction.lock(db.PurchaseRequest, id))
    return PurchaseRequestPayload(purchase_request=await write(transaction, request, given(input)))


@mutation(Permission.ACQUISITIONS, or_owner=True)
async def purchase_request_cancel(transaction: Transaction, id: ID) -> PurchaseRequestPayload:
    request = await transaction.lock(db.PurchaseRequest, id)
    return PurchaseRequestPayload(purchase_request=await requests.close(transaction, request, RequestStatus.CANCELLED))


@acquiring
async def purchase_request_decline(
    transaction: Transaction, id: ID, reason: str | None = None
) -> PurchaseRequestPayload:
    """Decline a request. The member is told, with the reason."""
    request = await transaction.lock(db.PurchaseRequest, id)
    await requests.close(transaction, request, RequestStatus.DECLINED, reason)
    return PurchaseRequestPayload(purchase_request=request)
