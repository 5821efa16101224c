"""Authors' names, in the form of a catalogue's headings."""

import re

from pymarc import Subfield

from ...models.catalogue.kinds import AgentKind
from ..marc.names import read_name
from ..records import Name
from ..text import fold
from .markup import without_markup

_BODY = re.compile(
    r"\b(?:academy|agency|association|bureau|cent(?:er|re)|collaboration|commission|committee|consortium|corporation|"
    r"council|department|foundation|group|inc|institute|investigators|laboratory|library|ltd|ministry|network|office|"
    r"organi[sz]ation|society|team|university)\b"
)
_NOBODY = frozenset({"", "others", "et al", "anon", "anonymous", "unknown"})
_INITIALS = re.compile(r"(?:[A-Z]\.?-?){1,3}")
_SUFFIX = re.compile(r"[JS]r\.?|I{2,3}|IV")
_LONGEST = 500


def person(family: str, given: str = "", suffix: str = "") -> Name | None:
    """Make a person's name from its parts, or return None for a placeholder such as "et al."."""
    family, given, suffix = (without_markup(part[:_LONGEST]) for part in (family, given, suffix))
    text = ", ".join(filter(None, (family, given)))
    if fold(text) in _NOBODY:
        return None
    return read_name("100", [Subfield("a", text), Subfield("c", suffix)])


def organisation(text: str) -> Name | None:
    text = without_markup(text[:_LONGEST]).rstrip(", ")
    return None if fold(text) in _NOBODY else Name(text, AgentKind.ORGANISATION)


def is_organisation(text: str) -> bool:
    return "," not in text and " " in text and bool(_BODY.search(text.lower()))


def whole_name(text: str) -> Name | None:
    """Parse a name such as "Lind, Greta", "Lind, Greta, Jr.", "Greta van Lind" or "Lind GM", or an organisation's."""
    text = without_markup(text[:_LONGEST])
    # A closing comma is how reference managers mark a name that is not to be inverted.
    if is_organisation(text) or (text.endswith(",") and text.count(",") == 1 and " " in text):
        return organisation(text)
    family, comma, rest = text.partition(",")
    if comma:
        given, _, suffix = rest.rpartition(",")
        return person(family, given, suffix) if given and _SUFFIX.fullmatch(suffix.strip()) else person(family, rest)
    words = text.split()
    suffix = words.pop() if len(words) > 2 and _SUFFIX.fullmatch(words[-1]) else ""
    if len(words) < 2 or fold(text) in _NOBODY:
        return person(text)
    if _INITIALS.fullmatch(words[-1]) and not text.isupper():
        return person(" ".join(words[:-1]), words[-1], suffix)
    at = next((at for at, word in enumerate(words) if at and word.islower()), len(words) - 1)
    return person(" ".join(words[at:]), " ".join(words[:at]), suffix)
