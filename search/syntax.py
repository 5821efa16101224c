"""Parsing what a reader typed. Anything that is not one of the few operators is plain text, so parsing never fails."""

import re
from typing import NamedTuple

from .fields import AGENTS, SUBJECTS, TITLES
from .words import runs

_FIELDS = {"title": TITLES, "author": AGENTS, "subject": SUBJECTS}
_PIECE = re.compile(
    r"(?P<minus>-(?=[^\s0-9-]))?(?:(?P<field>title|author|subject):(?=\S))?"
    r'(?:["“„«](?P<phrase>[^"“”«»]*)["”“»]|(?P<word>\S+))',
    re.IGNORECASE | re.ASCII,
)
_SPACED_FIELD = re.compile(r"(?<!\S)(title|author|subject):\s+", re.IGNORECASE)


class Piece(NamedTuple):
    """A word or a phrase."""

    text: str
    field: str | None = None
    is_phrase: bool = False

    @property
    def phrases(self) -> list[tuple[str, ...]]:
        """The runs of terms that a work must all have, each with its terms in a row."""
        found = runs(self.text)
        return [tuple(term for run in found for term in run)] if self.is_phrase and found else found


class Parsed(NamedTuple):
    wanted: list[list[Piece]]
    """One piece of each list must be found."""
    unwanted: list[Piece]


def parse(text: str) -> Parsed:
    parsed = Parsed([], [])
    found = [*_PIECE.finditer(" ".join(text.split()))]
    is_joined = False
    for index, match in enumerate(found):
        field, is_phrase = _FIELDS.get((match["field"] or "").lower()), match["word"] is None
        piece = Piece(match["word"] or match["phrase"], field, is_phrase or bool(match["minus"]))
        if match[0] == "OR" and parsed.wanted and not is_joined and index + 1 < len(found):
            is_joined = True
        elif piece.phrases:
            if match["minus"]:
                parsed.unwanted.append(piece)
            elif is_joined:
                parsed.wanted[-1].append(piece)
            else:
                parsed.wanted.append([piece])
            is_joined = False
    return parsed


def closing_up_fields(text: str) -> str:
    """Read "author: austen" as "author:austen"."""
    return _SPACED_FIELD.sub(r"\1:", text)
