"""What every write shares: its transaction, checking values, refusing, and removing. It knows no area."""

from .editing import link, unlink, write
from .given import Given, only, without, without_nulls
from .refusals import Cause, ErrorCode, Field, Refusal
from .removal import remove
from .rulebook import LinkList, Rules
from .transaction import Transaction, for_update, run_transaction
