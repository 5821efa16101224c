"""Checking out and in, renewing, and copies that do not come back whole."""

from datetime import datetime
from decimal import Decimal

import strawberry
from strawberry import ID

from ...models import tables as db
from ...models.core.viewer import Permission
from ...schema import graph
from ...schema.core.payloads import Payload, shown_as
from ...services.circulation import lending, returning
from ...services.circulation.anonymising import anonymise_closed
from ...services.circulation.returning import NextStep
from ...services.circulation.scanning import lock_with_copy
from ...services.writing import Transaction
from ..core.mutations import circulating, circulating_or_owner, given, mutation, optional
from ..people.persons import PersonPayload

strawberry.enum(NextStep, description="What to do with a copy that was scanned.")


@strawberry.type
class LoanPayload(Payload):
    loan: db.Loan | None = shown_as(graph.Loan)
    due_at: datetime | None = strawberry.field(default=None, description="Given on a dry run too, which has no loan.")


@strawberry.type
class ItemCheckInPayload(Payload):
    item: db.Item | None = shown_as(graph.Item)
    loan: db.Loan | None = shown_as(graph.Loan)
    hold: db.Hold | None = shown_as(graph.Hold)
    next_step: NextStep | None = strawberry.field(default=None, description="`SEND` means to the item's `destination`.")

    @classmethod
    def of(cls, scanned: returning.ScanResult) -> "ItemCheckInPayload":
        return cls(item=scanned.item, loan=scanned.loan, hold=scanned.hold, next_step=scanned.next_step)


@strawberry.input
class Scan:
    barcode: str
    library_id: ID | None = optional("Where the desk is: by default the staff member's library, or else the item's.")
    at: datetime | None = optional("For what happened earlier, at a book drop or while offline.")


@strawberry.input
class ItemCheckOutInput(Scan):
    card_number: str
    is_dry_run: bool | None = optional("Give the refusals or the due time, and lend nothing.")
    override_reason: str | None = optional("Sets aside the overridable refusals. It needs the override permission.")


@strawberry.input
class ItemCheckInInput(Scan):
    is_repaired: bool | None = optional("Without this, a damaged copy stays out of use.")


@strawberry.input
class ItemMarkMislaidInput(Scan):
    reason: str | None = optional("For the copy's history.")


@strawberry.input
class ItemMishapInput(ItemMarkMislaidInput):
    charge: Decimal | None = optional("To the borrower. For a lost copy, the policy's replacement charge unless given.")


@circulating
async def item_check_out(transaction: Transaction, input: ItemCheckOutInput) -> LoanPayload:
    loan = await lending.check_out(transaction, given(input))
    return LoanPayload(loan=loan if loan.id else None, due_at=loan.due_at)


@circulating
async def item_check_in(transaction: Transaction, input: ItemCheckInInput) -> ItemCheckInPayload:
    """Any scan of a copy at a desk: a return, an arrival, one pulled for a hold, or a lost one that has turned up."""
    return ItemCheckInPayload.of(await returning.check_in(transaction, given(input)))


@circulating
async def item_mark_mislaid(transaction: Transaction, input: ItemMarkMislaidInput) -> ItemCheckInPayload:
    """Record that a copy is not where it should be. Any check-in finds it again."""
    return ItemCheckInPayload.of(await returning.mark_mislaid(transaction, given(input)))


@circulating
async def item_mark_lost(transaction: Transaction, input: ItemMishapInput) -> ItemCheckInPayload:
    """Record that a copy is lost, and end its loan, if any, with the fine so far and a replacement charge."""
    return ItemCheckInPayload.of(await returning.mark_lost(transaction, given(input)))


@circulating
async def item_mark_damaged(transaction: Transaction, input: ItemMishapInput) -> ItemCheckInPayload:
    """Take a damaged copy out of use until it is checked in as repaired, and end its loan, if any."""
    return ItemCheckInPayload.of(await returning.mark_damaged(transaction, given(input)))


@circulating_or_owner
async def loan_renew(transaction: Transaction, id: ID, override_reason: str | None = None) -> LoanPayload:
    """Extend a loan by one more period from its due time."""
    loan = await lending.renew(transaction, await lock_with_copy(transaction, db.Loan, id), override_reason)
    return LoanPayload(loan=loan, due_at=loan.due_at)


@circulating
async def loan_claim_returned(transaction: Transaction, id: ID) -> LoanPayload:
    """Record that the member says the copy is back. Settle the claim with `itemCheckIn` or `itemMarkLost`."""
    return LoanPayload(loan=await returning.claim_returned(transaction, await lock_with_copy(transaction, db.Loan, id)))


@mutation(Permission.MEMBERS, or_owner=True)
async def history_clear(transaction: Transaction, person_id: ID) -> PersonPayload:
    """Anonymise a person's closed loans, holds and reservations now, but for those with a fee still open."""
    person = await transaction.lock(db.Person, person_id, ("person_id",))
    await anonymise_closed(transaction, lambda model: model.person_id == person.id)
    return PersonPayload(person=person)
