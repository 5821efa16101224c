"""What goes into grouping, and what comes out."""

from collections.abc import Hashable
from typing import NamedTuple

from ...formats.records import WorkDescription


class Claim(NamedTuple):
    """One record's statement that a work exists."""

    work: WorkDescription
    is_main: bool = True
    """False for a work that the record only contains or mentions."""
    doi: str | None = None


class Placement(NamedTuple):
    """Where a claim belongs. Claims with equal labels describe one work; the labels mean nothing else."""

    work: Hashable
    original: Hashable | None = None
    """For a translation, its original's label: some claim's `work` if the original is described too."""
