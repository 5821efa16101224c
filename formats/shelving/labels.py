"""Sheets of labels, as a page to print. The browser sets the text, so every script is shaped and has a font."""

import re
import unicodedata
from collections.abc import Sequence
from enum import Enum
from html import escape
from typing import NamedTuple

from barcode.codex import Code128


class Sheet(NamedTuple):
    """The layout of a sheet of labels, in millimetres. The labels are centred on the page."""

    page: tuple[float, float]
    columns: int
    rows: int
    width: float
    height: float
    gap: float


_A4, _LETTER = (210, 297), (215.9, 279.4)


class LabelSheet(Enum):
    L7160 = Sheet(_A4, 3, 7, 63.5, 38.1, 2.54)
    L7159 = Sheet(_A4, 3, 8, 63.5, 33.9, 2.54)
    L7163 = Sheet(_A4, 2, 7, 99.1, 38.1, 2.54)
    L7651 = Sheet(_A4, 5, 13, 38.1, 21.2, 2.54)
    US5160 = Sheet(_LETTER, 3, 10, 66.675, 25.4, 3.175)
    US5161 = Sheet(_LETTER, 2, 10, 101.6, 25.4, 4.7625)


_MARGIN, _QUIET_MODULES = 1.5, 10
_THINNEST_BAR, _WIDEST_BAR = 0.19, 0.4
_LC_CLASS = re.compile(r"^((?:[A-Z]+ )?[A-Z]{1,3}) ?(\d{1,4}(?:\.\d+)?)(?= ?\.?[A-Z]\d)")
_STYLE = """body { margin: 0; font: 2.8mm/1.2 sans-serif; color: #000; background: #fff }
section { display: grid; place-content: center; overflow: hidden } section + section { break-before: page }
div { display: flex; flex-direction: column; justify-content: center; align-items: center; overflow: hidden }
p { margin: 0; flex: none; max-width: 100%; overflow: hidden; white-space: nowrap; text-overflow: ellipsis }
svg { flex: none } span p { font-weight: bold }"""


class _Code128(Code128):  # type: ignore[misc]
    def _try_to_optimize(self, encoded: list[int]) -> list[int]:
        """Leave a code that starts with "99" as it is.

        python-barcode takes a leading "99" for a change of character set, and drops it.
        """
        return encoded if self.code.startswith("99") else list(super()._try_to_optimize(encoded))


def barcode_label(sheet: Sheet, barcode: str, title: str, library: str) -> str:
    """Return the HTML of a barcode label. Raises ValueError if no scanner could read the barcode."""
    if not (barcode.isascii() and barcode.isprintable()):
        raise ValueError(f"The barcode {barcode} has a character that Code 128 lacks.")
    (modules,) = _Code128(barcode).build()
    count = len(modules) + 2 * _QUIET_MODULES
    if (bar := min((sheet.width - 2 * _MARGIN) / count, _WIDEST_BAR)) < _THINNEST_BAR:
        raise ValueError(f"The barcode {barcode} is too long for these labels. Choose a sheet of wider ones.")
    runs = re.finditer("1+", modules)
    bars = "".join(f"M{run.start() + _QUIET_MODULES} 0h{len(run[0])}v1h-{len(run[0])}z" for run in runs)
    size = f'width="{bar * count:.3f}mm" height="{min(sheet.height - 14, 14):.1f}mm" viewBox="0 0 {count} 1"'
    drawing = f'<svg {size} preserveAspectRatio="none"><path d="{bars}"/></svg>'
    return _line(title) + drawing + _line(barcode) + _line(library)


def spine_label(sheet: Sheet, call_number: str) -> str:
    """Return the HTML of a spine label: a line for each part of the call number, in the largest type that fits."""
    lines = _LC_CLASS.sub(r"\1 \2 ", call_number).split()
    ems = max(
        sum(1 if unicodedata.east_asian_width(letter) in "WF" or letter in "MWШЩЖЮ" else 0.8 for letter in line)
        for line in lines
    )
    size = min(4.5, (sheet.height - 2 * _MARGIN) / len(lines) / 1.2, (sheet.width - 2 * _MARGIN) / ems)
    return f'<span style="font-size: {size:.2f}mm">{"".join(map(_line, lines))}</span>'


def _line(text: str) -> str:
    return f'<p dir="auto">{escape(text)}</p>'


def write_sheets(sheet: Sheet, labels: Sequence[str], skip: int = 0) -> str:
    """Lay labels out as an HTML page, leaving blank the first `skip`, which have been used already."""
    cells, per_page = [f"<div>{it}</div>" for it in (*[""] * skip, *labels)], sheet.columns * sheet.rows
    pages = (f"<section>{''.join(cells[at : at + per_page])}</section>" for at in range(0, len(cells), per_page))
    width, height = sheet.page
    # A section is slightly shorter than the page, so that rounding does not add a blank page.
    layout = f"""@page {{ size: {width}mm {height}mm; margin: 0 }} div {{ padding: 0 {_MARGIN}mm }}
section {{ width: {width}mm; height: {height - 0.3:.1f}mm; column-gap: {sheet.gap}mm;
  grid-template: repeat({sheet.rows}, {sheet.height}mm) / repeat({sheet.columns}, {sheet.width}mm) }}"""
    head = f'<!doctype html><meta charset="utf-8"><title>Labels</title><style>{_STYLE}\n{layout}</style>'
    return head + "".join(pages)
