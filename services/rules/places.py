"""Every rule of the models in the places area, whichever area it comes from."""

from ...models import tables as db
from ..bookings.consequences import cancel_when_closed, refuse_while_booked, withdraw_if_unusable
from ..circulation.consequences import move_past_closed_days
from ..places.legal_identifiers import check_legal_identifier
from ..places.libraries import check_closure, check_library, check_room
from ..places.other_holders import confirm_branch
from ..writing import LinkList, Rules
from ..writing.contacts import check_contacts, check_currency

RULES = {
    db.Closure: Rules(checks=[check_closure], after_saving=[cancel_when_closed, move_past_closed_days]),
    db.LegalIdentifier: Rules(checks=[check_legal_identifier]),
    db.Library: Rules(
        checks=[check_contacts, check_currency, check_library, confirm_branch],
        after_saving=[cancel_when_closed, move_past_closed_days],
        lists={
            "opening_hours": LinkList(db.OpeningPeriod.library_id),
            "legal_identifiers": LinkList(db.LegalIdentifier.library_id),
            "served_region_ids": LinkList(db.ServedRegion.library_id, "region_id"),
        },
    ),
    db.Room: Rules(
        checks=[check_room],
        after_saving=[withdraw_if_unusable],
        before_removing=[refuse_while_booked],
        lists={"librarian_ids": LinkList(db.RoomLibrarian.room_id, "employment_id")},
    ),
}
