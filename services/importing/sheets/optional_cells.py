"""Entering a row without the optional cells that the library's rules refuse, such as a mistyped e-mail address."""

from collections.abc import Awaitable, Callable, Sequence
from typing import TypeVar

from ....formats.spreadsheets.choices import Column
from ...writing import Cause, ErrorCode, Refusal
from .entering import Cells

T = TypeVar("T")
_SAME_NAME = ("email", "phones", "gender", "address", "organisation", "registered_on", "legal_name", "contact_person",
              "fax", "call_number", "copy_number", "acquired_on")  # fmt: skip
_CELLS = {
    **{("input", name): name for name in _SAME_NAME},
    ("input", "location_note"): "location",
    ("guardian", "email"): "guardian_email",
    ("guardian", "phones"): "guardian_phone",
}
"""The optional cell that fills each place in a write's input."""


async def leaving_out_refused(
    enter: Callable[[Cells], Awaitable[T]], cells: Cells, columns: Sequence[Column], warnings: list[str]
) -> T:
    """Enter a row. If only optional cells stand in its way, enter it without them, and add a warning for each."""
    while True:
        try:
            return await enter(cells)
        except Refusal as refusal:
            refused = {_cell_of(cause): cause for cause in refusal.causes}
            if not refused or not refused.keys() <= cells.keys():
                raise
        for name, cause in refused.items():
            header = next((column.header for column in columns if column.field == name), name)
            warnings.append(f"“{cells[name][:60]}” under “{header}” was left out: {cause.message}")
        cells = {name: value for name, value in cells.items() if name not in refused}


def _cell_of(cause: Cause) -> str:
    return _CELLS.get(tuple(cause.field[:2]), "") if cause.code is ErrorCode.INVALID else ""  # type: ignore[arg-type]
