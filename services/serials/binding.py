"""Binding a library's copies of a run of issues into one copy of their volume."""

from sqlalchemy import select

from ...models import tables as db
from ...models.catalogue.kinds import GONE, ItemStatus
from ...models.stock import ItemEventKind
from ..circulation.copy_history import record
from ..circulation.states import COPY_MAY_BECOME, in_words, set_copy
from ..stock.accessions import make_copies
from ..stock.writing_off import release_holds_and_reservations
from ..storage import lookup_key
from ..writing import ErrorCode, Given, Transaction, for_update, remove, write
from .issues import designation, instance_for
from .receiving import shelf_for
from .subscriptions import IS_AWAITED


async def _copies(
    transaction: Transaction, volume: db.Volume, library: db.Library, issue_ids: list[str] | None
) -> list[db.Item]:
    """One of each issue: the soundest that is at hand."""
    query = select(db.Issue, db.Item).join_from(db.Issue, db.Item, db.Item.instance_id == db.Issue.instance_id)
    query = query.where(db.Issue.volume_id == volume.id, db.Item.library_id == library.id, db.Item.status.not_in(GONE))
    chosen: dict[int, tuple[db.Issue, db.Item]] = {}
    query = query.order_by(db.Item.status != ItemStatus.AVAILABLE, db.Item.id)
    for issue, item in await transaction.session.execute(query.with_for_update(of=db.Item, key_share=True)):
        chosen.setdefault(issue.id, (issue, item))
    if issue_ids is not None:
        keys = [lookup_key(db.Issue, id) for id in issue_ids]
        for index in (index for index, key in enumerate(keys) if key not in chosen):
            transaction.refuse(
                ErrorCode.NOT_FOUND,
                "The library has no loose copy of this issue in this volume.",
                ("input", "issue_ids", str(index)),
            )
        chosen = {key: chosen[key] for key in keys if key in chosen}
    for issue, item in chosen.values():
        if ItemStatus.BOUND not in COPY_MAY_BECOME[item.status]:
            transaction.refuse(
                ErrorCode.ITEM_UNAVAILABLE, f"{designation(volume.number, issue)} is {in_words(item.status)}.", ("id",)
            )
    return [item for _, item in chosen.values()]


async def bind(transaction: Transaction, volume: db.Volume, values: Given) -> db.Item:
    """With no loose issues, it records a volume that came bound."""
    library = await transaction.lock(db.Library, values["library_id"], ("input", "library_id"))
    items = await _copies(transaction, volume, library, values.get("issue_ids"))
    taken = select(db.JournalSubscription).filter_by(journal_id=volume.journal_id, library_id=library.id)
    subscription = await transaction.session.scalar(taken.order_by(db.JournalSubscription.id.desc()).limit(1))
    if subscription and values.get("issue_ids") is None and not values.get("allows_gaps"):
        awaited = select(db.ExpectedIssue.number).filter_by(volume_number=volume.number).distinct()
        awaited = awaited.where(
            db.ExpectedIssue.journal_subscription_id.in_(taken.with_only_columns(db.JournalSubscription.id))
        )
        if numbers := (
            await transaction.session.scalars(awaited.where(IS_AWAITED).order_by(db.ExpectedIssue.number))
        ).all():
            message = f"Still awaited: no. {', '.join(map(str, numbers[:20]))}. Wait, or bind it with gaps."
            transaction.refuse(ErrorCode.INVALID, message, ("input", "allows_gaps"))
    transaction.check()
    instance = await instance_for(transaction, volume)
    has_one = (
        select(db.Item.id).filter_by(instance_id=instance.id, library_id=library.id).where(db.Item.status.not_in(GONE))
    )
    if not items and await transaction.session.scalar(has_one.limit(1)):
        transaction.stop(ErrorCode.DUPLICATE, "The library has this volume bound, and no loose issue of it.", ("id",))
    details = {name: values.get(name) for name in ("accession_number", "call_number")}
    details["shelf_id"] = values.get("shelf_id") or await shelf_for(
        transaction, volume.journal_id, library.id, subscription.shelf_id if subscription else None
    )
    (bound,) = await make_copies(
        transaction, instance.id, library.id, 1, [values.get("barcode") or ""], ("input",), **details
    )
    acquisition = db.Acquisition(item_id=bound.id, library_id=library.id)
    if subscription:
        acquisition.vendor_id, acquisition.fund_id = subscription.vendor_id, subscription.fund_id
    await write(transaction, acquisition, {name: values[name] for name in values.keys() & {"fund_id", "price"}})
    for item in items:
        set_copy(item, ItemStatus.BOUND)
        item.bound_in_id = bound.id
        await record(transaction, item, ItemEventKind.BOUND)
    await release_holds_and_reservations(transaction, items)
    return bound


async def unbind(transaction: Transaction, bound: db.Item) -> db.Volume:
    volume = await transaction.session.scalar(select(db.Volume).filter_by(instance_id=bound.instance_id))
    if volume is None:
        transaction.stop(ErrorCode.INVALID, "This is no bound volume.", ("item_id",))
    for item in (await transaction.session.scalars(for_update(select(db.Item)).filter_by(bound_in_id=bound.id))).all():
        set_copy(item, ItemStatus.AVAILABLE)
        item.bound_in_id = None
        await record(transaction, item, ItemEventKind.REINSTATED)
    await remove(transaction, bound)
    return volume
