"""Every rule of the models in the serials area, whichever area it comes from."""

from ...models import tables as db
from ..serials.issues import check_issue, mark_received_again, remove_part_record, update_part_records
from ..serials.subscriptions import check_subscription, predict_again
from ..writing import Rules

RULES = {
    db.Issue: Rules(
        checks=[check_issue],
        after_saving=[update_part_records, mark_received_again],
        before_removing=[remove_part_record],
    ),
    db.JournalSubscription: Rules(checks=[check_subscription], after_saving=[predict_again]),
    db.Volume: Rules(after_saving=[update_part_records], before_removing=[remove_part_record]),
}
