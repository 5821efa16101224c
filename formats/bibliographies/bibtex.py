"""Reading BibTeX and BibLaTeX."""

import logging
import re
from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import NamedTuple

from bibtexparser import model
from bibtexparser.middlewares.names import parse_single_name_into_parts, split_multiple_persons_names
from bibtexparser.splitter import Splitter

from ..files import Content
from ..marc.encoding import Decoder
from ..pieces import cut
from ..records import Name, Note, Outcome, Refused
from .entries import EntryDetails, Form, dois_in, forms_by_type, outcome_of, split_keywords
from .latex import from_latex, verbatim
from .names import is_organisation, organisation, person

logging.getLogger("bibtexparser").setLevel(logging.CRITICAL)

SYNTAX = "bibtex"
MAX_VALUE = 1_000_000
_BOUNDARY = re.compile(rb"[\r\n](?P<end>)(?=(?:\xef\xbb\xbf)?[ \t]{0,40}@[ \t]?[A-Za-z]{1,30}\s{0,9}[{(])")
_OPENING = re.compile(r"\A[\s\ufeff]*@[ \t]?([A-Za-z]+)\s*(?=[{(])")
_COMMENT_LINE = re.compile(r"^[ \t]*%[^\n]*", re.MULTILINE)
_MARKS = re.compile(r'\\.|[{}"#=]', re.DOTALL)
_FORMS = forms_by_type({
    Form.ARTICLE: "article review", Form.CHAPTER: "incollection inbook inreference bookinbook",
    Form.PAPER: "inproceedings conference", Form.JOURNAL: "periodical",
    Form.BOOK: "book mvbook booklet collection mvcollection proceedings mvproceedings manual reference",
    Form.THESIS: "phdthesis mastersthesis thesis", Form.REPORT: "techreport report standard",
    Form.MANUSCRIPT: "unpublished", Form.WEBSITE: "online electronic www", Form.DATA: "dataset software",
    Form.VIDEO: "video movie", Form.IMAGE: "image artwork", Form.RECORDING: "audio music",
})  # fmt: skip
_ROLES = {"author": "aut", "editor": "edt", "translator": "trl", "illustrator": "ill"}
_INHERITED = ("editor", "year", "date", "publisher", "address", "location", "series", "volume", "isbn", "issn")
_DIALECTS = {"american": "en", "british": "en", "ngerman": "de", "brazilian": "pt"}


class _Entry(NamedTuple):
    position: str
    type: str
    key: str
    fields: dict[str, str]
    source: str
    """The entry's text, with the @string definitions that it uses."""
    warnings: tuple[str, ...]


def read(content: Content) -> Iterator[Outcome]:
    volumes: dict[str, _Entry] = {}
    # BibTeX wants a volume after the entries that name it in `crossref`, so those wait for the end of the file.
    waiting = []
    for entry in _entries(content):
        if isinstance(entry, Refused):
            yield entry
            continue
        if _FORMS.get(entry.type) in (Form.BOOK, Form.JOURNAL):
            volumes[entry.key.lower()] = entry
        if "crossref" in entry.fields:
            waiting.append(entry)
        else:
            yield _outcome(entry, None)
    for entry in waiting:
        yield _outcome(entry, volumes.get(entry.fields["crossref"].strip().lower()))


def _entries(content: Content) -> Iterator[_Entry | Refused]:
    decoder, numbers = Decoder(content, may_be_marc8=False), count(1)
    strings: dict[str, str] = {}
    for piece in cut(content.chunks, _BOUNDARY, by_line=True):
        if isinstance(piece, Refused):
            yield Refused(f"entry {next(numbers)}, {piece.position}", piece.cause)
            continue
        text, warnings, refusal = decoder.decode(piece.data)
        text = _OPENING.sub(r"@\1", re.sub(r"\r\n?", "\n", text))
        for block in _blocks(text):
            try:
                if isinstance(block, model.String):
                    strings[block.key.lower()] = _value(block.value, strings, {})
                    continue
                if isinstance(block, model.ParsingFailedBlock):
                    raise ValueError("the entry is not valid BibTeX: check its key, braces, quotes and commas")
                if not isinstance(block, model.Entry):
                    continue
                if refusal:
                    raise ValueError(refusal)
                used: dict[str, str] = {}
                fields = {it.key.lower(): _value(str(it.value), strings, used) for it in reversed(block.fields)}
            except ValueError as error:
                yield Refused(f"entry {next(numbers)}, line {piece.start + (block.start_line or 0)}", str(error))
                continue
            position = f"entry {next(numbers)}, line {piece.start + (block.start_line or 0)}"
            source = "".join(f"@string{{{name} = {{{value}}}}}\n" for name, value in used.items()) + (block.raw or "")
            yield _Entry(position, block.entry_type.lower(), block.key, fields, source, warnings)


