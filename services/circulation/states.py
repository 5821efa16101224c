"""What can happen to a copy and to a hold. Nothing else sets their status."""

from ...models import tables as db
from ...models.catalogue.kinds import ItemStatus as Copy
from ...models.circulation.loans import HoldStatus as Hold
from ...models.core import clock
from ..writing import Cause, ErrorCode, Refusal

_IN_HAND = {Copy.AVAILABLE, Copy.IN_TRANSIT, Copy.ON_HOLD_SHELF}
"""Where a scan can send a copy."""
_OUT_OF_USE = {Copy.MISLAID, Copy.LOST, Copy.DAMAGED, Copy.WRITTEN_OFF}

COPY_MAY_BECOME: dict[Copy, set[Copy]] = {
    Copy.AVAILABLE:        {*_IN_HAND, *_OUT_OF_USE, Copy.ON_LOAN, Copy.BOUND},
    Copy.IN_TRANSIT:       {*_IN_HAND, *_OUT_OF_USE, Copy.ON_LOAN},
    Copy.ON_HOLD_SHELF:    {*_IN_HAND, *_OUT_OF_USE, Copy.ON_LOAN},
    Copy.ON_LOAN:          {*_IN_HAND, Copy.LOST, Copy.DAMAGED, Copy.CLAIMED_RETURNED},
    Copy.CLAIMED_RETURNED: {*_IN_HAND, Copy.LOST, Copy.DAMAGED},
    Copy.MISLAID:          {*_IN_HAND, Copy.LOST, Copy.DAMAGED, Copy.WRITTEN_OFF},
    Copy.LOST:             {*_IN_HAND, Copy.DAMAGED, Copy.WRITTEN_OFF},
    Copy.DAMAGED:          {*_IN_HAND, Copy.LOST, Copy.MISLAID, Copy.WRITTEN_OFF, Copy.BOUND},
    Copy.BOUND:            {Copy.AVAILABLE},
    Copy.WRITTEN_OFF:      {Copy.AVAILABLE, Copy.MISLAID, Copy.LOST, Copy.DAMAGED},
}  # fmt: skip

_ENDINGS = {Hold.FULFILLED, Hold.CANCELLED, Hold.EXPIRED}

HOLD_MAY_BECOME: dict[Hold, set[Hold]] = {
    Hold.WAITING:    {Hold.IN_TRANSIT, Hold.READY, *_ENDINGS},
    Hold.IN_TRANSIT: {Hold.WAITING, Hold.IN_TRANSIT, Hold.READY, *_ENDINGS},
    Hold.READY:      {Hold.WAITING, Hold.IN_TRANSIT, Hold.READY, *_ENDINGS},
    Hold.FULFILLED:  set(),
    Hold.CANCELLED:  set(),
    Hold.EXPIRED:    set(),
}  # fmt: skip


def in_words(status: Copy | Hold) -> str:
    return status.replace("_", " ")


def set_copy_status(item: db.Item, status: Copy, destination_id: int | None = None) -> None:
    if status not in COPY_MAY_BECOME[item.status]:
        raise Refusal(Cause(ErrorCode.ITEM_UNAVAILABLE, f"This copy is {in_words(item.status)}."))
    item.status, item.destination_id = status, destination_id


def set_hold_status(hold: db.Hold, status: Hold, item_id: int | None = None) -> None:
    if status not in HOLD_MAY_BECOME[hold.status]:
        raise Refusal(Cause(ErrorCode.INVALID, f"This hold is already {in_words(hold.status)}."))
    hold.status, hold.item_id = status, item_id
    hold.closed_at = clock.now() if status in _ENDINGS else None
    if status is not Hold.READY:
        hold.pick_up_by = None
