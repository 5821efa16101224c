"""Placing claims in works."""

from collections.abc import Sequence

from .claims import Claim, Placement
from .keys import blocking_keys


def place(claims: Sequence[Claim]) -> list[Placement]:
    placements = []
    for index, claim in enumerate(claims):
        title = min(blocking_keys(claim), default=index)
        work = (title, claim.work.parts, claim.work.content, claim.work.is_translation and claim.work.languages)
        placements.append(Placement(work, (*work[:3], False) if claim.work.is_translation else None))
    return placements
