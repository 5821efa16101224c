"""Notes on an instance."""

import strawberry

from ...models.catalogue.kinds import NoteKind
from ..core.describing import described


@strawberry.type(description="A note on an edition, such as its audience, its awards or its languages.")
class Note:
    text: str
    kind: NoteKind
    is_private: bool = described("Only cataloguers see a private note, and no search finds it.")
