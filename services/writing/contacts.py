"""Checking e-mail addresses, phone numbers and currencies, for any table that has them."""

import re
from typing import Any

import pycountry

from .given import Given
from .refusals import ErrorCode, Field
from .transaction import Transaction

EMAIL = re.compile(r'[^\s@<>,;"()\\]+@[^\s@<>,;"()\\.]+(?:\.[^\s@<>,;"()\\.]+)+')
PHONE = re.compile(r"(?=(?:\D*\d){3,20}\D*$)\+?[0-9 ()./\-]+(?:(?:x|ext\.?) ?[0-9]+)?")
_COMPARED_DIGITS = 9


def phone_key(phone: str) -> str:
    """Return a number's last digits, which are the same with and without a country code or trunk prefix."""
    return re.sub("[^0-9]", "", re.split("[ex]", phone)[0])[-_COMPARED_DIGITS:]


async def check_contacts(transaction: Transaction, row: Any, values: Given[str], at: Field) -> None:
    """Refuse a malformed e-mail address, phone number or fax number, if it is among the given values."""
    if values.get("email") and row.email and not EMAIL.fullmatch(row.email):
        transaction.refuse(ErrorCode.INVALID, f"“{row.email}” is not an e-mail address.", (*at, "email"))
    numbers = [("phones", phone) for phone in row.phones or ()] if values.get("phones") else []
    numbers += [("fax", row.fax)] if values.get("fax") and row.fax else []
    for name, phone in numbers:
        if len(phone) > 50 or not PHONE.fullmatch(phone):
            transaction.refuse(ErrorCode.INVALID, f"“{phone}” is not a phone number.", (*at, name))


async def check_currency(transaction: Transaction, row: Any, values: Given[str], at: Field) -> None:
    """Put a given currency in upper case, and refuse it unless it is an ISO 4217 code."""
    if values.get("currency") and row.currency:
        row.currency = row.currency.upper()
        if pycountry.currencies.get(alpha_3=row.currency) is None:
            message = f"“{row.currency}” is not a currency code such as EUR."
            transaction.refuse(ErrorCode.INVALID, message, (*at, "currency"))
