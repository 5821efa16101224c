"""MarcEdit's .mrk, the MARCMaker format: a line for each field, and mnemonics for what a keyboard lacks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html.entities import html5

from pymarc.marc8_mapping import CODESETS

from ..files import Content
from ..pieces import cut
from ..records import Refused
from .encoding import Decoder
from .source import FIELD, SUBFIELD, Draft, is_control_tag, odd_field

_BOUNDARY = re.compile(rb"[\r\n](?P<end>)(?=(?:\xef\xbb\xbf)?[ \t]{0,8}=(?:LDR|000)\s)")
_LEADER = re.compile(rb"(?:\A|[\r\n])[ \t]*=(?:LDR|000)\s")
_LINE = re.compile("[ \t\ufeff]*=([0-9A-Za-z]{3}[\\w.-]{0,20})(?:\t|[ \xa0]{1,2}|$)(.*)")
_BROKEN_LINE = re.compile(r"=[^ ]|[0-9]{3} .{0,3}\$")

# The names of MARC-8's characters, in order from each code given.
_NAMES = {
    0x8D: "joiner nonjoin",
    0xA1: "Lstrok Ostrok Dstrok THORN AElig OElig softsign middot flat reg plusmn Ohorn Uhorn mlrhring",
    0xB0: "mllhring lstrok ostrok dstrok thorn aelig oelig hardsign inodot pound eth",
    0xBC: "ohorn uhorn",
    0xC0: "deg scriptl phono copy sharp iquest iexcl eszett euro",
    0xE0: "hooka grave acute circ tilde macr breve dot uml caron ring llig rlig rcommaa dblac candra cedil ogon dotb "
    "dbldotb ringb dblunder under commab rcedil breveb ldbltil rdbltil",
    0xE8: "diaer",
    0xFE: "commaa",
}
_ANSEL = {code: chr(point) for code, (point, _) in CODESETS[0x45].items()}
_DIACRITICS = "".join(character for code, character in _ANSEL.items() if code >= 0xE0)
_MNEMONICS = {
    # MARCMaker names whole accented letters as HTML does.
    **{name[:-1]: letter for name, letter in html5.items() if name[-1] == ";" and "\xa0" <= letter < "\u0180"},
    **{name: html5[name + ";"] for name in ("dollar", "bsol", "lcub", "rcub", "ndash", "mdash", "hellip", "trade")},
    **{f"{code:02X}": character for code, character in _ANSEL.items()},
    **{name: _ANSEL[code] for first, names in _NAMES.items() for code, name in enumerate(names.split(), first)},
    "esc": "\x1b",
}
_MARKS = "|".join(name for name, character in _MNEMONICS.items() if character in _DIACRITICS)
_MARKS_BEFORE_LETTER = re.compile(rf"((?>(?:\{{(?:{_MARKS})\}}){{1,4}}))(\{{\w+\}}|[^\x1f])")
_MNEMONIC = re.compile(r"\{(?:U\+([0-9A-Fa-f]{4,5})|(\w+))\}")


def recognises(head: bytes) -> bool:
    return bool(_LEADER.search(head))


def drafts(content: Content) -> Iterator[Draft | Refused]:
    decoder = Decoder(content)
    for piece in cut(content.chunks, _BOUNDARY, by_line=True):
        if isinstance(piece, Refused):
            yield piece
            continue
        text, warnings, refusal = decoder.decode(piece.data)
        for record in _records(_paragraphs(text, piece.start)):
            leader = record.fields.pop(0)[1] if record.fields[0][0] in ("LDR", "000") else ""
            fields = "".join(_field(tag, _data(tag, data)) for tag, data in record.fields)
            yield Draft(f"line {record.start}", leader, fields, (*warnings, *record.warnings[:10]), refusal)


@dataclass
class _Lines:
    """The fields of a paragraph or of a record, with the number of its first line."""

    start: int
    fields: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    has_title: bool = False


def _paragraphs(text: str, first_line: int) -> list[_Lines]:
    paragraphs: list[_Lines] = []
    is_after_blank = True
    for number, line in enumerate(re.split("\r{0,2}\n|\r", re.sub("[\x1a\x1d-\x1f]", "", text)), first_line):
        if match := _LINE.match(line):
            if is_after_blank:
                paragraphs.append(_Lines(number))
            paragraphs[-1].fields.append((match[1], match[2]))
            paragraphs[-1].has_title |= match[1] == "245"
            is_after_blank = False
        elif not line.strip():
            is_after_blank = True
        elif paragraphs and not line.startswith("#"):
            last = paragraphs[-1]
            tag, data = last.fields[-1]
            if is_after_blank or _BROKEN_LINE.match(line) or is_control_tag(tag) or tag == "LDR" or len(data) > 9999:
                last.warnings.append(f"line {number} is not a field, and was left out: {line[:40]!r}")
            else:
                last.fields[-1] = tag, f"{data}\n{line}"
    return paragraphs


def _records(paragraphs: list[_Lines]) -> list[_Lines]:
    """Join paragraphs into records.

    A blank line may start a record that lacks its leader, or may be a slip, so it divides two records only if each side
    has a title.
    """
    records = paragraphs[:1]
    for paragraph in paragraphs[1:]:
        if paragraph.has_title and records[-1].has_title:
            records.append(paragraph)
        else:
            records[-1].fields += paragraph.fields
            records[-1].warnings += paragraph.warnings
            records[-1].has_title |= paragraph.has_title
    return records


def _field(tag: str, data: str) -> str:
    return FIELD + tag + data if len(tag) == 3 else odd_field(tag, data.lstrip("\\ "))


def _data(tag: str, data: str) -> str:
    data = data.replace("\\", " ") if is_control_tag(tag) else data.replace("$", SUBFIELD)
    if "{" not in data:
        return data
    # A diacritic's mnemonic precedes its letter, as in MARC-8.
    return _MNEMONIC.sub(_character, _MARKS_BEFORE_LETTER.sub(r"\2\1", data))


def _character(mnemonic: re.Match[str]) -> str:
    if mnemonic[1]:
        return chr(max(int(mnemonic[1], 16), 0x20))
    return _MNEMONICS.get(mnemonic[2], mnemonic[0])
