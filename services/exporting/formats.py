"""The formats that the catalogue leaves in."""

from collections.abc import Callable
from enum import StrEnum, auto
from typing import Literal, NamedTuple

from ...formats.writing import book_rows, citations, marc_syntaxes, tables
from ...formats.writing.editions import Edition
from ...formats.writing.marc import marc_of
from ...formats.writing.marc_holdings import as_iso2709_with_holdings
from ..searching.requests import enum_member

PUBLIC_WORKS = 1_000
"""The most that a download may hold without a cataloguer's token."""


class ExportFormat(StrEnum):
    MARC = auto()
    MARCXML = auto()
    BIBFRAME = auto()
    BIBFRAME_JSONLD = auto()
    CSV = auto()
    RIS = auto()
    BIBTEX = auto()
    CSL = auto()


def format_named(name: str) -> ExportFormat:
    return ExportFormat.BIBFRAME_JSONLD if name.lower() == "jsonld" else enum_member(ExportFormat, name, "The format")


class Writer(NamedTuple):
    """How a format that has one record for each edition is written."""

    extension: str
    media_type: str
    record: Callable[[Edition], bytes]
    start: bytes = b""
    between: bytes = b""
    end: bytes = b""


class GraphWriter(NamedTuple):
    """How a syntax of BIBFRAME is written."""

    extension: str
    media_type: str
    syntax: Literal["turtle", "json-ld"]


def _csv_row(edition: Edition) -> bytes:
    return b"".join(tables.write_csv([book_rows.row_of(edition)], continued=True))


def _marcxml(edition: Edition) -> bytes:
    return marc_syntaxes.as_marcxml(marc_of(edition))


def _encoded(write: Callable[[Edition], str]) -> Callable[[Edition], bytes]:
    return lambda edition: write(edition).encode()


_RIS_TYPE = "application/x-research-info-systems; charset=utf-8"
_BIBTEX_TYPE = "application/x-bibtex; charset=utf-8"
_CSL_TYPE = "application/vnd.citationstyles.csl+json"
WRITERS: dict[ExportFormat, Writer | GraphWriter] = {
    ExportFormat.BIBFRAME: GraphWriter("ttl", "text/turtle; charset=utf-8", "turtle"),
    ExportFormat.BIBFRAME_JSONLD: GraphWriter("jsonld", "application/ld+json", "json-ld"),
    ExportFormat.MARC: Writer("mrc", "application/marc", lambda it: as_iso2709_with_holdings(marc_of(it))),
    ExportFormat.MARCXML: Writer(
        "xml", "application/marcxml+xml", _marcxml, start=marc_syntaxes.XML_START, end=marc_syntaxes.XML_END
    ),
    ExportFormat.CSV: Writer("csv", tables.MEDIA_TYPE, _csv_row, b"".join(tables.write_csv([book_rows.HEADERS]))),
    ExportFormat.RIS: Writer("ris", _RIS_TYPE, _encoded(citations.as_ris), between=b"\r\n"),
    ExportFormat.BIBTEX: Writer("bib", _BIBTEX_TYPE, _encoded(citations.as_bibtex), between=b"\n"),
    ExportFormat.CSL: Writer("json", _CSL_TYPE, _encoded(citations.as_csl), start=b"[\n", between=b",\n", end=b"\n]\n"),
}
