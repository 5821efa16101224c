"""Every rule of the models in the people area, whichever area it comes from."""

from ...models import tables as db
from ..access.email_changes import void_codes_of_erased
from ..access.idling import check_idle_limit
from ..acquisitions.requests import cancel_members_requests
from ..bookings.consequences import cancel_members_bookings
from ..catalogue.checks import set_language
from ..circulation.consequences import close_circulation_account, shorten_loans_to_expiry
from ..digital.lending import end_members_digital_loans
from ..events.registrations import give_up_seats, give_up_second_seats
from ..people.enrolments import check_enrolment, keep_built_in_category
from ..people.forms import check_form, check_form_field, keep_card_application
from ..people.memberships import check_membership, check_visit
from ..people.persons import check_document, check_person
from ..printing.jobs import cancel_members_print_jobs
from ..writing import LinkList, Rules
from ..writing.contacts import check_contacts

# Circulation closes an account last, so that it also anonymises what the other areas have just closed.
RULES = {
    db.Enrolment: Rules(checks=[check_enrolment]),
    db.Form: Rules(
        checks=[check_form], before_removing=[keep_card_application], lists={"fields": LinkList(db.FormField.form_id)}
    ),
    db.FormField: Rules(checks=[check_form_field]),
    db.IdentityDocument: Rules(checks=[check_document]),
    db.Installation: Rules(checks=[check_idle_limit]),
    db.Membership: Rules(
        checks=[check_membership],
        after_saving=[shorten_loans_to_expiry],
        before_removing=[
            cancel_members_print_jobs,
            end_members_digital_loans,
            cancel_members_bookings,
            cancel_members_requests,
            close_circulation_account,
        ],
    ),
    db.Person: Rules(
        checks=[check_contacts, set_language, check_person],
        before_removing=[
            cancel_members_print_jobs,
            give_up_seats,
            end_members_digital_loans,
            cancel_members_bookings,
            cancel_members_requests,
            void_codes_of_erased,
            close_circulation_account,
        ],
        lists={"guardian_ids": LinkList(db.Guardianship.ward_id, "guardian_id")},
        before_merging=[give_up_second_seats],
        extra_fields=["language", "current_password"],
    ),
    db.ReaderCategory: Rules(before_removing=[keep_built_in_category]),
    db.Visit: Rules(checks=[check_visit]),
}
