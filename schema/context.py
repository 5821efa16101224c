"""What a resolver knows of its request."""

from collections.abc import Callable, Hashable

import strawberry

from ..loaders.batching import Loaders
from ..loaders.reader import Reader
from ..models.viewer import GUEST, Viewer
from ..services.access.tokens import viewer_for
from ..services.backend import Backend
from ..services.linked_data import uris
from ..services.refusals import Unauthenticated
from .limits import Limits


class Context:
    def __init__(
        self,
        backend: Backend,
        limits: Limits,
        token: str | None = None,
        viewer: Viewer = GUEST,
        base_url: Callable[[], str] = uris.base_url,
    ) -> None:
        """A token, if given, decides the viewer when the operation starts."""
        self.database, self.finder, self.feed = backend.database, backend.finder, backend.feed
        self.connection_params: object = None
        """What a WebSocket's client sent on connecting."""
        self.limits, self.replica = limits, backend.replica
        self.executes_by_level = backend.executes_by_level
        self.token = token
        self.base_url = base_url
        self.act_as(viewer)

    async def authenticate(self) -> None:
        """Work out the viewer anew, and forget what was read. Raises Unauthenticated."""
        self.act_as(self.viewer if self.token is None else await viewer_for(self.database, self.token))

    async def refresh(self) -> None:
        """After a mutation, which may have revoked its own token."""
        try:
            await self.authenticate()
        except Unauthenticated:
            self.act_as(GUEST)

    def act_as(self, viewer: Viewer) -> None:
        self.viewer = viewer
        self.loaders = Loaders(Reader(self.database, viewer))


Info = strawberry.Info[Context, None]


def place_of(info: Info) -> Hashable:
    """The field's place in the query: its path without list positions."""
    return tuple(step for step in info.path.as_list() if isinstance(step, str))
