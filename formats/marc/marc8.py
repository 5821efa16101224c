"""MARC-8: telling it from a code page, and feeding pymarc's decoder only what it decodes without loss."""

import re
from functools import cache
from typing import NamedTuple

from pymarc.marc8 import MARC8ToUnicode
from pymarc.marc8_mapping import CODESETS, ODD_MAP

UNKNOWN = "\ufffd"

_ASCII, _ANSEL, _EAST_ASIAN = 0x42, 0x45, 0x31
_UPPER_SETS = (_ANSEL, 0x34, 0x51)
_ESCAPE = re.compile(rb"\x1b([!-/]*)([0-~]?)")
_HALVES = re.compile(rb"[\x00-\x7f]+|[\x80-\xff]+")
_EAST_ASIAN_CHARACTER = re.compile(rb"[!-\x7f][ -~]{2}|.", re.DOTALL)
_TO_UPPER = bytes(byte | 0x80 if 0x20 < byte < 0x7F else byte for byte in range(256))
_TO_LOWER = bytes(byte & 0x7F if byte > 0xA0 else byte for byte in range(256))

# A diacritic precedes its letter, so most of what Windows-1252 writes is also valid MARC-8. These are the pairs that
# languages and romanisations use: first those that could as well be "ér", "än", "ão" or "ña", then the rest.
_EITHER = re.compile(
    rb"\xe9[a-eg-lnor-uzCDEGLNRSTZ]|\xe4n|\xe3[oe]|\xf1[ae]|\xe2[cnsrl]|\xe7[aeo]|\xf6[dghklnrstz]|\xe5[gnr]|\xed[dlt]"
    rb"|\xe6[gr]|\xf3[hst]|\xf4[lr]|\xf8[o]|\xf0[aeiu]|\xfa[nt]|\xfb[gs]|[\xa1-\xa3\xb1\xb3\xb9](?=[a-z\xe0-\xfe])"
)
_SURE = re.compile(
    rb"(?:[\xe0-\xe6\xe8\xf2]{1,2}[aeiouyAEIOUY\xac\xad\xb5\xbc\xbd]|\xe2[zgkmCNSZGK]|\xe4N|\xe3[cghjsCGS]|\xe6G"
    rb"|\xe7[cgmnszCEGIMNSZ]|\xe9[AIOU]|\xea[auAU]|\xeb[A-Za-z]\xe7?\xec[A-Za-z]|\xee[ouOU]|\xef[lmn]"
    rb"|\xf0[cstgklnrCSTGKLN]|\xf1[iuAEIU]|\xf2[bdhklmnrstvzBDHKLMNRSTVZ]|[\xf3\xf4\xf6][A-Z]|\xf7[stST]|\xf9[hH]"
    rb"|[\xa5\xa6\xb2\xb5\xb6\xb8\xba\xbc\xbd](?=[a-z])|(?<=[A-Za-z])[\xa7\xb1\xb2\xb5\xb7\xb8]"
    rb"|[\xae\xb0](?=[A-Za-z\xe5\xf2])|[\xb9\xc2\xc3](?= ?[0-9])|(?<=[0-9])\xc0|(?<=[a-z])\xc7"
    rb"|\x88(?=[A-Za-z]))"
)
# Signs and letters of MARC-8 that prove nothing where they stand apart from other such bytes.
_NEUTRAL = re.compile(rb"(?<![\x80-\xff])(?:[\x89\x8d\x8e\xa1-\xae\xb0-\xba]|(?<![A-Za-z])[\xc0-\xc8](?![A-Za-z]))")
_UPPER = re.compile(rb"[\x80-\xff]")


class Evidence(NamedTuple):
    """Counts of what speaks for MARC-8 and against it."""

    likely: int
    unlikely: int


def weigh(data: bytes) -> Evidence:
    """Count the byte sequences that are typical of MARC-8, and the bytes that make no sense in it."""
    rest, likely = _SURE.subn(b"x", _EITHER.sub(b"x", data))
    return Evidence(likely, len(_UPPER.findall(_NEUTRAL.sub(b"x", rest))))


def has_escapes(data: bytes) -> bool:
    return any(final and (final[0] in CODESETS) for _, final in _ESCAPE.findall(data))


def decode(data: bytes) -> str:
    """The text of one subfield, with `UNKNOWN` for what MARC-8 does not define."""
    first, *rest = _ESCAPE.split(data)
    lower, upper = _ASCII, _ANSEL
    text = [_decode_run(first, lower, upper)]
    for target, final, run in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        chosen = final[0] if final and final[0] in CODESETS else None
        if b")" in target or b"-" in target:
            upper = chosen or _ANSEL
        else:
            lower = chosen or _ASCII
        text.append(_decode_run(run, lower, upper))
    return "".join(text)


def _decode_run(run: bytes, lower: int, upper: int) -> str:
    """Decode the bytes between two escapes, given the character sets of the lower and upper halves."""
    if lower == _EAST_ASIAN:
        return "".join(map(_decode_east_asian, _EAST_ASIAN_CHARACTER.findall(run)))
    if lower not in _UPPER_SETS and upper in _UPPER_SETS:
        return _decode_bytes(run, lower, upper)
    # Any set may be called into either half, but pymarc knows each in only one.
    text = []
    for part in _HALVES.findall(run):
        chosen = lower if part.isascii() else upper
        if chosen in _UPPER_SETS:
            text.append(_decode_run(part.translate(_TO_UPPER), _ASCII, chosen))
        else:
            text.append(_decode_run(part.translate(_TO_LOWER), chosen, _ANSEL))
    return "".join(text)


def _decode_east_asian(character: bytes) -> str:
    if len(character) == 1:
        return " " if character == b" " else UNKNOWN
    point = int.from_bytes(character)
    is_known = point in CODESETS[_EAST_ASIAN] or point in ODD_MAP
    return _translate(character, _EAST_ASIAN, _ANSEL) if is_known else UNKNOWN


def _decode_bytes(run: bytes, lower: int, upper: int) -> str:
    text = []
    for index, part in enumerate(_lost_by_pymarc(lower, upper).split(run)):
        if index % 2:
            text.append(part.decode() if part.isascii() else chr(CODESETS[_ANSEL].get(part[0], [0xFFFD])[0]))
        else:
            # pymarc drops a diacritic that no letter follows, so it is given a space to put it on.
            before, _, marks = _translate(part + b" ", lower, upper).rpartition(" ")
            text.append(before + marks)
    return "".join(text)


def _translate(data: bytes, lower: int, upper: int) -> str:
    return str(MARC8ToUnicode(lower, upper, quiet=True).translate(data))  # type: ignore[no-untyped-call]


@cache
def _lost_by_pymarc(lower: int, upper: int) -> re.Pattern[bytes]:
    """Matches a byte that pymarc would drop or blank: a joiner, a control, or one that the sets do not define."""
    known = bytes(byte for byte in (*CODESETS[lower], *CODESETS[upper]) if 0x20 < byte < 0x7F or byte > 0xA0)
    return re.compile(b"([^ " + re.escape(known) + b"])")
