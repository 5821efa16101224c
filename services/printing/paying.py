"""Paying for a print job: the month's free credit first, then the ledger. The caller has locked the member."""

from datetime import date
from decimal import Decimal

from sqlalchemy.ext.asyncio import AsyncSession

from ...models import tables as db
from ...models.circulation.loans import EntryKind
from ..circulation import ledger
from ..places.opening_hours import today_at
from ..storage import Database
from ..writing import ErrorCode, Transaction


def _month(library: db.Library) -> date:
    return today_at(library).replace(day=1)


async def credit_left(session: AsyncSession, person_id: int | None, library: db.Library) -> Decimal:
    """Return how much of this month's free credit a person has left at a library."""
    used = await session.get(db.PrintCreditUse, (person_id or 0, library.id, _month(library)))
    return max(library.print_credit - (used.amount if used else 0), Decimal(0))


async def credit_balance(database: Database, person_id: int | None, library_id: int) -> tuple[Decimal, str] | None:
    """Return a person's remaining free credit and its currency, or None if there is no such library."""
    async with database.session() as session:
        library = await session.get(db.Library, library_id)
        return (await credit_left(session, person_id, library), library.currency) if library else None


async def credit_after(transaction: Transaction, job: db.PrintJob) -> tuple[Decimal, str]:
    """Return the free credit that a job's member has left at its library, and its currency."""
    library = await transaction.session.get_one(db.Library, job.library_id)
    return await credit_left(transaction.session, job.person_id, library), library.currency


async def _use_credit(transaction: Transaction, job: db.PrintJob, amount: Decimal) -> None:
    key = {"person_id": job.person_id, "library_id": job.library_id, "month": job.credit_month}
    use = await transaction.session.get(db.PrintCreditUse, key) or db.PrintCreditUse(**key, amount=0)
    use.amount = max(use.amount + amount, Decimal(0))
    await transaction.save(use)


async def pay(transaction: Transaction, job: db.PrintJob) -> None:
    """Pay a job's price from the free credit, and charge the rest, unless the member already owes too much."""
    library, price = await transaction.session.get_one(db.Library, job.library_id), job.price or Decimal(0)
    job.paid_by_credit = min(price, await credit_left(transaction.session, job.person_id, library))
    job.charged, job.credit_month = price - job.paid_by_credit, _month(library)
    if job.charged and (debt := await ledger.owed_by(transaction, job.person_id, job.currency)) > library.debt_limit:
        transaction.refuse(ErrorCode.MEMBER_BLOCKED, f"This member owes {debt} {job.currency}.", ("id",))
    await _use_credit(transaction, job, job.paid_by_credit)
    await ledger.charge(transaction, job, EntryKind.PRINTING, job.charged, job.currency)


async def refund(transaction: Transaction, job: db.PrintJob) -> None:
    """Give back what was paid for a job, to the credit of the month in which it was paid and to the ledger."""
    if job.credit_month:
        await _use_credit(transaction, job, -job.paid_by_credit)
        await ledger.charge(transaction, job, EntryKind.PRINTING, -job.charged, job.currency)
    job.paid_by_credit = job.charged = Decimal(0)
    job.credit_month = None


async def charge_only_for(transaction: Transaction, job: db.PrintJob, copies: int) -> None:
    """Reduce a paid job to fewer copies. The difference goes back to the ledger first, and then to the credit."""
    price = (job.price or Decimal(0)) / job.copies * copies
    to_credit = max(job.paid_by_credit - price, Decimal(0))
    to_ledger = job.paid_by_credit + job.charged - price - to_credit
    await _use_credit(transaction, job, -to_credit)
    await ledger.charge(transaction, job, EntryKind.PRINTING, -to_ledger, job.currency)
    job.paid_by_credit, job.charged = job.paid_by_credit - to_credit, job.charged - to_ledger
    job.price, job.copies = price, copies
