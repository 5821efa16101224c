"""Every rule of the models in the bookings area, whichever area it comes from."""

from ...models import tables as db
from ..bookings.consequences import refuse_while_booked, withdraw_if_unusable
from ..bookings.resources import check_booking_rule, check_equipment, check_librarian
from ..writing import Rules

RULES = {
    db.BookingRule: Rules(checks=[check_booking_rule]),
    db.Equipment: Rules(
        checks=[check_equipment], after_saving=[withdraw_if_unusable], before_removing=[refuse_while_booked]
    ),
    db.Librarian: Rules(
        checks=[check_librarian], after_saving=[withdraw_if_unusable], before_removing=[refuse_while_booked]
    ),
}
