"""Plain text from the HTML and JATS that publishers leave in titles and abstracts."""

import html
import re
import unicodedata

from ..marc.punctuation import tidy

_BLOCKS = "p|br|div|sec|title|abstract|label|list|list-item|li|ul|ol|h[1-6]|table|tr|td|th"
_SPANS = "a|b|i|u|em|strong|sub|sup|inf|sc|scp|tt|span|font|italic|bold|underline|monospace|ext-link|xref|math|m[ino]"
_REST = r"(?:\s+[\w:-]+\s*=[^<>]{0,2000})?\s*/?>"
# Only known or prefixed names are tags, so that "p < 0.05" and "vector<int>" stay as they are.
_BLOCK = re.compile(rf"</?(?:\w+:)?(?:{_BLOCKS}){_REST}", re.I)
_SPAN = re.compile(rf"</?(?:\w+:[\w-]+|{_SPANS}){_REST}|<!\[CDATA\[|]]>", re.I)
_CAPTION = re.compile(r"<((?:\w+:)?title)>\s*(?:abstract|summary)[.:]?\s*</\1>", re.I)
_ENTITY = re.compile(r"&#?\w{1,30};")
_SURROGATE = re.compile("[\ud800-\udfff]")


def plain(text: str) -> str:
    """Return the text as one line that can be stored: NFC, with no control characters or lone surrogates."""
    return unicodedata.normalize("NFC", tidy(_SURROGATE.sub("\ufffd", text)))


def without_markup(text: str) -> str:
    # Markup is often escaped once more on its way through a registry.
    for _ in range(2):
        text = _SPAN.sub("", _BLOCK.sub(" ", _CAPTION.sub("", text)))
        text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
    return plain(text)
