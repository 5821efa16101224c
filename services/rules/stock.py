"""Every rule of the models in the stock area, whichever area it comes from."""

from ...models import tables as db
from ..stock.writing_off import check_write_off, correct_history, reinstate_copies
from ..writing import Rules

RULES = {
    db.WriteOff: Rules(checks=[check_write_off], after_saving=[correct_history], before_removing=[reinstate_copies]),
}
