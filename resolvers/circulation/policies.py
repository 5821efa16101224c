"""Access modes, edition categories and loan policies."""

from decimal import Decimal

import strawberry
from sqlalchemy import select
from strawberry import ID
from strawberry.utils.str_converters import to_camel_case

from ...loaders.batching import by_id
from ...loaders.links import listing
from ...loaders.reader import Row, Window
from ...models import tables as db
from ...models.circulation.policies import AccessKind, OnlineAccess
from ...models.core.viewer import Permission
from ...schema import graph
from ...schema.circulation.policies import LoanTerms
from ...schema.core.connections import After, Connection, First, connect
from ...schema.core.describing import described
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...schema.execution.context import Info, place_of
from ...schema.execution.limits import DEFAULT_PAGE
from ...services.circulation.policies import choose_loan_rules, policies_for, select_access_mode
from ...services.storage import key_of, lookup_key
from ...services.writing import Transaction
from ..core.mutations import create, delete, mutation, optional, update
from ..core.roots import query


@query
def access_modes(info: Info, first: First = DEFAULT_PAGE, after: After = None) -> Connection[graph.AccessMode]:
    return connect(info, listing(db.AccessMode), None, first, after)


@query
def edition_categories(
    info: Info, first: First = DEFAULT_PAGE, after: After = None
) -> Connection[graph.EditionCategory]:
    return connect(info, listing(db.EditionCategory), None, first, after)


@query
def loan_policies(info: Info, first: First = DEFAULT_PAGE, after: After = None) -> Connection[graph.LoanPolicy]:
    return connect(info, listing(db.LoanPolicy), None, first, after)


@strawberry.type
class TermSource:
    policy: graph.LoanPolicy | None = described("Null for the access mode, and for the defaults.")
    terms: list[str] = described("The fields of `LoanTerms` that it decides. Empty if it was outranked on all.")
    why: str


@strawberry.type
class LoanTermsExplanation:
    access_mode: graph.AccessMode
    terms: LoanTerms
    sources: list[TermSource] = described("The most specific first.")


@query
async def loan_terms(
    info: Info, item_id: ID, reader_category_id: ID | None = None, library_id: ID | None = None
) -> LoanTermsExplanation | None:
    """The terms on which a copy would be lent, by default at its own library, and where each comes from."""
    loaders, place = info.context.loaders, place_of(info)
    item = await loaders.one(place, by_id(db.Item), lookup_key(db.Item, item_id))
    if item is None:
        return None
    library = item.library_id if library_id is None else key_of(db.Library, library_id)
    use = select_access_mode(item.id).subquery()
    category = select(use.c.category_id).scalar_subquery()
    fitting = policies_for(library, key_of(db.ReaderCategory, reader_category_id or ""), category).subquery()
    mode: Row = await loaders.one(place, listing(db.AccessMode, db.AccessMode.id.in_(select(use.c.id))), 0)
    link = listing(db.LoanPolicy, db.LoanPolicy.id.in_(select(fitting.c.id)))
    terms, sources = choose_loan_rules((await loaders.rows(place, link, 0, Window())).rows, mode)
    return LoanTermsExplanation(
        access_mode=mode,
        terms=LoanTerms(**terms._asdict()),
        sources=[TermSource(policy=it.policy, terms=[*map(to_camel_case, it.terms)], why=it.why) for it in sources],
    )


@strawberry.type
class AccessModePayload(Payload):
    access_mode: db.AccessMode | None = shown_as(graph.AccessMode)


@strawberry.input
class AccessModeUpdateInput:
    name: str | None = optional()
    kind: AccessKind | None = optional()
    days: int | None = optional("For `TAKE_HOME`: in place of any policy's period.")
    hours: int | None = optional("For `SHORT_LOAN`.")
    online: OnlineAccess | None = optional("Who opens a digital copy. If null, anyone an address and members a file.")
    readers: int | None = optional("For `LENT`: how many may have a copy at once.")


@strawberry.input
class AccessModeCreateInput(AccessModeUpdateInput):
    name: str
    kind: AccessKind


@mutation(Permission.ADMINISTER, everywhere=True)
async def access_mode_create(transaction: Transaction, input: AccessModeCreateInput) -> AccessModePayload:
    return AccessModePayload(access_mode=await create(transaction, db.AccessMode, input))


@mutation(Permission.ADMINISTER, everywhere=True)
async def access_mode_update(transaction: Transaction, id: ID, input: AccessModeUpdateInput) -> AccessModePayload:
    return AccessModePayload(access_mode=await update(transaction, db.AccessMode, id, input))


@mutation(Permission.ADMINISTER, everywhere=True)
async def access_mode_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Refused while a category or copy has it."""
    return await delete(transaction, db.AccessMode, id)


@strawberry.type
class EditionCategoryPayload(Payload):
    edition_category: db.EditionCategory | None = shown_as(graph.EditionCategory)


@strawberry.input
class EditionCategoryUpdateInput:
    name: str | None = optional()
    access_mode_id: ID | None = optional()


@strawberry.input
class EditionCategoryCreateInput(EditionCategoryUpdateInput):
    name: str
    access_mode_id: ID


@mutation(Permission.ADMINISTER, everywhere=True)
async def edition_category_create(
    transaction: Transaction, input: EditionCategoryCreateInput
) -> EditionCategoryPayload:
    return EditionCategoryPayload(edition_category=await create(transaction, db.EditionCategory, input))


@mutation(Permission.ADMINISTER, everywhere=True)
async def edition_category_update(
    transaction: Transaction, id: ID, input: EditionCategoryUpdateInput
) -> EditionCategoryPayload:
    return EditionCategoryPayload(edition_category=await update(transaction, db.EditionCategory, id, input))


@mutation(Permission.ADMINISTER, everywhere=True)
async def edition_category_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Refused while an instance or policy names it, and for the default one."""
    return await delete(transaction, db.EditionCategory, id)


@strawberry.type
class LoanPolicyPayload(Payload):
    loan_policy: db.LoanPolicy | None = shown_as(graph.LoanPolicy)


@strawberry.input
class LoanPolicyUpdateInput:
    loan_days: int | None = optional()
    renewals: int | None = optional()
    loan_limit: int | None = optional()
    fine_per_day: Decimal | None = optional()
    grace_days: int | None = optional()
    fine_cap: Decimal | None = optional()
    replacement_charge: Decimal | None = optional()


@strawberry.input
class LoanPolicyCreateInput(LoanPolicyUpdateInput):
    library_id: ID | None = optional("Leave it out for all libraries.")
    reader_category_id: ID | None = optional("Leave it out for all readers.")
    edition_category_id: ID | None = optional("Leave it out for all editions.")


@mutation(Permission.ADMINISTER)
async def loan_policy_create(transaction: Transaction, input: LoanPolicyCreateInput) -> LoanPolicyPayload:
    return LoanPolicyPayload(loan_policy=await create(transaction, db.LoanPolicy, input))


@mutation(Permission.ADMINISTER)
async def loan_policy_update(transaction: Transaction, id: ID, input: LoanPolicyUpdateInput) -> LoanPolicyPayload:
    return LoanPolicyPayload(loan_policy=await update(transaction, db.LoanPolicy, id, input))


@mutation(Permission.ADMINISTER)
async def loan_policy_delete(transaction: Transaction, id: ID) -> DeletePayload:
    return await delete(transaction, db.LoanPolicy, id)
