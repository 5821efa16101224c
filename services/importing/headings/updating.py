"""Bringing the headings that a batch has used, or no longer uses, into line."""

from ...catalogue.resolving import Terms
from ...storage.change_log import ChangeSet
from ...storage.database import Executor
from .leftovers import drop_leftovers
from .namesakes import sort_namesakes
from .respelling import respell
from .tallies import count_uses


async def update_headings(executor: Executor, changes: ChangeSet, terms: Terms) -> None:
    """Call this once the batch's claims and links are written."""
    tallies = await count_uses(executor, terms)
    for tally in tallies:
        await sort_namesakes(executor, changes, tally)
        await respell(executor, changes, tally)
        await tally.save(executor)
    await drop_leftovers(executor, changes, tallies)
