"""Every rule of the models in the staff area, whichever area it comes from."""

from ...models import tables as db
from ..staff.employment import check_candidate, check_employment
from ..writing import Rules
from ..writing.contacts import check_contacts, check_currency

RULES = {
    db.Candidate: Rules(checks=[check_contacts, check_candidate]),
    db.Employment: Rules(checks=[check_employment]),
    db.Salary: Rules(checks=[check_currency]),
}
