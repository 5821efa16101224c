"""People's names in a cell, where a comma may divide two persons or the two halves of one."""

import html
import re
from collections.abc import Iterable

from ..bibliographies.names import is_organisation, person, whole_name
from ..records import Name

_SUFFIX = re.compile(r"(?:[JS]r|Inc|Ltd|Ph\.?D|M\.?D)\.?|I{2,3}|IV|\d{3,4}\??-.*")
_INITIALS = re.compile(r"(?:[^\W\d_]\.[ -]?)+[^\W\d_]?")
_AND = re.compile(r",? (?:&|and|und|и|та) ")
_PATRONYMIC = re.compile(r".+(?:[вь]ич|[вії]вна|овна|евна|ична)")
_LIFE = re.compile(r",? \(?\d{3,4}\??-(?:\d{3,4})?\)?\.?$")


def _parts(text: str) -> list[str]:
    parts: list[str] = []
    for part in filter(None, map(str.strip, text.split(","))):
        if parts and _SUFFIX.fullmatch(part):
            parts[-1] += f" {part}"
        else:
            parts.append(part)
    return parts


def are_inverted(cells: Iterable[str]) -> bool:
    """Whether a column mostly has "Austen, Jane" and not "Jane Austen"."""
    names = (_parts(cell.partition(";")[0]) for cell in cells)
    return sum((" " not in it[0]) if len(it) > 1 else -(" " in it[0]) for it in names if it) > 0


def _divide(text: str, is_inverted: bool) -> list[str]:
    """Split a text at the commas that separate persons, and not at those inside an inverted name."""
    parts = _parts(text)
    if len(parts) == 2:
        is_one = is_inverted or not all(" " in it for it in parts) or _INITIALS.fullmatch(parts[1].split()[-1])
        return [text] if is_one and not _INITIALS.fullmatch(parts[0].split()[-1]) else parts
    if len(parts) % 2 == 0 and all(" " not in it for it in parts[::2]):
        return [f"{family}, {given}" for family, given in zip(parts[::2], parts[1::2], strict=True)]
    return parts


def _name(text: str) -> Name | None:
    words = (text := _LIFE.sub("", text.strip())).split()
    if "," not in text and len(words) > 1:
        rest = " ".join(words[1:])
        is_family_first = _INITIALS.fullmatch(rest) or (len(words) == 3 and _PATRONYMIC.fullmatch(words[2]))
        if is_family_first and not words[0].endswith("."):
            return person(words[0], rest)
    return whole_name(text)


def read_names(cell: str, is_inverted: bool) -> list[Name]:
    # An HTML entity ends in a semicolon that divides nothing.
    texts = re.split("[;|\n]", cell := html.unescape(cell))
    if len(texts) == 1 and not is_organisation(cell):
        texts = [name for text in _AND.split(cell) for name in _divide(text, is_inverted)]
    return [*filter(None, map(_name, texts))]


def name_parts(text: str) -> dict[str, str]:
    """A member's whole name, as given name, family name and patronymic."""
    family, comma, given = text.partition(",")
    words = text.split()
    if comma and given.strip():
        return {"family_name": family.strip(), "given_name": given.strip()}
    if len(words) == 3 and _PATRONYMIC.fullmatch(words[2]):
        return dict(zip(("family_name", "given_name", "patronymic"), words, strict=True))
    if len(words) == 3 and _PATRONYMIC.fullmatch(words[1]):
        return dict(zip(("given_name", "patronymic", "family_name"), words, strict=True))
    if len(words) < 2:
        return {"given_name": text}
    if _INITIALS.fullmatch(" ".join(words[1:])):
        return {"family_name": words[0], "given_name": " ".join(words[1:])}
    at = next((at for at, word in enumerate(words) if at and word.islower()), len(words) - 1)
    return {"given_name": " ".join(words[:at]), "family_name": " ".join(words[at:])}
