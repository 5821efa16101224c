"""RIS, as reference managers and publishers' sites export it."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import count

from rispy import RisParser

from ..files import Content
from ..marc.encoding import Decoder
from ..pieces import Piece, cut
from ..records import Note, Outcome, Refused
from ..text import COLOUR_CODE
from .entries import EntryDetails, Form, dois_in, forms_by_type, outcome_of, split_keywords
from .names import whole_name

SYNTAX = "ris"
_DASH = rb"[ \t]{1,3}(?:-|\xe2\x80[\x93\x94])"
_BOUNDARY = re.compile(
    rb"[\r\n](?P<start>)(?=(?:\xef\xbb\xbf)?[ \t]{0,8}TY%b)|(?<=[\r\n])[ \t]{0,8}(?P<end>ER%b)" % (_DASH, _DASH)
)
_LINE = re.compile("[ \t\ufeff]*([A-Z][A-Z0-9])[ \t\xa0]{1,3}[-–—](?:\\s+|$)(.*)")
_LOOSE_LINE = re.compile("([A-Z][A-Z0-9])  -(.*)")
_FORMS = forms_by_type({
    Form.ARTICLE: "JOUR EJOUR MGZN NEWS ABST INPR", Form.CHAPTER: "CHAP ECHAP ENCYC DICT", Form.PAPER: "CONF CPAPER",
    Form.BOOK: "BOOK EDBOOK CLSWK PAMP SER", Form.EBOOK: "EBOOK", Form.JOURNAL: "JFULL", Form.THESIS: "THES",
    Form.REPORT: "RPRT GOVDOC STAND", Form.MANUSCRIPT: "MANSCPT UNPB", Form.WEBSITE: "ELEC WEB BLOG",
    Form.DATA: "DATA DBASE AGGR COMP", Form.MAP: "MAP", Form.VIDEO: "VIDEO MPCT ADVS", Form.IMAGE: "ART FIGURE",
    Form.SCORE: "MUSIC", Form.RECORDING: "SOUND",
})  # fmt: skip
_ROLES = {"AU": "aut", "A1": "aut", "A2": "edt", "ED": "edt", "A3": "ctb", "A4": "trl"}
_CONTAINERS = ("T2", "JF", "JO", "BT", "JA", "J2", "J1")
_TAGS = [
    *_ROLES, *_CONTAINERS, "TY", "TI", "T1", "CT", "T3", "PY", "Y1", "DA", "VL", "IS", "SP", "EP", "ET", "PB", "CY",
    "AB", "N2", "LA", "DO", "DI", "M3", "L3", "SN", "KW", "UR", "CR", "N1", "RN",
]  # fmt: skip


class _Parser(RisParser):  # type: ignore[misc]
    """A parser that tolerates changes to a tag's dash and the spacing around it, which editors and web pages make."""

    def parse_line(self, line: str) -> tuple[str | None, str]:
        match = _LINE.match(line) or _LOOSE_LINE.match(line)
        if match and (match[1] in _TAGS or match[1] == "ER" or "  -" in line[:8]):
            return match[1], match[2].strip()
        return None, line.strip()


def read(content: Content) -> Iterator[Outcome]:
    decoder, numbers = Decoder(content, may_be_marc8=False), count(1)
    parser = _Parser(
        mapping={tag: tag for tag in _TAGS}, list_tags=_TAGS, delimiter_tags_mapping={}, skip_unknown_tags=True
    )
    for piece in cut(content.chunks, _BOUNDARY, by_line=True):
        if isinstance(piece, Refused):
            yield Refused(f"entry {next(numbers)}, {piece.position}", piece.cause)
        elif outcome := _outcome(piece, decoder, parser, numbers):
            yield outcome


def _outcome(piece: Piece, decoder: Decoder, parser: _Parser, numbers: Iterator[int]) -> Outcome | None:
    """Read one entry, or return None for text between entries."""
    text, warnings, refusal = decoder.decode(piece.data)
    text = re.sub(COLOUR_CODE, "", text)
    lines = [line.lstrip("\ufeff").strip() for line in re.split(r"[\r\n]+", text) if line.strip()]
    tags = [parser.parse_line(line)[0] for line in lines]
    if not {"TY", "TI", "T1", "AU"}.intersection(tags):
        return None
    position = f"entry {next(numbers)}, {piece.line_at(len(piece.data) - len(piece.data.lstrip()))}"
    if tags[0] != "TY":
        return Refused(position, "the entry does not begin with a TY line")
    if "ER" not in tags:
        if piece.is_last:
            return Refused(position, "the file is truncated: its last entry has no ER line")
        warnings += ("the entry has no ER line",)
    if refusal:
        return Refused(position, refusal)
    return outcome_of(position, partial(_entry_details, parser, lines), SYNTAX, "\n".join(lines).encode(), warnings)


def _entry_details(parser: _Parser, lines: list[str]) -> EntryDetails:
    (entry,) = parser.parse_lines(iter([*lines, "ER  -"]))
    form = _FORMS.get(entry.pop("TY").upper(), Form.OTHER)

    def every(*tags: str) -> list[str]:
        return [value for tag in tags for value in entry.get(tag, ()) if value]

    def text(*tags: str) -> str:
        """The first of these fields that the entry has, with its continuation lines."""
        return next((" ".join(dict.fromkeys(values)) for tag in tags if (values := every(tag))), "")

    title = text("TI", "T1", "CT") or ("" if form.is_part else text("BT"))
    container = text(*_CONTAINERS)
    if form is Form.PAPER and every("SN") and not (container or every("SP", "AU", "A1")):
        # With nothing around it, this is the whole volume of proceedings.
        form = Form.BOOK
    roles = _ROLES | ({"A3": "edt"} if form in (Form.BOOK, Form.EBOOK) else {})
    elsewhere = dois_in(" ".join(every("M3", "L3")))
    date = "-".join(part for part in text("PY", "Y1", "DA").split("/")[:3] if part.strip())
    return EntryDetails(
        form,
        title,
        names=[(role, whole_name(name)) for tag, role in roles.items() for name in every(tag)],
        date=date,
        container="" if container == title else container,
        series=text("T3"),
        volume=text("VL"),
        issue=text("IS"),
        pages="-".join(filter(None, (text("SP"), text("EP")))),
        edition="" if form is Form.ARTICLE else text("ET"),
        publisher=text("PB"),
        place=text("CY"),
        abstract=text("AB", "N2"),
        notes=[Note(text("N1").partition("References:")[0]), Note(text("RN"), is_private=True)],
        language=";".join(every("LA")),
        doi=text("DO", "DI") or (elsewhere[0].value if elsewhere else ""),
        numbers=[] if form is Form.REPORT and not text("SN").startswith("97") else every("SN"),
        keywords=split_keywords(every("KW"), ";"),
        urls=[url for urls in every("UR") for url in re.split(r";\s*(?=https?:)", urls)],
        cites=dois_in(" ".join([*every("CR"), text("N1").partition("References:")[2]])),
    )
