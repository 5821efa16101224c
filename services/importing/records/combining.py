"""One description from several records of one publication, such that a sparse record takes nothing away."""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

from msgspec.structs import asdict, replace

from ....formats.records import Description, Details, Host
from ....formats.spreadsheets.books import merge_descriptions
from ....formats.text import fold
from ...grouping.sources import with_sources

_OF_INSTANCE = ("edition", "date", "year", "pages", "extent", "place", "series", "imprints", "formats")
_OF_WORK = ("languages", "year", "credits", "summary")


def combine(catalogued: Description | None, entries: Sequence[Description]) -> Description:
    """The catalogue record leads, then a spreadsheet, then the fullest and latest entry. The rest fill its gaps.

    `entries` are from bibliographies, in the order of their arrival.
    """
    ranked = sorted((it for it in entries if not it.is_from_sheet), key=_fullness)[::-1]
    if row := latest_row(entries):
        ranked.insert(0, row)
        catalogued = catalogued or (row if row.title else None)
    lead = catalogued or _with_fullest_wording(ranked)
    records = [lead, *ranked]
    works = [record.work for record in records]
    subjects = {(it.kind, *map(fold, it.path)): None for it in lead.work.subjects}
    more = [it for work in works[1:] for it in work.subjects if _is_new((it.kind, *map(fold, it.path)), subjects)]
    numbers = {(it.kind, it.value): None for it in lead.identifiers}
    others = [it for record in ranked for it in record.identifiers if _is_new((it.kind, it.value), numbers)]
    hosts = [record.host for record in records if record.host]
    combined = replace(
        lead,
        work=replace(lead.work, subjects=(*lead.work.subjects, *more), **_first_given(works, _OF_WORK)),
        identifiers=(*lead.identifiers, *others),
        notes=_all_given(records, "notes"),
        details=Details(**_filled([record.details for record in records])),
        host=Host(**_filled(hosts)) if hosts else None,
        **_first_given(records, (*_OF_INSTANCE, "collection", "volume", "other_series")),
        **{name: _all_given(records, name) for name in ("urls", "references", "cites", "class_marks")},
    )
    return with_sources(combined)


def latest_row(entries: Iterable[Description]) -> Description | None:
    """Combine the entries that are spreadsheet rows, taking each value from the last row that gave one."""
    rows = [it for it in entries if it.is_from_sheet]
    return reduce(merge_descriptions, rows) if rows else None


def _fullness(entry: Description) -> int:
    values = [*(getattr(entry, name) for name in _OF_INSTANCE), *(getattr(entry.work, name) for name in _OF_WORK)]
    return sum(map(bool, values))


def _with_fullest_wording(ranked: list[Description]) -> Description:
    """Return the first entry, with the title, authors and abstract of another wherever its own are cut short."""
    lead = next(it for it in ranked if it.title)
    titles = {it: fold(f"{it.title} {it.subtitle or ''}") for it in ranked}
    titled = next((it for it in ranked if titles[it].startswith(f"{titles[lead]} ")), lead)
    credits = max(
        (it.work.credits for it in ranked),
        key=lambda credits: (len(credits), sum(len(word) > 2 for it in credits for word in fold(it.name.text).split())),
    )
    summary = max((it.work.summary or "" for it in ranked), key=lambda text: len(text.split())) or None
    work = replace(lead.work, title=titled.work.title, subtitle=titled.work.subtitle, credits=credits, summary=summary)
    return replace(lead, title=titled.title, subtitle=titled.subtitle, work=work)


def _is_new(key: Any, seen: dict[Any, None]) -> bool:
    is_new = key not in seen
    seen[key] = None
    return is_new


def _first_given(records: Sequence[object], names: Sequence[str]) -> dict[str, Any]:
    return {name: value for record in reversed(records) for name in names if (value := getattr(record, name))}


def _filled(parts: Sequence[Details | Host]) -> dict[str, Any]:
    return {name: value for it in reversed(parts) for name, value in asdict(it).items() if value not in (None, ())}


def _all_given(records: Sequence[Description], name: str) -> tuple[Any, ...]:
    return tuple(dict.fromkeys(value for record in records for value in getattr(record, name)))
