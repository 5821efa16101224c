"""The end of a person's record: merged into another, or erased."""

from sqlalchemy import delete, exists, func, select, update
from sqlalchemy.orm import aliased

from ...models import tables as db
from ...models.access import TokenKind
from ...models.core.viewer import Permission
from ...models.people.ages import is_under_age
from ..access.email_changes import merge_emails
from ..access.roles import require_no_more_powerful
from ..access.tokens import revoke_tokens
from ..catalogue.merging import inherit
from ..errors import Forbidden
from ..writing import ErrorCode, Given, Transaction, remove
from ..writing.removal import merge
from ..writing.rulebook import RULES
from .persons import check_age, refuse_if_only_guardian, set_keys, void_documents


async def _cards_of(transaction: Transaction, person: db.Person) -> dict[int, db.Membership]:
    """Lock a person's cards, and return them by library id."""
    cards = select(db.Membership).filter_by(person_id=person.id).order_by(db.Membership.id).with_for_update()
    return {card.library_id: card for card in await transaction.session.scalars(cards)}


async def _require_authority_over(transaction: Transaction, person: db.Person) -> None:
    """Refuse unless the viewer may erase or merge this person, which affects every library where they have a card."""
    if person.is_built_in:
        transaction.stop(ErrorCode.INVALID, "The built-in administrator stays as it is.", ("id",))
    await require_no_more_powerful(transaction, person.id)
    library_ids = await _cards_of(transaction, person)
    is_allowed = all(transaction.viewer.may(Permission.MEMBERS, library_id) for library_id in library_ids)
    if not is_allowed and person.id not in transaction.viewer.own_ids:
        raise Forbidden("This needs the members permission at every library where the person has a card.")


async def erase_person(transaction: Transaction, person: db.Person) -> None:
    await _require_authority_over(transaction, person)
    if person.id == transaction.viewer.person_id and await is_under_age(transaction.session, person.birth_date):
        transaction.refuse(ErrorCode.GUARDIAN_REQUIRED, "A guardian must do this for a minor.", ("id",))
    await refuse_if_only_guardian(transaction, person)
    if await transaction.session.scalar(select(db.Employment.id).filter_by(person_id=person.id, ends_at=None)):
        transaction.refuse(ErrorCode.IN_USE, "This person is still on the staff.", ("id",))
    await remove(transaction, person)


async def merge_persons(transaction: Transaction, id: str, into_id: str) -> db.Person:
    """Merge one person into another, and return the one who stays.

    Where both have a card at one library, an account or a valid document, the survivor's stays.
    """
    arguments = sorted([(id, "id"), (into_id, "into_id")])
    locked = {name: await transaction.lock(db.Person, value, (name,)) for value, name in arguments}
    source, target = locked["id"], locked["into_id"]
    if source is target:
        transaction.stop(ErrorCode.INVALID, "These are already one person.", ("into_id",))
    for person in (source, target):
        await _require_authority_over(transaction, person)
    await _refuse_two_posts(transaction, source, target)
    transaction.check()
    await merge_emails(transaction, source, target)
    kept = await _cards_of(transaction, target)
    for library_id, card in (await _cards_of(transaction, source)).items():
        if library_id in kept:
            await _merge_cards(transaction, card, kept[library_id])
    await _drop_duplicates(transaction, source, target)
    for prepare in RULES[db.Person].before_merging:
        await prepare(transaction, source, target)
    transaction.session.expunge(source)
    await merge(transaction.session, transaction.changes, db.Person, source.id, target.id)
    inherit(source, target)
    target.phones = [*dict.fromkeys([*target.phones, *source.phones])]
    set_keys(target)
    await check_age(transaction, target, Given(), ())
    return target


async def _refuse_two_posts(transaction: Transaction, source: db.Person, target: db.Person) -> None:
    one, other = db.Employment, aliased(db.Employment)
    overlap = func.tstzrange(one.starts_at, one.ends_at).op("&&")(func.tstzrange(other.starts_at, other.ends_at))
    were_colleagues = exists().where(one.person_id == source.id, other.person_id == target.id, overlap)
    if await transaction.session.scalar(select(were_colleagues)):
        message = "The two were on the staff at the same time, so they are not one."
        transaction.refuse(ErrorCode.INVALID, message, ("into_id",))


async def _merge_cards(transaction: Transaction, source: db.Membership, target: db.Membership) -> None:
    """Move one card's records to another card at the same library, and retire its number."""
    schools = select(db.Enrolment.school_id).filter_by(membership_id=target.id).correlate(None)
    duplicates = delete(db.Enrolment).filter_by(membership_id=source.id).where(db.Enrolment.school_id.in_(schools))
    await transaction.session.execute(duplicates)
    entries = update(db.LedgerEntry).filter_by(membership_id=source.id)
    await transaction.session.execute(entries.values(idempotency_key=None))
    transaction.session.expunge(source)
    await merge(transaction.session, transaction.changes, db.Membership, source.id, target.id)
    target.registered_on = min(source.registered_on, target.registered_on)
    target.category_id = target.category_id or source.category_id
    await transaction.save(db.RetiredCard(card_number=source.card_number, membership_id=target.id))


async def _drop_duplicates(transaction: Transaction, source: db.Person, target: db.Person) -> None:
    """Drop the source's tokens, and any account, valid document or grant of a kind that the target has already."""
    await revoke_tokens(transaction, source.id, *TokenKind)
    if await transaction.session.scalar(select(db.Account.id).filter_by(person_id=target.id)):
        await transaction.session.execute(delete(db.Account).filter_by(person_id=source.id))
    if await transaction.session.scalar(select(db.IdentityDocument.id).filter_by(person_id=target.id, is_valid=True)):
        await void_documents(transaction, db.IdentityDocument.person_id == source.id)
    other = aliased(db.Grant)
    same_library = other.library_id.is_not_distinct_from(db.Grant.library_id)
    is_duplicate = exists().where(other.person_id == target.id, other.role_id == db.Grant.role_id, same_library)
    await transaction.session.execute(delete(db.Grant).filter_by(person_id=source.id).where(is_duplicate))
