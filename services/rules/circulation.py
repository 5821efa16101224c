"""Every rule of the models in the circulation area, whichever area it comes from."""

from ...models import tables as db
from ..circulation.policies import check_access_mode, refuse_if_default
from ..writing import Rules

RULES = {
    db.AccessMode: Rules(checks=[check_access_mode]),
    db.EditionCategory: Rules(before_removing=[refuse_if_default]),
}
