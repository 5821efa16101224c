"""Text that only stands in for a title that the cataloguing system could not hold."""

import re

_PLACEHOLDER = re.compile(
    r"[\W_]*(?:|x{2,}|n/?a|none|null|tbd|unknown|untitled|no title|title|s\. ?t|880[-\d]*|see (?:field )?880.*"
    r"|(?:title|text) (?:only )?in \w+(?: (?:script|characters))?(?: only)?|title (?:unknown|not \w+)"
    r"|in (?:[\w-]+ (?:script|characters)|arabic|chinese|cyrillic|greek|hebrew|japanese|korean|persian|russian|thai)"
    r"|(?:cjk|chinese|japanese|korean|arabic|hebrew|cyrillic|vernacular|non-\w+) (?:title|characters|script|data))"
    r"[\W_]*",
    re.IGNORECASE,
)


def is_placeholder(title: str) -> bool:
    """Whether a title is only signs, such as "<>" or "???", or a remark, such as "Title in Korean".

    A few real titles look the same, so one is passed over only if the record has the title in another script.
    """
    return bool(_PLACEHOLDER.fullmatch(title[:200]))
