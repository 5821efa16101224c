"""Every rule of the models in the access area, whichever area it comes from."""

from ...models import tables as db
from ..access.passwords import check_account
from ..access.roles import check_grant, check_role
from ..writing import Rules

RULES = {
    db.Account: Rules(checks=[check_account], extra_fields=["password"]),
    db.Grant: Rules(checks=[check_grant]),
    db.Role: Rules(checks=[check_role]),
}
