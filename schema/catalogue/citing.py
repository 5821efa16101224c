"""The citation of a work or an instance."""

from collections.abc import Awaitable, Callable, Sequence
from enum import StrEnum, auto
from functools import partial
from typing import Any

import strawberry

from ...formats.writing import citations
from ...formats.writing.editions import Edition
from ...loaders.reader import Row
from ...services.exporting.rows import Read
from ..core.fields import resolved
from ..execution.context import Info


@strawberry.enum
class CitationFormat(StrEnum):
    RIS = auto()
    BIBTEX = auto()
    CSL_JSON = auto()


_WRITERS: dict[CitationFormat, Callable[[Edition], str]] = {
    CitationFormat.RIS: citations.as_ris,
    CitationFormat.BIBTEX: citations.as_bibtex,
    CitationFormat.CSL_JSON: lambda it: f"[{citations.as_csl(it)}]",
}


def citation(load: Callable[[Read, Sequence[int]], Awaitable[list[Edition | None]]], description: str) -> Any:
    async def resolve(root: Row, info: Info, format: CitationFormat) -> Any:
        # Without the field's own name, so that several formats of one parent share their reads.
        name = info.path.prev and tuple(step for step in info.path.prev.as_list() if isinstance(step, str))
        edition = await info.context.loaders.load((name, load), root.id, partial(load, info.context.database.rows))
        return _WRITERS[format](edition) if edition else ""

    return resolved(resolve, description)
