"""Plain text from LaTeX."""

import logging
import re
from functools import lru_cache

from pylatexenc.latex2text import LatexNodes2Text, MacroTextSpec, get_default_latex_context_db

logging.getLogger("pylatexenc").setLevel(logging.CRITICAL)

_WORDS = {
    "TeX": "TeX", "LaTeX": "LaTeX", "BibTeX": "BibTeX", "textless": "<", "textgreater": ">", "textbar": "|",
    "textunderscore": "_", "textquotesingle": "'", "textendash": "–", "textemdash": "—", "slash": "/",
}  # fmt: skip
_CONTEXT = get_default_latex_context_db()
_CONTEXT.add_context_category("words", [MacroTextSpec(*word) for word in _WORDS.items()], prepend=True)
_CONVERTER = LatexNodes2Text(_CONTEXT)
# Exporters leave these signs bare, meaning themselves. Two prices in a sentence are no formula.
_FORMULA_OR_SIGN = re.compile(r"(\\.|\$(?=\S)[^$]{1,500}(?<=\S)\$(?!\d))|([$%&#])", re.DOTALL)
# The converter drops the arguments of these, or fails on them.
_BOXES = re.compile(r"\\(?:mbox|hbox|texttt|textsf|textup|textnormal|textsuperscript|textsubscript|url)\b\s*")
_ADDRESS = re.compile(r"\\href\s*\{[^{}]*\}")
_LIGATURES = {"---": "—", "--": "–", "``": "“", "''": "”", "~": " ", "{": "", "}": ""}
_LIGATURE = re.compile("|".join(map(re.escape, _LIGATURES)))
_DOTLESS = re.compile("ı(?=[\u0300-\u036f])")


@lru_cache(maxsize=1 << 12)
def from_latex(text: str) -> str:
    # The converter is slow, and most values have no need of it.
    if "\\" not in text and "$" not in text:
        return _LIGATURE.sub(lambda match: _LIGATURES[match[0]], text)
    text = _FORMULA_OR_SIGN.sub(lambda match: match[1] or f"\\{match[2]}", _ADDRESS.sub("", _BOXES.sub("", text)))
    try:
        return _DOTLESS.sub("i", _CONVERTER.latex_to_text(text))
    except (LookupError, TypeError, ValueError, AttributeError):
        # A command that lacks its arguments.
        return verbatim(text)


def verbatim(text: str) -> str:
    """Remove LaTeX's escapes and braces from a DOI or an address, and leave its other characters as they are."""
    return re.sub(r"\\(?:url|doi)\b|\\(?=[_%&#$~])|[{}]", "", text.replace("\\textunderscore", "_")).strip()
