"""Entries that staff make in a ledger."""

from decimal import Decimal

import strawberry
from strawberry import ID

from ...models import tables as db
from ...models.circulation.loans import EntryKind
from ...schema import graph
from ...schema.core.describing import described
from ...schema.core.payloads import Payload, shown_as
from ...services.circulation.ledger import enter
from ...services.writing import Transaction
from ..core.mutations import circulating, given, optional


@strawberry.type
class LedgerEntryPayload(Payload):
    ledger_entry: db.LedgerEntry | None = shown_as(graph.LedgerEntry)


@strawberry.input
class FeeInput:
    card_number: str
    amount: Decimal = described("Above zero.")
    idempotency_key: str = described("Sent again with the same key, the mutation gives the first entry back.")
    currency: str | None = optional("By default, the desk's library's.")
    note: str | None = optional()
    library_id: ID | None = optional("Where the desk is.")


@circulating
async def fee_charge(transaction: Transaction, input: FeeInput) -> LedgerEntryPayload:
    return LedgerEntryPayload(ledger_entry=await enter(transaction, EntryKind.CHARGE, given(input)))


@circulating
async def fee_pay(transaction: Transaction, input: FeeInput) -> LedgerEntryPayload:
    """Record a payment of at most what the member owes."""
    return LedgerEntryPayload(ledger_entry=await enter(transaction, EntryKind.PAYMENT, given(input)))


@circulating
async def fee_waive(transaction: Transaction, input: FeeInput) -> LedgerEntryPayload:
    """Waive fees. Waiving what was already paid leaves a credit."""
    return LedgerEntryPayload(ledger_entry=await enter(transaction, EntryKind.WAIVER, given(input)))


@circulating
async def fee_refund(transaction: Transaction, input: FeeInput) -> LedgerEntryPayload:
    """Record a refund of at most the member's credit."""
    return LedgerEntryPayload(ledger_entry=await enter(transaction, EntryKind.REFUND, given(input)))
