"""Loading one batch of authorities, in one transaction."""

from collections.abc import Sequence

from ...changes import ChangeSet
from ...database import Executor
from ..loading import STALE, Loaded
from ..terms import Term
from .entities import write_entities
from .facts import HOMES, home_of
from .links import write_links
from .variants import write_variants
from .versions import AuthorityArrival, AuthorityMatcher


async def load_authorities(
    executor: Executor, changes: ChangeSet, arrivals: Sequence[AuthorityArrival], run: int
) -> Loaded:
    """Joins and links are only noted here: whether they are sound can depend on the rest of the import."""
    matcher = AuthorityMatcher(run)
    loaded = Loaded(await matcher.match(executor, arrivals), [(arrival, STALE) for arrival in matcher.stale])
    created: set[Term] = set()
    for home in HOMES:
        ids = await write_entities(executor, changes, home, [it for it in matcher.revised if home_of(it.new) is home])
        created.update((home.model, id) for id in ids)
    await matcher.save(executor)
    await write_variants(executor, [version for version in matcher.revised if version.entity_id])
    linking = [version for version in matcher.revised if version.entity_id or not home_of(version.new)]
    for version, warning in await write_links(executor, changes, linking, created):
        assert version.arrival
        loaded.warnings.append((version.arrival, warning))
    return loaded
