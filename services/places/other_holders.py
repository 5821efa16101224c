"""Telling our branches from the other holders that a union catalogue's records name."""

from sqlalchemy import exists, func, or_, select, update
from sqlalchemy.orm import aliased

from ...models import tables as db
from ...models.core.keys import among
from ..storage import ChangeSet, ConnectionOrSession
from ..writing import ErrorCode, Field, Given, Transaction

_COPIES_OF_A_BRANCH = 100
_MOST_BARE_BRANCHES = 5
_HOLDERS_IN_A_UNION_RECORD = 3
_OF_A_BRANCH = (db.Membership, db.Employment, db.Grant, db.OpeningPeriod, db.Floor, db.Hold, db.Loan)


async def guess_branches(connection: ConnectionOrSession, changes: ChangeSet) -> int:
    """Guess which libraries are branches, where staff have not said, and return how many became other holders.

    A library is bare if it has only a few copies, none of them numbered or in use, and nobody has set it up. Bare
    libraries are other holders if there are many, or if one record names several.
    """
    library, item = db.Library, db.Item
    own = select(item.id).where(item.library_id == library.id).correlate(library)
    is_wanted = or_(
        *(exists().where(it == item.id) for it in (db.Loan.item_id, db.Hold.item_id, db.Hold.wanted_item_id))
    )
    signs = [
        own.where(item.barcode.is_not(None) | item.accession_number.is_not(None) | is_wanted).exists(),
        own.offset(_COPIES_OF_A_BRANCH - 1).exists(),
        *(exists().where(model.__table__.c.library_id == library.id) for model in _OF_A_BRANCH),
    ]
    is_as_imported = (library.name == library.code) & library.address.is_(None) & own.exists()
    query = select(library.id, library.is_branch).where(~library.is_branch_confirmed, ~or_(*signs))
    found = (await connection.execute(query.where(is_as_imported | ~library.is_branch))).all()
    bare = [it.id for it in found]
    if 0 < len(bare) <= _MOST_BARE_BRANCHES:
        beside = aliased(item)
        holders = select(func.count(beside.library_id.distinct())).where(beside.instance_id == item.instance_id)
        is_in_union = holders.scalar_subquery() >= _HOLDERS_IN_A_UNION_RECORD
        bare = [*await connection.scalars(select(item.library_id).where(among(item.library_id, bare), is_in_union))]
    is_branch = ~among(library.id, {*bare, *(it.id for it in found if not it.is_branch)})
    wrong = update(library.__table__).where(~library.is_branch_confirmed, library.is_branch != is_branch)
    changed = (
        await connection.execute(wrong.values(is_branch=is_branch).returning(library.id, library.is_branch))
    ).all()
    changes.note(library, [it.id for it in changed])
    return sum(not it.is_branch for it in changed)


async def sort_out_holders(connection: ConnectionOrSession, changes: ChangeSet) -> bool:
    """Make the guess for a library that was loaded before imports made it. No work remains afterwards."""
    await guess_branches(connection, changes)
    return False


async def confirm_branch(transaction: Transaction, library: db.Library, values: Given[db.Library], at: Field) -> None:
    """Keep imports from guessing once staff have decided, and refuse to strand the holds that rely on a branch."""
    if library.id is None or "is_branch" in values:
        library.is_branch_confirmed = True
    if library.id is not None and values.get("is_branch") is False:
        copies = select(db.Item.id).filter_by(library_id=library.id)
        relies = or_(db.Hold.library_id == library.id, db.Hold.item_id.in_(copies), db.Hold.wanted_item_id.in_(copies))
        if await transaction.session.scalar(select(exists().where(db.Hold.closed_at.is_(None), relies))):
            message = "Holds are to be picked up here, or wait for this library's copies. Move or cancel them first."
            transaction.refuse(ErrorCode.IN_USE, message, (*at, "is_branch"))
