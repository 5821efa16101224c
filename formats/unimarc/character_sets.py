"""The encoding of a UNIMARC record that is not UTF-8. Field 100 names one, but often not the one that was used."""

import re
from collections import Counter

from . import iso5426

# Field 100 in any syntax, then its positions 26 to 33.
_CODED = re.compile(
    rb"(?:\x1e100..\x1fa|=100  ..\$a|[\"']100[\"'][^\x1e]{0,160}?[>\"])[0-9 ]{8}[a-z|][^\x1e<\"]{17}(.{0,8})", re.S
)
_TITLE = re.compile(rb"(?:\x1e|\n=|tag=[\"']|\"(?=...\" ?:))(200|245)")
_CYRILLIC_SETS = {b"89": "cp1251", b"79": "cp866", b"99": "koi8-u", b"02": "koi8-u", b"04": "koi8-u"}
_CYRILLIC_PAGES = ("cp1251", "koi8-u", "cp866", "iso8859-5")
_CYRILLIC_LANGUAGE = re.compile(rb"(?:\x1fa|\$a|[>\"]|[0-9 |])(?:rus|ukr|bel|bul|srp|scc|mac|kaz|kir|tat)(?![a-z]{2})")
# Roughly, in each hundred letters of Russian or Ukrainian.
_FREQUENCIES = dict(zip("оаеинтсрвлікмдпуя", (10, 8, 7, 7, 7, 6, 5, 5, 5, 4, 3, 3, 3, 3, 3, 3, 2), strict=True))
_MISREAD = re.compile("[Á-Ä][aeiouE]|Ðc")


def choose(data: bytes, foreign: bytes, *, is_other_script: bool) -> tuple[str, bool] | None:
    """The encoding and whether the record declares it, or None where only the general rules can tell.

    `foreign` is the part of the record that is not UTF-8.
    """
    if (sets := _declared(data)) is None:
        return None
    likely, unlikely = iso5426.weigh(foreign)
    if not is_other_script and (likely > 2 * unlikely or (b"03" in sets and not unlikely)):
        return iso5426.NAME, b"03" in sets
    page = next((_CYRILLIC_SETS[code] for code in sets if code in _CYRILLIC_SETS), None)
    if is_other_script and (page or _CYRILLIC_LANGUAGE.search(data)):
        best = max(_CYRILLIC_PAGES, key=lambda it: _fluency(foreign.decode(it, "replace")) * (1.2 if it == page else 1))
        return best, best == page
    return (page, True) if page and not re.search(rb"[a-z][\x80-\xff][a-z]", foreign) else None


def mend_misread(text: str) -> str | None:
    """Repair a record in ISO 5426 that was converted as if it were Latin-1, so that "é" shows as "Âe".

    Returns None for any other text.
    """
    if not _MISREAD.search(text) or max(text) > "\xff" or _declared(data := text.encode("latin-1")) is None:
        return None
    likely, unlikely = iso5426.weigh(data)
    return iso5426.decode(data) if likely and not unlikely else None


def _declared(data: bytes) -> list[bytes] | None:
    """The codes of the record's character sets. None if it is not UNIMARC."""
    titles = _TITLE.findall(data)
    if b"245" in titles or not titles:
        return None
    return re.findall(b"..", coded[1]) if (coded := _CODED.search(data)) else []


def _fluency(text: str) -> float:
    """Score how much a text's letters look like those of Russian or Ukrainian."""
    letters = Counter(text).items()
    return sum(_FREQUENCIES.get(it.lower(), 0) * count * (1 if it.islower() else 0.8) for it, count in letters)
