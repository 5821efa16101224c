"""The local fields in which library systems list their copies. docs/library/copies.md has the table."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from .copy_states import State

LAYOUT_TAG, LAYOUT_SOURCE = "887", "stackroom-copies"
"""A layout that the user gave is kept in the record, in the field for non-MARC information, under this source."""
PARTS = (
    "library",
    "barcode",
    "call_number",
    "copy_number",
    "location",
    "url",
    "accession_number",
    "price",
    "item_type",
)


@dataclass(frozen=True)
class StateCodes:
    """What the values of one subfield say of a copy's state."""

    meanings: Mapping[str, State] = field(default_factory=dict)
    """The states by value, in lower case."""
    otherwise: State | None = None
    """The state that any other value gives, unless it spells one out."""
    is_open_list: bool = False
    """Whether other values are to be expected, as in a date or a location, and so are not reported."""


@dataclass(frozen=True)
class Layout:
    """Which subfield of one field holds which part of a copy."""

    tag: str
    parts: Mapping[str, str]
    """The subfields of each part. A call number joins its subfields; any other part takes the first that is there."""
    states: Mapping[str, StateCodes]
    shapes: tuple[str, ...] = ("",)
    """A field has this layout only if it has all the subfields of one of these."""
    private: str = ""
    """The subfields, besides the price, that only staff may see."""
    is_irbis: bool = False
    """IRBIS writes subfield codes in either case, starts with a one-letter status, and can count a batch in $1."""


def _parts(text: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in text.split())


def _meanings(**values: str) -> dict[str, State]:
    return {value: State(state) for state, listed in values.items() for value in listed.split()}


def _flag(state: State, *, is_open_list: bool = False, **values: str) -> StateCodes:
    """Describe a subfield in which 0 means no, and anything else means this state unless `values` give another."""
    plain = {"1": state, **_meanings(available="0 n no false"), **dict.fromkeys(("y", "yes", "true"), state)}
    return StateCodes(plain | _meanings(**values), state, is_open_list)


_WORDS = StateCodes({state.replace("_", ""): state for state in State})
_KOHA_LOST = _flag(State.LOST, lost="2 3", missing="4")
_DUE_DATE = _flag(State.CHECKED_OUT, is_open_list=True, available="0000-00-00")
_SYMPHONY = (
    _parts("library=m barcode=i call_number=av copy_number=c location=l price=p item_type=t"),
    {"k": _WORDS, "l": StateCodes(is_open_list=True), "r": StateCodes(_meanings(available="y", not_for_loan="n"))},
    ("iwm", "iwl", "awm", "ailmt"),
    "o",
)
KOHA = Layout(
    "952",
    _parts("library=ab barcode=p call_number=o copy_number=t location=c url=u accession_number=i price=gv item_type=y")
    | {"kind": "k"},
    {
        "0": _flag(State.WITHDRAWN),
        "1": _KOHA_LOST,
        "4": _flag(State.DAMAGED),
        "7": _flag(State.NOT_FOR_LOAN, not_for_loan="-1 2"),
        "q": _DUE_DATE,
    },
    ("p", "o", "y", "ab"),
    "ex",
)
SIERRA = Layout(
    "945",
    _parts("library=l barcode=i call_number=abc copy_number=g price=p item_type=t"),
    {"s": StateCodes(_meanings(available="- t !", missing="m z s", lost="$ l n", withdrawn="w", not_for_loan="o"))},
    ("ilt", "ils", "ily", "lsty"),
    "mn",
)
IRBIS = Layout(
    "910",
    _parts("library=d barcode=h call_number=r accession_number=b price=e"),
    {
        "a": StateCodes(
            _meanings(
                available="0 9 u c", checked_out="1", not_for_loan="5 2 8 p", damaged="3", lost="4", withdrawn="6"
            )
        )
    },
    ("abc", "abd", "abh", "abe", "abu", "adh", "ad1"),
    is_irbis=True,
)
UNIMARC = Layout(
    "995",
    _parts("library=bac barcode=f call_number=k location=e accession_number=j price=p item_type=r"),
    {
        "0": _flag(State.WITHDRAWN),
        "1": _flag(State.DAMAGED),
        "2": _KOHA_LOST,
        "o": StateCodes(_meanings(available="0 p", not_for_loan="1 2 -1 c")),
        "n": _DUE_DATE,
    },
)
MARC21_LAYOUTS = (KOHA, Layout("999", *_SYMPHONY), Layout("949", *_SYMPHONY), SIERRA, IRBIS)
"""In the order of preference, since a record often keeps the fields of the system that it was in before."""
UNIMARC_LAYOUTS = (UNIMARC, IRBIS)

_FLAGS = {state.value: _flag(state, is_open_list=True) for state in State if state is not State.AVAILABLE}
_EXAMPLE = "such as '977 barcode=z library=y call_number=x'"


@lru_cache(64)
def parse_layout(text: str) -> Layout:
    """Read a layout in the form `TAG field=subfield …`. Raises ValueError, with the cause, if it is not one."""
    tag, *pairs = text.split() or [""]
    if not re.fullmatch("(?!00)[0-9A-Za-z]{3}", tag):
        raise ValueError(f"start with the three-character tag of a data field, {_EXAMPLE}")
    parts: dict[str, str] = {}
    states: dict[str, StateCodes] = {}
    for pair in pairs:
        name, _, codes = pair.replace("$", "").partition("=")
        if name not in (known := (*PARTS, "status", *_FLAGS)):
            raise ValueError(f"“{name[:40]}” is not a field of a copy: use {', '.join(known)}")
        if not re.fullmatch("[0-9A-Za-z]{1,4}" if name == "call_number" else "[0-9A-Za-z]", codes):
            raise ValueError(f"“{pair[:40]}” must give the code of one subfield, {_EXAMPLE}")
        if name in parts:
            raise ValueError(f"“{name}” is given twice")
        parts[name] = codes
        if name not in PARTS:
            states[codes] = _FLAGS.get(name, _WORDS)
    if parts.keys().isdisjoint(("barcode", "library", "call_number", "accession_number")):
        raise ValueError(f"give at least one of barcode, library, call_number and accession_number, {_EXAMPLE}")
    return Layout(tag, {name: codes for name, codes in parts.items() if name in PARTS}, states)
