"""Whether two names are forms of one."""

from ...formats.records import Name
from ...formats.text import fold


def same_agent(a: Name, b: Name) -> bool:
    return fold(a.text) == fold(b.text)
