"""Applying a cataloguer's edits of an edition's credits and further series to its stored description."""

from msgspec.structs import replace

from ...formats.records import Credit, Description, SeriesEntry, WorkDescription
from ...formats.text import fold
from ..grouping.creators import is_of_edition
from ..grouping.names import same_agent
from .describing import describe_work, edition_credits
from .rows import Rows


def edited_series(own: Description, now: Description) -> tuple[SeriesEntry, ...]:
    """Return the present entries, each in the record's own wording if only its spelling differs."""
    recorded = {(fold(entry.series.title), entry.volume): entry for entry in own.other_series}
    return tuple(recorded.get((fold(entry.series.title), entry.volume), entry) for entry in now.other_series)


def with_edition_credits(rows: Rows, id: int, work: WorkDescription, own: Description) -> WorkDescription:
    """Return the work's description without the credits taken off this edition, and with those added to it."""
    present, work_id = edition_credits(rows, id), rows.instances[id].work_id
    of_work = describe_work(rows, work_id).credits if work_id else ()
    creators = [
        credit for credit, row in zip(of_work, rows.credits[work_id], strict=True) if row.is_creator is not False
    ]

    def was_removed(credit: Credit) -> bool:
        if own.sources is None or credit not in own.work.credits or _is_among(credit, present):
            return False
        creator_role = next((other.role for other in creators if same_agent(credit.name, other.name)), None)
        return is_of_edition(credit, own.work, creator_role)

    kept = [credit for credit in work.credits if not was_removed(credit)]
    return replace(work, credits=(*kept, *(credit for credit in present if not _is_among(credit, kept))))


def _is_among(credit: Credit, others: list[Credit]) -> bool:
    return any(credit.role == other.role and same_agent(credit.name, other.name) for other in others)
