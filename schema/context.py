"""What a resolver knows of its request."""

from collections.abc import Hashable

import strawberry

from ..loaders.batching import Loaders
from ..loaders.reader import Reader
from ..models.viewer import GUEST, Viewer
from ..services.access.tokens import viewer_for
from ..services.backend import Backend
from ..services.refusals import Unauthenticated
from .limits import Limits


class Context:
    def __init__(self, backend: Backend, limits: Limits, token: str | None = None, viewer: Viewer = GUEST) -> None:
        """A token, if given, decides the viewer when the operation starts."""
        self.database, self.finder = backend.database, backend.finder
        self.limits = limits
        self.token = token
        self.act_as(viewer)

    async def refresh(self) -> None:
        """After a mutation, which may have changed the data and also what its viewer may see and do."""
        try:
            self.act_as(self.viewer if self.token is None else await viewer_for(self.database, self.token))
        except Unauthenticated:
            self.token = None
            self.act_as(GUEST)

    def act_as(self, viewer: Viewer) -> None:
        self.viewer = viewer
        self.loaders = Loaders(Reader(self.database, viewer))


Info = strawberry.Info[Context, None]


def place_of(info: Info) -> Hashable:
    """The field's place in the query: its path without list positions."""
    return tuple(step for step in info.path.as_list() if isinstance(step, str))
