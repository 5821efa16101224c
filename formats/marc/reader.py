"""Turning each MARC record that a syntax finds into an outcome: an entry, a skipped record or a refusal."""

from collections.abc import Callable, Iterator
from typing import cast

import rmarc
from pymarc import Record

from ..files import Content
from ..records import AuthorityEntry, Entry, HoldingsEntry, Outcome, Refused, Skipped
from ..unimarc import crosswalk
from .authorities import describe_authority, reason_to_skip
from .classes import read_classification
from .cleaning import clean_fields, clean_leader
from .holdings import describe_holdings
from .mapping import describe
from .source import SYNTAX, Draft, record_from_source

_NOT_IMPORTED = {
    "q": "a community information record",
}


def read_marc(drafts: Callable[[Content], Iterator[Draft | Skipped | Refused]], content: Content) -> Iterator[Outcome]:
    for number, found in enumerate(drafts(content), 1):
        position = f"record {number}, {found.position}"
        if not isinstance(found, Draft):
            yield type(found)(position, found.cause)
            continue
        outcome: Outcome
        try:
            outcome = _outcome(found, position)
        except ValueError as error:
            outcome = Refused(position, str(error))
        except Exception as error:  # A fault of ours with one record must not cost the rest of the file.
            outcome = Refused(position, f"the record could not be read ({type(error).__name__}: {error})")
        yield outcome


def _outcome(draft: Draft, position: str) -> Outcome:
    leader = clean_leader(draft.leader)
    is_unimarc = crosswalk.is_unimarc(draft.fields)
    if is_unimarc and leader[6] in "xyz":
        return Skipped(position, "a UNIMARC authority or holdings record")
    if kind := _NOT_IMPORTED.get(leader[6]):
        return Skipped(position, kind)
    is_authority = leader[6] == "z"
    if leader[5] in ("dsx" if is_authority else "d"):
        return Skipped(position, "a record marked as deleted")
    if draft.refusal:
        return Refused(position, draft.refusal)
    fields, warnings = clean_fields(draft.fields)
    if not fields:
        return Refused(position, "the record has no fields")
    if len(draft.leader) != 24:
        warnings += (f"the leader has {len(draft.leader)} characters, not 24",)
    source = (leader + fields).encode()
    if is_unimarc:
        description = describe(crosswalk.to_marc21(record_from_source(source)))
        return Entry(position, description, crosswalk.SYNTAX, source, draft.warnings + warnings)
    if draft.iso2709 and fields is draft.fields:
        # rmarc has pymarc's interface and is four times as fast. Being young, it gets only sound records.
        sound = rmarc.Record(draft.iso2709, force_utf8=True)
        sound.leader = rmarc.Leader(leader)
        record = cast(Record, sound)
    else:
        record = record_from_source(source)
    if leader[6] in "uvxy":
        return HoldingsEntry(position, describe_holdings(record), source, draft.warnings + warnings)
    if leader[6] == "w":
        return read_classification(record, position)
    if is_authority:
        if cause := reason_to_skip(record):
            return Skipped(position, cause)
        return AuthorityEntry(position, describe_authority(record), SYNTAX, source, draft.warnings + warnings)
    return Entry(position, describe(record), SYNTAX, source, draft.warnings + warnings)
