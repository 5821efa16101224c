"""Every rule of the models in the notifications area, whichever area it comes from."""

from ...models import tables as db
from ..catalogue.checks import set_language
from ..notifications.templates import check_template
from ..writing import Rules

RULES = {
    db.NoticeTemplate: Rules(checks=[check_template, set_language], extra_fields=["language"]),
}
