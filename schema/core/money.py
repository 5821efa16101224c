"""An amount in a currency."""

from decimal import Decimal

import strawberry

from .describing import described


@strawberry.type
class Money:
    amount: Decimal
    currency: str = described("An ISO 4217 code.")
