"""Subscribing to journals, checking issues in, claiming and binding them."""

from datetime import date
from decimal import Decimal

import strawberry
from strawberry import ID

from ...loaders.links import listing
from ...models import tables as db
from ...models.core.viewer import Permission
from ...models.serials import SerialFrequency
from ...schema import graph
from ...schema.core.connections import After, Connection, First, connect
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...schema.execution.context import Info
from ...schema.execution.limits import DEFAULT_PAGE
from ...services.serials import binding, receiving, subscriptions
from ...services.storage import Lock
from ...services.writing import Transaction, without
from ..core.filters import matching_id
from ..core.mutations import acquiring, create, delete, given, mutation, optional, update
from ..core.roots import query
from .journals import IssueNumbering, IssuePayload, VolumePayload

_cataloguing_parts = mutation(Permission.ACQUISITIONS, Lock.CATALOGUE)
"""An issue and a bound volume each get a record in the catalogue, so these mutations take the catalogue lock."""


@query
def journal_subscriptions(
    info: Info, library_id: ID | None = None, first: First = DEFAULT_PAGE, after: After = None
) -> Connection[graph.JournalSubscription]:
    link = listing(db.JournalSubscription, matching_id(db.JournalSubscription.library_id, library_id))
    return connect(info, link, None, first, after)


@query
def late_issues(
    info: Info, library_id: ID | None = None, first: First = DEFAULT_PAGE, after: After = None
) -> Connection[graph.ExpectedIssue]:
    """The issues still awaited past their days of grace, claimed or not, the oldest first."""
    conditions = matching_id(db.ExpectedIssue.library_id, library_id), subscriptions.is_late()
    link = listing(db.ExpectedIssue, *conditions, order=(db.ExpectedIssue.expected_on, db.ExpectedIssue.id))
    return connect(info, link, None, first, after)


@strawberry.type
class JournalSubscriptionPayload(Payload):
    journal_subscription: db.JournalSubscription | None = shown_as(graph.JournalSubscription)


@strawberry.input
class JournalSubscriptionUpdateInput:
    vendor_id: ID | None = optional()
    fund_id: ID | None = optional()
    shelf_id: ID | None = optional()
    frequency: SerialFrequency | None = optional()
    starts_on: date | None = optional("When the first issue is due; by default, today.")
    first_volume: int | None = optional("Leave it out if the journal has no volumes.")
    first_number: int | None = optional("By default, 1.")
    issues_per_volume: int | None = optional("By default, a year's.")
    is_numbered_through: bool | None = optional("The numbers do not begin again with each volume.")
    ends_on: date | None = optional()
    copies: int | None = optional("Of each issue; by default, one.")
    grace_days: int | None = optional("How long after its day an issue counts as late; by default, 14.")


@strawberry.input
class JournalSubscriptionCreateInput(JournalSubscriptionUpdateInput):
    journal_id: ID
    library_id: ID
    frequency: SerialFrequency


@acquiring
async def journal_subscription_create(
    transaction: Transaction, input: JournalSubscriptionCreateInput
) -> JournalSubscriptionPayload:
    return JournalSubscriptionPayload(journal_subscription=await create(transaction, db.JournalSubscription, input))


@acquiring
async def journal_subscription_update(
    transaction: Transaction, id: ID, input: JournalSubscriptionUpdateInput
) -> JournalSubscriptionPayload:
    """When a journal changes its pattern, give the day, volume and number of the first issue under the new one."""
    subscription = await update(transaction, db.JournalSubscription, id, input)
    return JournalSubscriptionPayload(journal_subscription=subscription)


@acquiring
async def journal_subscription_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a subscription. One that has been paid for cannot be deleted: end it with `endsOn`."""
    return await delete(transaction, db.JournalSubscription, id)


@strawberry.input(description="With nothing said, it is the issue that is expected after the last that came.")
class IssueCheckInInput(IssueNumbering):
    journal_subscription_id: ID
    expected_issue_id: ID | None = optional()
    volume_number: int | None = optional()
    received_on: date | None = optional("By default, today.")
    barcodes: list[str] | None = optional("By default, generated.")
    is_extra_copy: bool | None = optional("Take it even though the library has its copies of this issue.")


@_cataloguing_parts
async def issue_check_in(transaction: Transaction, input: IssueCheckInInput) -> IssuePayload:
    field = ("input", "journal_subscription_id")
    subscription = await transaction.lock(db.JournalSubscription, input.journal_subscription_id, field)
    values = without(given(input), "journal_subscription_id")
    return IssuePayload(issue=await receiving.check_in(transaction, subscription, values))


@strawberry.type
class ExpectedIssuePayload(Payload):
    expected_issue: db.ExpectedIssue | None = shown_as(graph.ExpectedIssue)


@strawberry.input
class ExpectedIssueUpdateInput:
    expected_on: date | None = optional()
    is_unpublished: bool | None = optional("It will never come, and leaves no gap.")


@acquiring
async def expected_issue_update(
    transaction: Transaction, id: ID, input: ExpectedIssueUpdateInput
) -> ExpectedIssuePayload:
    return ExpectedIssuePayload(expected_issue=await update(transaction, db.ExpectedIssue, id, input))


@acquiring
async def expected_issue_claim(transaction: Transaction, id: ID) -> ExpectedIssuePayload:
    """Record that the vendor was asked for it today."""
    expected = await transaction.lock(db.ExpectedIssue, id)
    return ExpectedIssuePayload(expected_issue=await subscriptions.claim(transaction, expected))


@strawberry.input
class VolumeBindInput:
    library_id: ID
    issue_ids: list[ID] | None = optional("By default, all of the volume's that the library has loose.")
    allows_gaps: bool | None = optional("Bind it although issues are still awaited.")
    barcode: str | None = optional("By default, generated.")
    accession_number: str | None = optional("By default, the next.")
    call_number: str | None = optional()
    shelf_id: ID | None = optional()
    fund_id: ID | None = optional("By default, the subscription's.")
    price: Decimal | None = optional()


@_cataloguing_parts
async def volume_bind(transaction: Transaction, id: ID, input: VolumeBindInput) -> VolumePayload:
    """Make one copy of the volume from a library's issues. With none loose, it enters a volume that came bound."""
    volume = await transaction.lock(db.Volume, id)
    await binding.bind(transaction, volume, given(input))
    return VolumePayload(volume=volume)


@acquiring
async def volume_unbind(transaction: Transaction, item_id: ID) -> VolumePayload:
    """Delete a bound copy, and make its issues loose again."""
    bound = await transaction.lock(db.Item, item_id, ("item_id",))
    return VolumePayload(volume=await binding.unbind(transaction, bound))
