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
from ..events.scheduling import give_up_second_seats
from ..writing.refusals import ErrorCode
from ..writing.removal import merge, remove
from ..writing.transaction import Desk
from .persons import check_age, refuse_if_only_guardian, set_keys, void_documents


async def _cards_of(desk: Desk, person: db.Person) -> dict[int, db.Membership]:
    cards = select(db.Membership).filter_by(person_id=person.id).order_by(db.Membership.id).with_for_update()
    return {card.library_id: card for card in await desk.session.scalars(cards)}


async def _require_whole(desk: Desk, person: db.Person) -> None:
    """This reaches into every library that the person belongs to."""
    if person.is_built_in:
        desk.stop(ErrorCode.INVALID, "The built-in administrator stays as it is.", ("id",))
    await require_no_more_powerful(desk, person.id)
    is_allowed = all(desk.viewer.may(Permission.MEMBERS, library) for library in await _cards_of(desk, person))
    if not is_allowed and person.id not in desk.viewer.own_ids:
        raise Forbidden("This needs the members permission at every library where the person has a card.")


async def erase_person(desk: Desk, person: db.Person) -> None:
    await _require_whole(desk, person)
    if person.id == desk.viewer.person_id and await is_under_age(desk.session, person.birth_date):
        desk.refuse(ErrorCode.GUARDIAN_REQUIRED, "A guardian must do this for a minor.", ("id",))
    await refuse_if_only_guardian(desk, person)
    if await desk.session.scalar(select(db.Employment.id).filter_by(person_id=person.id, ends_at=None)):
        desk.refuse(ErrorCode.IN_USE, "This person is still on the staff.", ("id",))
    await remove(desk, person)


async def merge_persons(desk: Desk, id: str, into_id: str) -> db.Person:
    """Where both have a card at one library, an account or a valid document, the survivor's stays."""
    arguments = sorted([(id, "id"), (into_id, "into_id")])
    locked = {name: await desk.lock(db.Person, value, (name,)) for value, name in arguments}
    source, target = locked["id"], locked["into_id"]
    if source is target:
        desk.stop(ErrorCode.INVALID, "These are already one person.", ("into_id",))
    for person in (source, target):
        await _require_whole(desk, person)
    await _refuse_two_posts(desk, source, target)
    desk.check()
    await merge_emails(desk, source, target)
    kept = await _cards_of(desk, target)
    for library_id, card in (await _cards_of(desk, source)).items():
        if library_id in kept:
            await _merge_cards(desk, card, kept[library_id])
    await _drop_doubles(desk, source, target)
    await give_up_second_seats(desk, source, target)
    desk.session.expunge(source)
    await merge(desk.session, desk.changes, db.Person, source.id, target.id)
    inherit(source, target)
    target.phones = [*dict.fromkeys([*target.phones, *source.phones])]
    set_keys(target)
    await check_age(desk, target, {}, ())
    return target


async def _refuse_two_posts(desk: Desk, source: db.Person, target: db.Person) -> None:
    one, other = db.Employment, aliased(db.Employment)
    overlap = func.tstzrange(one.starts_at, one.ends_at).op("&&")(func.tstzrange(other.starts_at, other.ends_at))
    if await desk.session.scalar(
        select(exists().where(one.person_id == source.id, other.person_id == target.id, overlap))
    ):
        desk.refuse(ErrorCode.INVALID, "The two were on the staff at the same time, so they are not one.", ("into_id",))


async def _merge_cards(desk: Desk, source: db.Membership, target: db.Membership) -> None:
    schools = select(db.Enrolment.school_id).filter_by(membership_id=target.id).correlate(None)
    await desk.session.execute(
        delete(db.Enrolment).filter_by(membership_id=source.id).where(db.Enrolment.school_id.in_(schools))
    )
    await desk.session.execute(update(db.LedgerEntry).filter_by(membership_id=source.id).values(idempotency_key=None))
    desk.session.expunge(source)
    await merge(desk.session, desk.changes, db.Membership, source.id, target.id)
    target.registered_on = min(source.registered_on, target.registered_on)
    target.category_id = target.category_id or source.category_id
    await desk.save(db.RetiredCard(card_number=source.card_number, membership_id=target.id))


async def _drop_doubles(desk: Desk, source: db.Person, target: db.Person) -> None:
    await revoke_tokens(desk, source.id, *TokenKind)
    if await desk.session.scalar(select(db.Account.id).filter_by(person_id=target.id)):
        await desk.session.execute(delete(db.Account).filter_by(person_id=source.id))
    if await desk.session.scalar(select(db.IdentityDocument.id).filter_by(person_id=target.id, is_valid=True)):
        await void_documents(desk, db.IdentityDocument.person_id == source.id)
    twin = aliased(db.Grant)
    is_double = exists().where(
        twin.person_id == target.id,
        twin.role_id == db.Grant.role_id,
        twin.library_id.is_not_distinct_from(db.Grant.library_id),
    )
    await desk.session.execute(delete(db.Grant).filter_by(person_id=source.id).where(is_double))
