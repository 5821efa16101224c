"""The identifiers of agents and subjects, each brought to one form however a record writes it.

That form is the URI which the source itself uses. A number from an agency that has no URIs is "(agency)number".
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

MAX_LENGTH = 300
FAST = "http://id.worldcat.org/fast/"


class _Source(NamedTuple):
    """An authority file: how its URIs start, the codes and addresses that records name it by, and its numbers."""

    uri: str
    codes: str
    address: str
    number: str


def _library_of_congress(name: str, codes: str, prefixes: str) -> _Source:
    address = rf"(?:id\.loc\.gov/(?:authorities(?:/{name})?|rwo/agents)|lccn\.loc\.gov)/"
    return _Source(
        f"http://id.loc.gov/authorities/{name}/", f"dlc lccn {codes}", address, rf"((?:{prefixes})\d{{8,10}})"
    )


_SOURCES = (
    _Source("http://viaf.org/viaf/", "viaf", r"viaf\.org/(?:\w\w/)?viaf/", r"([1-9]\d*)"),
    _Source("https://isni.org/isni/", "isni", r"isni\.org/(?:isni/)?", r"(\d{4})-?(\d{4})-?(\d{4})-?(\d{3}[\dX])"),
    _Source("https://orcid.org/", "orcid", r"orcid\.org/", r"(\d{4})-?(\d{4})-?(\d{4})-?(\d{3}[\dX])"),
    _Source("https://d-nb.info/gnd/", "de-588 gnd", r"(?:d-nb\.info|lobid\.org)/gnd/", r"(\d+-?[\dX])"),
    _Source("http://www.wikidata.org/entity/", "wikidata wkp", r"wikidata\.org/(?:entity|wiki)/", r"(Q[1-9]\d*)"),
    _Source(FAST, "fast", r"(?:id|experimental)\.worldcat\.org/fast/", r"(?:FST)?0*([1-9]\d*)"),
    _Source(FAST, "ocolc", "(?!)", r"FST0*([1-9]\d*)"),
    _Source("http://id.nlm.nih.gov/mesh/", "dnlm mesh", r"id\.nlm\.nih\.gov/mesh/", r"([CD]\d+(?:Q\d+)?)"),
    _Source("http://www.idref.fr/", "idref", r"idref\.fr/", r"(\d{8}[\dX])(?:/ID)?"),
    _library_of_congress("names", "lcnaf naf", "N[BOR]?"),
    _library_of_congress("subjects", "lcsh", "SH"),
    _library_of_congress("childrensSubjects", "lcshac", "SJ"),
    _library_of_congress("genreForms", "lcgft", "GF"),
)
_URI = re.compile(r"https?://(?:www\.)?([^\s/]+/[^\s<>\"]+)", re.I)
_WITH_AGENCY = re.compile(r"\(([^()\s]+)\)\s*(.+)|(isni|orcid|viaf|gnd|wikidata)[:\s]*(.+)|()(fst\d+)", re.I)
_PAGE_SUFFIX = re.compile(r"(?:\.html|/about|#\w*)$")
# These run a search, and identify nothing by themselves.
_SEARCHES = ("portal.dnb.de/", "viaf.org/viaf/sourceID/")
# Many libraries have these as their code, since it is their system's default.
_NO_AGENCIES = frozenset({"ost", "local", "koha", "cons", "sirsi", "uri"})


@lru_cache(maxsize=1 << 13)
def normalise(text: str) -> str | None:
    """Return an identifier in its one form, or None if the text could not be told from another library's number."""
    text = text.strip().rstrip(".,;")
    if len(text) > MAX_LENGTH or not text.isprintable():
        return None
    stated = _WITH_AGENCY.fullmatch(text)
    agency, number = [it for it in stated.groups() if it is not None] if stated else ("", text)
    if uri := _URI.fullmatch(number):
        return _from_uri(number, uri[1])
    if not stated or not re.search("[1-9]", number):
        return None
    agency, number = agency.lower() or "fast", number.replace(" ", "")
    sources = [source for source in _SOURCES if agency in source.codes.split()]
    if known := next(filter(None, (_numbered(source, number) for source in sources)), None):
        return known
    is_malformed = sources and agency not in ("ocolc", "dlc", "dnlm")
    return None if is_malformed or agency in _NO_AGENCIES else f"({agency}){number}"


def _from_uri(uri: str, address: str) -> str | None:
    if address.startswith(_SEARCHES):
        return None
    for source in _SOURCES:
        if start := re.match(source.address, address, re.I):
            number = _PAGE_SUFFIX.sub("", address[start.end() :]).rstrip("/")
            if known := _numbered(source, number):
                return known
    return uri


def _numbered(source: _Source, number: str) -> str | None:
    if not (match := re.fullmatch(source.number, number.upper(), re.ASCII)):
        return None
    number = ("-" if source.codes == "orcid" else "").join(match.groups())
    return source.uri + (number.lower() if "id.loc.gov" in source.uri else number)


def normalise_all(texts: Iterable[str]) -> tuple[str, ...]:
    """Return the identifiers among these texts, sorted and without repeats."""
    return tuple(sorted({identifier for text in texts if (identifier := normalise(text))}))


def is_uri(identifier: str) -> bool:
    return not identifier.startswith("(")


def by_source(identifiers: Iterable[str]) -> dict[str, set[str]]:
    """Group identifiers by the agency or the namespace that they come from."""
    grouped = defaultdict(set)
    for identifier in identifiers:
        end = max(identifier.rfind("/"), identifier.rfind("#")) if is_uri(identifier) else identifier.find(")")
        grouped[identifier[:end]].add(identifier)
    return grouped


def contradict(one: Iterable[str], other: Iterable[str]) -> bool:
    """Say whether some source knows both of two headings, and gives them no identifier in common."""
    others = by_source(other)
    return any(source in others and own.isdisjoint(others[source]) for source, own in by_source(one).items())
