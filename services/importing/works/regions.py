"""Which of the places in a work's records the work is about."""

from collections.abc import Sequence

from ....formats.marc.regions import narrowest
from ....formats.records import RegionPath, WorkDescription


def regions_of(works: Sequence[WorkDescription]) -> list[RegionPath]:
    """Return the regions that these descriptions of one work give, without those that merely contain another."""
    given = [(path, work.wide_regions_yield) for work in works for path in work.regions]
    if len(given) < 2:
        return [path for path, _ in given]
    kept = narrowest(path for path, _ in given)
    return [path for path, yields in given if path in kept or not yields]
