"""Mistakes that mypy must report, through mypy_plugin.py. If it misses one, it reports the unused comment instead."""

from dataclasses import dataclass

from stackroom.models import tables as db
from stackroom.resolvers.core.mutations import create, given
from stackroom.services.circulation.lending import check_out
from stackroom.services.writing import Given, Transaction, link, only, write


@dataclass
class MisspeltInput:
    titel: str


async def make_mistakes(transaction: Transaction, values: Given[db.Work], input: MisspeltInput) -> None:
    print(values["titel"])  # type: ignore[index]
    print(values.get("titel"))  # type: ignore[arg-type]
    print("titel" in values)  # type: ignore[operator]
    only(values, "titel")  # type: ignore[misc]
    await write(transaction, db.Work(), Given(values, titel="Emma"))  # type: ignore[misc]
    await write(transaction, db.Item(), values)  # type: ignore[misc]
    await transaction.fill(db.Work(), Given(titel="Emma"))  # type: ignore[misc]
    await link(transaction, db.Citation, citing="1")  # type: ignore[misc]
    await create(transaction, db.Work, input)  # type: ignore[misc]
    await check_out(transaction, given(input))  # type: ignore[arg-type]
