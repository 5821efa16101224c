"""Every rule of the models in the events area, whichever area it comes from."""

from ...models import tables as db
from ..events.scheduling import check_event, check_host
from ..shelving.cutter_marks import drop_marks
from ..writing import LinkList, Rules

RULES = {
    db.EventHost: Rules(checks=[check_host]),
    db.EventSeries: Rules(before_removing=[drop_marks]),
    db.LibraryEvent: Rules(
        checks=[check_event],
        before_removing=[drop_marks],
        lists={
            "host_library_ids": LinkList(db.EventHost.library_event_id, "host_id"),
            "equipment_ids": LinkList(db.EventEquipment.library_event_id, "equipment_id"),
        },
    ),
}
