"""Addresses and phone numbers, which a sheet may spread over several columns."""

import re
from typing import Literal

from ...writing import Given, only
from .entering import Cells, texts

Contacts = Given[Literal["email", "phones", "address"]]


def phones_in(text: str) -> list[str]:
    return [*filter(None, map(str.strip, re.split(r"[;,\n]", text)))]


def contact_values(cells: Cells) -> Contacts:
    values: Contacts = only(Given(cells), "email")
    if "phones" in cells:
        values["phones"] = phones_in(cells["phones"])
    lines = (("address", "street_number"), ("address_2",), ("postcode", "city"), ("state",), ("country",))
    if address := "\n".join(filter(None, (" ".join(texts(cells, *names).values()) for names in lines))):
        values["address"] = address
    return values
