"""Reading N-Triples of any size. A subject's statements may be anywhere in the file, so they are gathered on disk."""

import re
import sqlite3
from collections.abc import Collection, Iterator, Mapping
from contextlib import closing, contextmanager
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import Any

from rdflib import RDF, SKOS, BNode, Literal, URIRef
from rdflib.term import Node

from .files import CHUNK_BYTES, MARC_8, Content, DamagedFile
from .rdf import Said, inverse
from .records import UnreadableFile

MAX_LINE_BYTES = 1 << 20
MOST_WARNINGS = 100
_IRI = r"<[^\s<>]*+>"
_NODE = rf"{_IRI}|_:[^\s<>\"]*[^\s<>\".]"
_CODE_POINT = r"u[0-9A-Fa-f]{4}|U00(?:0[0-9A-Fa-f]|10)[0-9A-Fa-f]{4}"
_TEXT = rf'"(?>(?:[^"\\]++|\\(?:[tbnrf"\'\\]|{_CODE_POINT}))*)"(?:@[A-Za-z]++(?>(?:-[A-Za-z0-9]++)*)|\^\^{_IRI})?'
_TRIPLE = re.compile(rf"\s*+({_NODE})\s*+({_IRI})\s*+({_NODE}|{_TEXT})\s*+\.\s*+(?:#.*)?")
_TURTLE_ONLY = re.compile(r'^\s*@?(?i:prefix|base)\b|[;,\[\]]\s*\.?\s*$|^\s*\S+\s+a\s|"""|[>"]\s*[;,]\s*[<"]')
_ESCAPE = re.compile(rf"\\(?:({_CODE_POINT})|(.))")
_ESCAPED = {"t": "\t", "b": "\b", "n": "\n", "r": "\r", "f": "\f"}
_Row = tuple[str, int, str]


