"""An instance's MARC record."""

from enum import StrEnum, auto
from functools import partial
from typing import Any

import strawberry

from ...formats.writing.marc_syntaxes import XML_END, XML_START, as_marcxml, as_mrk
from ...loaders.derived import marc_sources
from ...loaders.reader import Row
from ...models.core.viewer import Permission
from ..core.fields import resolved
from ..execution.context import Info


@strawberry.enum(description="`MRK` is MarcEdit's text, with a line for each field.")
class MarcSyntax(StrEnum):
    MARCXML = auto()
    MRK = auto()


def marc_record() -> Any:
    """Declare the field that shows an instance's MARC record to cataloguers."""

    async def resolve(root: Row, info: Info, syntax: MarcSyntax = MarcSyntax.MARCXML) -> Any:
        context = info.context
        if not context.viewer.may_somewhere(Permission.CATALOGUE):
            return None
        read = partial(marc_sources, context.database, context.viewer)
        if (source := await context.loaders.load(marc_sources, root.id, read)) is None:
            return None
        return as_mrk(source) if syntax is MarcSyntax.MRK else (XML_START + as_marcxml(source) + XML_END).decode()

    return resolved(resolve, "Its MARC record, with all edits and its present copies. Null but for cataloguers.")
