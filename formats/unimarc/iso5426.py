"""ISO 5426, the extended Latin set, in which an accent comes before its letter. Importing this registers the codec."""

import codecs
import re
from unicodedata import normalize

NAME = "iso5426"
# From 0xA0, sixteen to a row.
_UPPER = (
    "\xa0¡„£$¥†§′‘“«♭©℗®"
    "ʻʼ‚\ufffd\ufffd\ufffd‡·″’”»♯ʹʺ¿"
    "\u0309\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0308\u030a\u0315\u0313\u030b\u031b\u030c"
    "\u0327\u031c\u0326\u0328\u0325\u032e\u0323\u0324\u0332\u0333\u0329\u032d\ufffd\u0360\ufffd\ufffd"
    "\ufffdÆĐ\ufffd\ufffd\ufffdĲ\ufffdŁØŒ\ufffdÞ\ufffd\ufffd\ufffd"
    "\ufffdæđð\ufffdıĳ\ufffdłøœßþ\ufffd\ufffd\ufffd"
)
_TABLE = dict(enumerate(_UPPER, 0xA0))
_ACCENTED = re.compile('([\u0300-\u036f]{1,4})([^\0-\x1f\u0300-\u036f<"])')
_OUT_OF_PLACE = re.compile("[\u0300-\u036f\ufffd]|[a-z][ÆĐĲŁØŒÞ]|[ŁØ](?![^\\W\\d])")
_USUAL = re.compile("[À-ÅÇ-ÏÑ-ÖÙ-Ýà-åç-ïñ-öù-ýĀ-ďĒ-ěĞğĪīĶķĹ-ľŃ-ňŌ-őŔ-žȘ-ț]")


def decode(data: bytes) -> str:
    return normalize("NFC", _ACCENTED.sub(r"\2\1", data.decode("latin-1").translate(_TABLE)))


def weigh(data: bytes) -> tuple[int, int]:
    """Count the characters that suggest this character set, and those that speak against it."""
    text = decode(data)
    return len(_USUAL.findall(text)), len(_OUT_OF_PLACE.findall(text))


def _read_only(*_: object) -> tuple[bytes, int]:
    raise UnicodeError("ISO 5426 is only read")


_CODEC = codecs.CodecInfo(_read_only, lambda data, errors="strict": (decode(bytes(data)), len(data)), name=NAME)
codecs.register(lambda name: _CODEC if name.replace("_", "") == NAME else None)