def recognises(head: bytes) -> bool:
    """Whether a file starts with lines of N-Triples, and has nothing there that only Turtle allows."""
    # The last line of a long file's head is cut short.
    whole = head.splitlines()[: -1 if len(head) >= CHUNK_BYTES // 2 else None]
    lines = [line for line in (it.decode(errors="replace") for it in whole) if not _is_blank(line)]
    is_triple = [bool(_TRIPLE.fullmatch(line)) for line in lines]
    for line, is_valid, is_next_valid in zip(lines, is_triple, [*is_triple[1:], True], strict=False):
        # Turtle would go on with the statement in the next line, so this one is just a bad line.
        is_cut_short = is_next_valid and line.rstrip().endswith((";", ","))
        if not (is_valid or is_cut_short) and _TURTLE_ONLY.search(line):
            return False
    return any(is_triple)


def _is_blank(line: str) -> bool:
    return line.lstrip()[:1] in ("", "#")


@contextmanager
def read_statements(
    content: Content, wanted: Collection[Node], inverted: Collection[Node]
) -> Iterator["StoredStatements"]:
    """Read the statements that have one of the `wanted` predicates into a file that lasts while they are used."""
    # SQLite deletes a database that has no name, even if the process is killed.
    with closing(sqlite3.connect("", check_same_thread=False)) as database:
        statements = StoredStatements(database, wanted, inverted)
        try:
            statements.load(content)
        except DamagedFile as damage:
            # Any concept may have lost statements, and loading it so would take away its stored labels and links.
            raise UnreadableFile(str(damage)) from damage
        except sqlite3.OperationalError as error:
            raise UnreadableFile(f"the statements could not be sorted in the temporary folder: {error}") from error
        yield statements


class StoredStatements(Mapping[Node, Said]):
    """What a file says of each subject, as `rdf.Statements` gives it, but from disk and in the order of the URIs."""

    def __init__(self, database: sqlite3.Connection, wanted: Collection[Node], inverted: Collection[Node]) -> None:
        self.warnings: tuple[str, ...] = ()
        self._database = database
        self._predicates = [*dict.fromkeys([*wanted, *map(inverse, inverted)])]
        self._codes = {f"<{predicate}>": self._predicates.index(predicate) for predicate in wanted}
        self._inverse_codes = {self._codes[f"<{it}>"]: self._predicates.index(inverse(it)) for it in inverted}
        self._current: tuple[Node | None, Said] = None, {}
        self._look_up = lru_cache(maxsize=1 << 10)(self._select)

    def load(self, content: Content) -> None:
        self._database.execute("PRAGMA journal_mode = OFF")
        self._database.execute("CREATE TABLE said (subject TEXT, predicate INTEGER, object TEXT)")
        self._database.executemany("INSERT INTO said VALUES (?, ?, ?)", self._rows(content))
        self._database.execute("CREATE INDEX by_subject ON said (subject, predicate, object)")

    def _rows(self, content: Content) -> Iterator[_Row]:
        encoding = content.encoding if content.encoding and content.encoding != MARC_8 else "utf-8"
        type_code, faults = self._codes.get(f"<{RDF.type}>"), 0
        for number, data in enumerate(_lines(content.chunks), 1):
            try:
                triple = _parse(data, encoding)
            except ValueError as fault:
                if (faults := faults + 1) <= MOST_WARNINGS:
                    self.warnings += (f"line {number} {fault}, and was left out",)
                continue
            if triple and (code := self._codes.get(triple[2])) is not None:
                subject, value = _unescaped(triple[1]), triple[3]
                # Change notes are blank nodes of other types, and far outnumber the concepts.
                if code != type_code or subject[0] == "<" or value.startswith(f"<{SKOS}"):
                    yield subject, code, value
                if code in self._inverse_codes and value[0] != '"':
                    yield _unescaped(value), self._inverse_codes[code], subject
        if faults > MOST_WARNINGS:
            self.warnings += (f"{faults - MOST_WARNINGS:,} more lines could not be read, and were left out",)

    def _said(self, rows: Iterator[_Row]) -> Said:
        said: Said = {}
        for _, code, value in rows:
            said.setdefault(self._predicates[code], []).append(_term(value))
        return said

    def _select(self, node: Node) -> Said:
        name = f"_:{node}" if isinstance(node, BNode) else f"<{node}>"
        return self._said(self._database.execute("SELECT DISTINCT * FROM said WHERE subject = ?", [name]))

    def __getitem__(self, node: Node) -> Said:
        if not (said := self._current[1] if node is self._current[0] else self._look_up(node)):
            raise KeyError(node)
        return said

    def __iter__(self) -> Iterator[Node]:
        rows = self._database.execute("SELECT DISTINCT * FROM said ORDER BY subject, predicate, object")
        for subject, own in groupby(rows, itemgetter(0)):
            node = BNode(subject[2:]) if subject[0] == "_" else URIRef(subject[1:-1])
            self._current = node, self._said(own)
            yield node

    def __len__(self) -> int:
        return int(self._database.execute("SELECT count(DISTINCT subject) FROM said").fetchone()[0])


def _lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Yield a file's lines. One that is past the limit is cut short, but stays past it."""
    rest = b""
    for chunk in chunks:
        kept = rest if len(rest) <= MAX_LINE_BYTES else rest[:MAX_LINE_BYTES] + rest[-2:]
        *lines, rest = (kept + chunk).splitlines(keepends=True) or [b""]
        yield from lines
    yield rest


def _parse(data: bytes, encoding: str) -> re.Match[str] | None:
    """Return a line's triple, or None for a comment or a blank line. Raises ValueError for anything else."""
    if len(data) > MAX_LINE_BYTES:
        raise ValueError(f"is longer than the limit of {MAX_LINE_BYTES >> 20} MiB")
    try:
        line = data.decode(encoding).rstrip()
    except UnicodeDecodeError:
        raise ValueError(f"is not valid {encoding.upper()}") from None
    if (triple := _TRIPLE.fullmatch(line)) or _is_blank(line):
        return triple
    raise ValueError("is not a valid triple")


def _unescaped(text: str) -> str:
    if "\\" not in text:
        return text
    text = _ESCAPE.sub(lambda it: chr(int(it[1][1:], 16)) if it[1] else _ESCAPED.get(it[2], it[2]), text)
    # Some writers escape a character beyond U+FFFF as two surrogates.
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


@lru_cache(maxsize=1 << 8)
def _term(written: str) -> Any:
    if written[0] == "<":
        return URIRef(_unescaped(written[1:-1]))
    if written[0] == "_":
        return BNode(written[2:])
    text, _, suffix = written[1:].rpartition('"')
    return Literal(_unescaped(text), lang=suffix[1:] if suffix.startswith("@") else None)