def _blocks(text: str) -> list[model.Block]:
    """Parse text into blocks.

    Lines that start with % are dropped as comments, unless the entry then fails to parse. A repeated key or field is
    accepted.
    """
    for attempt in dict.fromkeys((_COMMENT_LINE.sub(_comment, text), text)):
        blocks = [getattr(it, "ignore_error_block", None) or it for it in Splitter(attempt).split().blocks]
        if not any(isinstance(block, model.ParsingFailedBlock) for block in blocks):
            break
    return blocks


def _comment(line: re.Match[str]) -> str:
    """Return what replaces a line that starts with %: nothing between fields, and the line itself inside a value."""
    before = line.string[max(line.start() - 200, 0) : line.start()].rstrip()
    is_between_fields = not before or before[-1] in ",}" or before.rpartition("\n")[2].lstrip().startswith("%")
    return "" if is_between_fields else line[0]


def _value(text: str, strings: dict[str, str], used: dict[str, str]) -> str:
    """A field's value, with @string names replaced and the parts around # joined."""
    cuts, depth, is_quoted = [-1], 0, False
    for mark in _MARKS.finditer(text):
        depth += (mark[0] == "{") - (mark[0] == "}")
        is_quoted ^= mark[0] == '"' and not depth
        if mark[0] in "#=" and not (depth or is_quoted):
            if mark[0] == "=" and not text.startswith("http"):
                raise ValueError(f"a comma is missing between two fields, in {' '.join(text.split())[:60]!r}")
            cuts.append(mark.start())
    value = ""
    for start, end in zip(cuts, [*cuts[1:], len(text)], strict=True):
        part = text[start + 1 : end].strip()
        if part.lower() in strings:
            value += used.setdefault(part.lower(), strings[part.lower()])
        else:
            value += part[1:-1] if part[:1] + part[-1:] in ("{}", '""') else part
        if len(value) > MAX_VALUE:
            raise ValueError(f"a value is longer than the limit of {MAX_VALUE:,} characters")
    return value


def _outcome(entry: _Entry, volume: _Entry | None) -> Outcome:
    """Describe an entry, with the fields that it inherits from the `volume` that its `crossref` names."""
    fields, source = entry.fields, entry.source
    if volume and volume is not entry:
        inherited = {name: volume.fields[name] for name in _INHERITED if name in volume.fields}
        fields = inherited | {"booktitle": volume.fields.get("booktitle") or volume.fields.get("title", "")} | fields
        source += f"\n{volume.source}"
    read_details = partial(_entry_details, entry.type, fields)
    return outcome_of(entry.position, read_details, SYNTAX, source.encode(), entry.warnings)


def _entry_details(type: str, fields: dict[str, str]) -> EntryDetails:
    def raw(*names: str) -> str:
        return next((fields[name] for name in names if fields.get(name, "").strip()), "")

    def text(*names: str) -> str:
        return from_latex(raw(*names))

    form, language = _FORMS.get(type, Form.OTHER), text("language", "langid")
    title, container = text("title"), text("journal", "journaltitle", "booktitle")
    if form is Form.BOOK:
        title, container = title or container, ""
    keywords = (" ".join(text(name).split()) for name in ("keywords", "keyword", "author_keywords"))
    return EntryDetails(
        form,
        title,
        text("subtitle"),
        names=[(role, _name(it)) for name, role in _ROLES.items() for it in split_multiple_persons_names(raw(name))],
        date=text("date", "year"),
        container=container,
        series=text("series"),
        volume=text("volume"),
        issue=text("number", "issue"),
        pages=text("pages"),
        page_count=text("pagetotal", "numpages"),
        edition=text("edition"),
        publisher=text("publisher", "school", "institution", "organization"),
        place=text("address", "location"),
        abstract=text("abstract"),
        notes=[Note(text("note")), Note(text("addendum")), Note(text("annote", "annotation"), is_private=True)],
        language=_DIALECTS.get(language, language),
        doi=verbatim(raw("doi")),
        numbers=[text(name) for name in ("isbn", "issn", "eissn")],
        keywords=split_keywords(keywords, ";,"),
        urls=verbatim(raw("url", "ee", "howpublished")).split(),
        cites=dois_in(verbatim(raw("references", "cited-references", "cites"))),
    )


def _name(text: str) -> Name | None:
    parts = parse_single_name_into_parts(text, strict=False)
    whole = " ".join(from_latex(text).split())
    is_one_group = len(parts.last) == 1 and not (parts.first or parts.von) and text.startswith("{")
    if (is_one_group and (" " in whole or text.endswith("}"))) or is_organisation(whole):
        return organisation(whole)
    return person(*(from_latex(" ".join(words)) for words in ([*parts.von, *parts.last], parts.first, parts.jr)))
