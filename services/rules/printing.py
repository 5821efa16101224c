"""Every rule of the models in the printing area, whichever area it comes from."""

from ...models import tables as db
from ..printing.jobs import check_printer_address
from ..writing import Rules

RULES = {
    db.PrinterAddress: Rules(checks=[check_printer_address]),
}
