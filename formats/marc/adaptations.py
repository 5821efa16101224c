"""What a note such as "Based on the novel Emma by Jane Austen" says of a work's source."""

import re

from ..records import Credit, Name
from .fields import Fields
from .punctuation import clean
from .statements import mentions, plain_names

_HINT = re.compile(r"ased |dapt|bridg|etell|rom the |ach d|après|asert p|aseret p|fter ")
_FORMS = r"novel|novella|book|play|story|tale|roman|buch|erzählung|novelle|märchen|pièce|romanen|boka|boken|bogen"
_BASED_ON = re.compile(
    r"(?:(?:based (?:up)?on|adapted from|from|after|nach|d['’]après|baser[e]?t på|efter) "
    rf"(?:the|an?|de[mr]|l[ea]|en)? ?(?:\w+ )?(?:{_FORMS})\b(?: of the same (?:name|title))?|"
    r"(?:adaptation|abridge?ment|retelling|dramati[sz]ation) of(?=:)|based on(?=:))"
    r"[:,]? ?(?P<title>[^;/]{0,200}?),? ?(?:\b(?:by|von|de|av|af) |/ (?:by )?)(?P<author>(?-i:[A-ZÀ-Þ])[^;]{0,100})",
    re.IGNORECASE,
)
_AFTER_NAME = re.compile(r"(?<=\w{3})\. |, |\(")


def noted_source(fields: Fields, responsibility: str, credits: tuple[Credit, ...]) -> tuple[Name | None, str]:
    """Return the author and the title of the work that this one is said to be based on. Either may be missing."""
    for text in (responsibility, *fields.values("500", "a"), *fields.values("508", "a")):
        if _HINT.search(text) and (match := _BASED_ON.search(text[:1000])):
            printed = _AFTER_NAME.split(match["author"])[0]
            headings = [credit.name for credit in credits if credit.name.family and mentions(printed, credit.name)]
            if names := headings or plain_names(printed):
                title = clean(match["title"]).strip("\"'“”„«»,")
                return names[0], title if title[:1].isupper() else ""
    return None, ""
