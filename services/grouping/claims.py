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
    is_inferred: bool = False
    """True for a source that the record only implies."""
    is_guess: bool = False
    """True for an inferred source that may not exist."""
    divides_credits: bool = False
    """Whether its credits are divided between the work and the edition. Older stored descriptions' are not."""


class Placement(NamedTuple):
    """Where a claim belongs. Claims with equal labels describe one work; the labels mean nothing else."""

    work: Hashable
    original: Hashable | None = None
    """For a translation, its original's label: some claim's `work` if the original is described too."""
