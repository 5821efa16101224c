"""The settings that all libraries share."""

from sqlalchemy import select

from ...models.tables import Installation
from ..writing import Given, Transaction, write


async def update_installation(transaction: Transaction, values: Given[Installation]) -> Installation:
    """Lock the one row of settings, and change it."""
    installation = (await transaction.session.scalars(select(Installation).with_for_update())).one()
    return await write(transaction, installation, values)
