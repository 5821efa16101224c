"""Checking legal and bank identifiers."""

import re
from collections.abc import Callable

from stdnum import iban, vatin
from stdnum.br import cnpj
from stdnum.exceptions import InvalidFormat, ValidationError
from stdnum.ru import inn, ogrn

from ...models.places import LegalIdentifierKind
from ...models.tables import LegalIdentifier, VendorIdentifier
from ..writing import ErrorCode, Field, Given, Transaction


def _matching(pattern: str) -> Callable[[str], str]:
    """Return a validator that checks only a pattern, for the kinds that have no check digit of their own."""

    def validate(text: str) -> str:
        if not re.fullmatch(pattern, compact := text.replace(" ", "").upper()):
            raise InvalidFormat
        return compact

    return validate


_VALIDATORS: dict[LegalIdentifierKind, Callable[[str], str]] = {
    LegalIdentifierKind.OGRN: ogrn.validate,
    LegalIdentifierKind.INN: inn.validate,
    LegalIdentifierKind.KPP: _matching("[0-9]{4}[0-9A-Z]{2}[0-9]{3}"),
    LegalIdentifierKind.BIK: _matching("[0-9]{9}"),
    LegalIdentifierKind.CNPJ: cnpj.validate,
    LegalIdentifierKind.VAT: vatin.validate,
    LegalIdentifierKind.IBAN: iban.validate,
    LegalIdentifierKind.ACCOUNT_NUMBER: _matching("[0-9A-Z./-]{3,40}"),
}


async def check_legal_identifier(
    transaction: Transaction, identifier: LegalIdentifier | VendorIdentifier, values: Given[LegalIdentifier], at: Field
) -> None:
    try:
        identifier.value = identifier.value and _VALIDATORS[identifier.kind](identifier.value)
    except ValidationError as fault:
        message = f"“{identifier.value}” is no {identifier.kind.name}. {fault}"
        transaction.refuse(ErrorCode.INVALID, message, (*at, "value"))
