"""Reading a stored source again, so that a record gains what a later release's mapping finds in it."""

from collections.abc import Iterable, Iterator
from pkgutil import resolve_name
from typing import TypeVar

import msgspec
from msgspec.structs import asdict, replace

from .bibframe.reader import SYNTAX as BIBFRAME
from .bibframe.stored import describe_stored
from .files import Content
from .marc.reader import read_marc
from .marc.source import FIELD, Draft
from .marc.source import SYNTAX as MARC_21
from .records import Authority, AuthorityEntry, Description, Entry, Outcome, Plain, Refused, Skipped, UnreadableFile
from .spreadsheets.books import SYNTAX as SPREADSHEET
from .spreadsheets.books import read_book
from .text import fold
from .unimarc.crosswalk import SYNTAX as UNIMARC

P = TypeVar("P", bound=Plain)
_BIBLIOGRAPHY_READERS = {"ris": "ris", "bibtex": "bibtex", "csl-json": "csl", "crossref-json": "csl"}


def describe_again(syntax: str, source: bytes, stored: Description) -> Description:
    """Return what today's mapping makes of a source that was last described as `stored`.

    A spreadsheet's row and a BIBFRAME instance were read with the help of the rest of their file, which is not kept.
    They therefore only gain the values that they lack. Raises UnreadableFile if the source can no longer be read.
    """
    if syntax in (MARC_21, UNIMARC):
        return _entry(_read_marc(source), source).description
    if module := _BIBLIOGRAPHY_READERS.get(syntax):
        read = resolve_name(f"{__package__}.bibliographies.{module}:read")
        return _entry(read(_content(source)), source).description
    if syntax == SPREADSHEET:
        row = msgspec.json.decode(source)
        doubtful = () if stored.work.uniform_title else (fold(" ".join(row.get("original_title", "").split())),)
        book = read_book("", row, is_inverted=False, doubtful=doubtful)
        return _with_gaps_filled(stored, _entry([book], source).description)
    if syntax == BIBFRAME and (fresh := describe_stored(source)):
        return _with_gaps_filled(stored, fresh)
    return stored


def describe_authority_again(source: bytes, stored: Authority) -> Authority:
    """Return what today's mapping makes of a MARC authority record, under the number and agency that it is known by."""
    outcome = next(_read_marc(source))
    if not isinstance(outcome, AuthorityEntry):
        raise UnreadableFile(_cause(outcome))
    return replace(outcome.authority, key=stored.key, agency=stored.agency)


def _content(source: bytes) -> Content:
    return Content(source, iter([source + b"\n"]), "utf-8")


def _read_marc(source: bytes) -> Iterator[Outcome]:
    leader, separator, fields = source.decode().partition(FIELD)
    return read_marc(lambda _: iter([Draft("", leader, separator + fields)]), _content(source))


def _entry(outcomes: Iterable[Outcome], source: bytes) -> Entry:
    """Pick the entry that the source stands for. A BibTeX source may also hold the volume that the entry is in."""
    found = [*outcomes]
    entries = [it for it in found if isinstance(it, Entry)]
    if not entries:
        raise UnreadableFile(_cause(found[0] if found else None))
    return next((it for it in entries if it.source == source), entries[-1])


def _cause(outcome: Outcome | None) -> str:
    return outcome.cause if isinstance(outcome, Refused | Skipped) else "it is no longer taken for a record of its kind"


def _with_gaps_filled(stored: P, fresh: P) -> P:
    """Return the stored values, with the fresh ones wherever there are none."""
    filled = {}
    for name, value in asdict(stored).items():
        other = getattr(fresh, name)
        if isinstance(value, Plain) and isinstance(other, Plain):
            filled[name] = _with_gaps_filled(value, other)
        elif value is None or value is False or value == ():
            filled[name] = other
    return replace(stored, **filled)
