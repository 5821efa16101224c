"""What other systems say of a copy's state, type and price, in the catalogue's own terms."""

import re
from collections.abc import Iterable
from decimal import Decimal
from enum import StrEnum, auto
from functools import lru_cache

from ...models.catalogue.kinds import ItemKind, ItemStatus
from ..records import Copy


class State(StrEnum):
    """The states that a record can give a copy. Of two statuses, the earlier one here wins."""

    WITHDRAWN = auto()
    LOST = auto()
    MISSING = auto()
    CHECKED_OUT = auto()
    DAMAGED = auto()
    NOT_FOR_LOAN = auto()
    AVAILABLE = auto()


STATUSES = {
    State.WITHDRAWN: ItemStatus.WRITTEN_OFF,
    State.LOST: ItemStatus.LOST,
    State.MISSING: ItemStatus.MISLAID,
    State.CHECKED_OUT: ItemStatus.ON_LOAN,
    State.DAMAGED: ItemStatus.DAMAGED,
}
# Each pattern is tried on the whole code, in lower case and with nothing but its letters.
_STATE_WORDS = {
    State.WITHDRAWN: "withdrawn?.*|discard.*|weeded|writtenoff|ordcanc.*|списан.*",
    State.LOST: "lost.*|longoverdue|assumedlost|утерян.*",
    State.MISSING: "missing.*|mislaid|claim(s|ed)returned",
    State.CHECKED_OUT: "checkedout|onloan|loan|charged|выдан",
    State.DAMAGED: "damaged?|(in)?repair|mending|bindery",
    State.NOT_FOR_LOAN: "notforloan|noncirc.*|libraryuseonly|libuseonly|onorder|inprocess",
    State.AVAILABLE: "available|onshelf|inplace|iteminplace|reshelving|(in)?transit|onhold.*|holds",
}
_KIND_WORDS = {
    ItemKind.EBOOK: "ebooks?|online|internet",
    ItemKind.DVD: ".*dvd.*",
    ItemKind.BOOK: "bk|books?.*|(rare|juv)book",
    ItemKind.OTHER: "other|micro(film|fiche|form)|cd|cdrom|(music|audio|video)(cd|lp|cass)",
}
_AMOUNT = re.compile(r"(\d{1,3}(?:[ ,.]\d{3})+|\d+)(?:[.,-](\d{1,2}))?")
_CURRENCY = re.compile(r"\b[A-Z]{3}\b")
_CURRENCY_SIGNS = {"£": "GBP", "€": "EUR", "₽": "RUB", "руб": "RUB", "грн": "UAH", "R$": "BRL"}


def _letters(code: str) -> str:
    return "".join(filter(str.isalpha, code[:100])).lower()


@lru_cache(4096)
def state_named(code: str) -> State | None:
    """Return the state that a code such as CHECKEDOUT or LOST-PAID spells out, if it does."""
    return next((state for state, words in _STATE_WORDS.items() if re.fullmatch(words, _letters(code))), None)


@lru_cache(4096)
def kind_named(item_type: str) -> ItemKind | None:
    """Return the kind of copy that an item type spells out, if it does."""
    return next((kind for kind, words in _KIND_WORDS.items() if re.fullmatch(words, _letters(item_type))), None)


def status_of(states: Iterable[State | None]) -> ItemStatus:
    return next((status for state, status in STATUSES.items() if state in states), ItemStatus.AVAILABLE)


def stored_status(copy: Copy) -> ItemStatus:
    """Return the status that a listed copy gets. A copy is on loan only with a loan, which a record does not bring."""
    return ItemStatus.MISLAID if copy.status is ItemStatus.ON_LOAN else copy.status


def states_of(copy: Copy) -> list[State]:
    """Return the states that a record must give in order to describe this copy."""
    states = [state for state, status in STATUSES.items() if status is copy.status]
    return states if copy.is_for_loan else [*states, State.NOT_FOR_LOAN]


def read_price(text: str, remarks: list[str]) -> str | None:
    """Return a price as "12.50", or as "12.50 GBP" if the text names a currency. Zero stands for no price."""
    if not text:
        return None
    amounts = _AMOUNT.findall(text[:100])
    whole = re.sub(r"\D", "", amounts[0][0]) if len(amounts) == 1 and not text.startswith("-") else ""
    if not 0 < len(whole) <= 9:
        remarks.append("a copy's price is not an amount of money, so the copy has no price")
        return None
    amount = Decimal(f"{whole}.{amounts[0][1]:0<2}")
    currencies = [*_CURRENCY.findall(text), *(code for sign, code in _CURRENCY_SIGNS.items() if sign in text)]
    return " ".join([str(amount), *currencies[:1]]) if amount else None
