"""Binding a library's copies of a run of issues into one copy of their volume."""

from typing import Literal

from sqlalchemy import select

from ...models import tables as db
from ...models.catalogue.kinds import GONE, ItemStatus
from ...models.stock import ItemEventKind
from ..circulation.copy_history import record
from ..circulation.states import COPY_MAY_BECOME, in_words, set_copy_status
from ..stock.accessions import make_copies
from ..stock.writing_off import release_holds_and_reservations
from ..storage import lookup_key
from ..writing import ErrorCode, Given, Transaction, for_update, only, remove, write
from .issues import designation, instance_for
from .receiving import shelf_for
from .subscriptions import IS_AWAITED


async def _copies(
    transaction: Transaction, volume: db.Volume, library: db.Library, issue_ids: list[str] | None
) -> list[db.Item]:
    """Lock and return the library's copies to bind: one of each issue, an available one if there is any."""
    query = select(db.Issue, db.Item).join_from(db.Issue, db.Item, db.Item.instance_id == db.Issue.instance_id)
    query = query.where(db.Issue.volume_id == volume.id, db.Item.library_id == library.id, db.Item.status.not_in(GONE))
    chosen: dict[int, tuple[db.Issue, db.Item]] = {}
    query = query.order_by(db.Item.status != ItemStatus.AVAILABLE, db.Item.id)
    for issue, item in await transaction.session.execute(query.with_for_update(of=db.Item, key_share=True)):
        chosen.setdefault(issue.id, (issue, item))
    if issue_ids is not None:
        keys = [lookup_key(db.Issue, id) for id in issue_ids]
        for index in (index for index, key in enumerate(keys) if key not in chosen):
            message = "The library has no loose copy of this issue in this volume."
            transaction.refuse(ErrorCode.NOT_FOUND, message, ("input", "issue_ids", str(index)))
        chosen = {key: chosen[key] for key in keys if key in chosen}
    for issue, item in chosen.values():
        if ItemStatus.BOUND not in COPY_MAY_BECOME[item.status]:
            message = f"{designation(volume.number, issue)} is {in_words(item.status)}."
            transaction.refuse(ErrorCode.ITEM_UNAVAILABLE, message, ("id",))
    return [item for _, item in chosen.values()]


async def bind(
    transaction: Transaction,
    volume: db.Volume,
    values: Given[db.Item | Literal["issue_ids", "allows_gaps", "fund_id", "price"]],
) -> db.Item:
    """Bind a library's loose issues into one copy of their volume.

    With no loose issues, record a volume that came bound.
    """
    library = await transaction.lock(db.Library, values["library_id"], ("input", "library_id"))
    items = await _copies(transaction, volume, library, values.get("issue_ids"))
    subscriptions = select(db.JournalSubscription).filter_by(journal_id=volume.journal_id, library_id=library.id)
    subscription = await transaction.session.scalar(subscriptions.order_by(db.JournalSubscription.id.desc()).limit(1))
    if subscription and values.get("issue_ids") is None and not values.get("allows_gaps"):
        awaited = select(db.ExpectedIssue.number).filter_by(volume_number=volume.number).distinct()
        subscription_ids = subscriptions.with_only_columns(db.JournalSubscription.id)
        awaited = awaited.where(db.ExpectedIssue.journal_subscription_id.in_(subscription_ids), IS_AWAITED)
        if numbers := (await transaction.session.scalars(awaited.order_by(db.ExpectedIssue.number))).all():
            message = f"Still awaited: no. {', '.join(map(str, numbers[:20]))}. Wait, or bind it with gaps."
            transaction.refuse(ErrorCode.INVALID, message, ("input", "allows_gaps"))
    transaction.check()
    instance = await instance_for(transaction, volume)
    held = select(db.Item.id).filter_by(instance_id=instance.id, library_id=library.id)
    if not items and await transaction.session.scalar(held.where(db.Item.status.not_in(GONE)).limit(1)):
        transaction.stop(ErrorCode.DUPLICATE, "The library has this volume bound, and no loose issue of it.", ("id",))
    usual_shelf_id = subscription.shelf_id if subscription else None
    details = {"accession_number": values.get("accession_number"), "call_number": values.get("call_number")}
    shelf_id = values.get("shelf_id") or await shelf_for(transaction, volume.journal_id, library.id, usual_shelf_id)
    details["shelf_id"] = shelf_id
    barcodes = [values.get("barcode") or ""]
    (bound,) = await make_copies(transaction, instance.id, library.id, 1, barcodes, ("input",), **details)
    acquisition = db.Acquisition(item_id=bound.id, library_id=library.id)
    if subscription:
        acquisition.vendor_id, acquisition.fund_id = subscription.vendor_id, subscription.fund_id
    await write(transaction, acquisition, only(values, "fund_id", "price"))
    for item in items:
        set_copy_status(item, ItemStatus.BOUND)
        item.bound_in_id = bound.id
        await record(transaction, item, ItemEventKind.BOUND)
    await release_holds_and_reservations(transaction, items)
    return bound


async def unbind(transaction: Transaction, bound: db.Item) -> db.Volume:
    """Delete a bound copy, and make its issues loose again."""
    volume = await transaction.session.scalar(select(db.Volume).filter_by(instance_id=bound.instance_id))
    if volume is None:
        transaction.stop(ErrorCode.INVALID, "This is no bound volume.", ("item_id",))
    for item in (await transaction.session.scalars(for_update(select(db.Item)).filter_by(bound_in_id=bound.id))).all():
        set_copy_status(item, ItemStatus.AVAILABLE)
        item.bound_in_id = None
        await record(transaction, item, ItemEventKind.REINSTATED)
    await remove(transaction, bound)
    return volume
