"""Reading one MARC record that a cataloguer has typed or pasted."""

from collections.abc import Iterator

from ..files import Content
from ..records import Entry, Outcome, Refused, Skipped
from . import marcjson, marcxml, mrk
from .reader import read_marc
from .source import FIELD, Draft

LONGEST_TEXT = 1_000_000


def read_one_record(text: str) -> Entry:
    """Read a bibliographic record in MarcEdit's text, MARCXML or MARC-in-JSON.

    Raises ValueError with the cause and the place if the text is anything else.
    """
    if len(text) > LONGEST_TEXT:
        raise ValueError(f"a record may have at most {LONGEST_TEXT:,} characters")
    data = text.lstrip("\ufeff").encode(errors="replace")
    syntax = next((it for it in (mrk, marcjson, marcxml) if it.recognises(data)), None)
    if syntax is None:
        raise ValueError("line 1: the text is not MARCXML, MARC-in-JSON, or MarcEdit's text starting with =LDR")
    return _only_entry(read_marc(syntax.drafts, Content(data, iter([data]), "utf-8")))


def read_stored_record(source: bytes) -> Entry:
    """Read a bibliographic record that is in the stored form of `marc.source`."""
    leader, end, fields = source.decode().partition(FIELD)
    draft = Draft("as stored", leader, end + fields)
    return _only_entry(read_marc(lambda _: iter([draft]), Content(b"", iter(()), None)))


def _only_entry(outcomes: Iterator[Outcome]) -> Entry:
    first, second = next(outcomes, None), next(outcomes, None)
    for outcome in (first, second):
        if isinstance(outcome, Refused | Skipped):
            raise ValueError(f"{outcome.position}: {'it is ' * isinstance(outcome, Skipped)}{outcome.cause}")
    if not isinstance(first, Entry):
        raise ValueError("record 1: it is not a bibliographic record")
    if second is not None:
        raise ValueError("record 2: give one record only")
    return first
