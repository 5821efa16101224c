"""Which instance, if any, a spreadsheet's row is about."""

from collections.abc import Sequence
from typing import Protocol, TypeVar

from ....formats.records import Description
from ....formats.spreadsheets.books import distinguishing_values, valid_isbns, whole_title
from .combining import latest_row


class StoredBook(Protocol):
    """A book that is stored, or that came earlier in this batch."""

    new: Description
    entries: dict[str, Description]


H = TypeVar("H", bound=StoredBook)


def _differ(one: Sequence[object], other: Sequence[object]) -> bool:
    return bool(one and other and not {*one} & {*other})


def same_book(row: Description, numbered: Sequence[H], keyed: Sequence[H]) -> H | None:
    """Return the book that a row is about, if any.

    `numbered` are the books with its DOI or ISBN, and `keyed` those that have had its title or its record number.
    """
    title, marks = whole_title(row), distinguishing_values(row)

    def said(held: H) -> Description:
        return latest_row(held.entries.values()) or held.new

    def has_title(held: H) -> bool:
        return title in ("", whole_title(said(held)), whole_title(held.new))

    def agrees(held: H) -> bool:
        pairs = zip(marks, distinguishing_values(said(held)), strict=True)
        return not any(ours and theirs and ours != theirs for ours, theirs in pairs)

    if row.control_number:
        # Two sheets may both count from 1, so a record number alone is not believed.
        for held in (it for it in keyed if said(it).control_number == row.control_number):
            if has_title(held) or held in numbered or (row.work.credits and said(held).work.credits and agrees(held)):
                return held
    fitting = [it for it in numbered if not _differ(row.dois, it.new.dois) and (has_title(it) or not row.shares_isbn)]
    if fitting:
        return max(fitting, key=has_title)
    for held in sorted(keyed, key=lambda it: distinguishing_values(said(it)) != marks):
        is_other = _differ(row.dois, held.new.dois) or _differ(valid_isbns(row), valid_isbns(held.new))
        is_numbered_apart = row.control_number and said(held).control_number
        if title and has_title(held) and agrees(held) and not is_other and not is_numbered_apart:
            return held
    return None
