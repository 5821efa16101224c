"""Places as paths from the widest region down, the same whether a code or a name gives them."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import takewhile
from typing import NamedTuple

from ..code_tables import read_table
from ..records import RegionPath
from ..text import fold
from .fields import Fields
from .non_places import is_no_place, is_no_place_heading
from .punctuation import clean
from .region_names import translated_names

_QUALIFIED = re.compile(r"(.+?) ?[(<]([^()<>]+)[)>]")
_GEORGIA = "Georgia (Republic)"
_DATED = re.compile(r"(.+?)(?:, | ?[(<])\d{3,4}-(?:\d{3,4})? ?[)>]?")
# Spanish for the country of Grenada, but far more often the city.
_MISLEADING = ("granada",)
_SEVERAL = re.compile(r" and |-")


class _Gazetteer(NamedTuple):
    areas: dict[str, RegionPath]
    countries: dict[str, RegionPath]
    names: dict[str, RegionPath]
    iso_codes: dict[RegionPath, str]
    """A part of the world has its UN M49 number here, by which CLDR knows it."""
    other_names: dict[RegionPath, list[str]]


def coded_country(code: str) -> RegionPath:
    """The region of a MARC country code."""
    return _gazetteer().countries.get(code.strip(" #^|\\").lower(), ())


def country_of_publication(fields: Fields) -> RegionPath:
    codes = (fields.fixed[15:18], *fields.values("044", "a"))
    for code in codes:
        if path := coded_country(code):
            return path
    return next((path for code in fields.values("044", "c") if (path := _iso_country(code))), ())


@lru_cache(maxsize=1024)
def area(code: str) -> RegionPath:
    """The region of a geographic area code. An unknown local part falls back on the country."""
    code = code.strip(" .").lower().rstrip("-")
    areas = _gazetteer().areas
    return areas.get(code) or areas.get(code[:4]) or ()


@lru_cache(maxsize=1 << 13)
def known_place(name: str) -> RegionPath:
    """The path of a place that is in the table, or whose qualifier is: "Burlington (Vt.)"."""
    if path := _gazetteer().names.get(fold(name)):
        return path
    if dated := _DATED.fullmatch(name):
        return known_place(dated[1])
    if not (match := _QUALIFIED.fullmatch(name)):
        # Local headings are often written as addresses: "Portsmouth, New Hampshire".
        is_address = len(_gazetteer().names.get(fold(name.rpartition(", ")[2]), ())) > 1
        return locate(name) if is_address else _translated_names().get(fold(name), ())
    container, _, kind = match[2].partition(" : ")
    # As a qualifier the American state is "Ga.".
    parent = locate(_GEORGIA if container == "Georgia" else container)
    parent = parent or _translated_names().get(fold(container), ())
    return within(parent, f"{match[1]} ({kind})" if kind else match[1]) if parent else ()


def locate(address: str) -> RegionPath:
    """The path of "Burlington, Vt.", or of the narrowest region that holds all of "N.Y. and Vt."."""
    names = _gazetteer().names
    if path := names.get(fold(address)):
        return path
    *inner, outer = address.split(", ")
    path = names.get(fold(outer), ())
    if not path:
        ends = [names.get(fold(end.rpartition(", ")[2]), ()) for end in _SEVERAL.split(address)]
        return tuple(level[0] for level in takewhile(lambda level: len(set(level)) == 1, zip(*ends, strict=False)))
    for name in reversed(inner[-3:]):
        path = within(path, clean(name))
    return path


def within(parent: RegionPath, name: str) -> RegionPath:
    """The path of a place that lies in `parent`."""
    names = _gazetteer().names
    listed = names.get(fold(name), ())
    if not listed and parent in _divided_regions():
        listed = _translated_names().get(fold(name), ())
    if len(listed) <= len(parent) or listed[: len(parent)] != parent:
        # A heading and a subdivision must meet, as "Washington (D.C.)" and "District of Columbia -- Washington".
        return parent if (parent[-1], name) == ("District of Columbia", "Washington") else (*parent, name)
    return listed


@lru_cache(maxsize=1024)
def _iso_country(code: str) -> RegionPath:
    """Return the region of an ISO 3166 code. German catalogues put a continent before the code: "XA-DE-NW"."""
    parts = [part for part in code.strip().upper().split("-") if not part.startswith("X")]
    return _by_iso_code().get(parts[0], ()) if parts and parts[0].isalpha() else ()


def iso_code(path: RegionPath) -> str | None:
    """Return a region's code in ISO 3166, if it has one."""
    code = _gazetteer().iso_codes.get(path)
    return code if code and not code.isdigit() else None


def other_names(name: str, code: str | None) -> list[str]:
    """Return the other names of the region with this ISO 3166 code or, if it has none, with this name."""
    path = _by_iso_code().get(code, ()) if code else _gazetteer().names.get(fold(name), ())
    # A town may share its name with a listed region, so without a code only the regions that have none can be meant.
    if not path or (not code and (iso_code(path) or path[-1] != name)):
        return []
    return [other for other in _all_names()[path] if other != name]


def regions_named(start: str) -> list[RegionPath]:
    """Return the listed regions that have a name, in any language, which starts with this text."""
    folded = fold(start)
    return [*{path for name, path in _folded_names() if name.startswith(folded)}] if folded else []


def narrowest(paths: Iterable[RegionPath]) -> set[RegionPath]:
    """Return the regions, among these, that contain none of the others."""
    given = {*paths}
    return given - {path[:end] for path in given for end in range(1, len(path))}


def present_path(stored: RegionPath) -> RegionPath:
    """Return the path that today's rules give for one that an earlier release stored. It is empty for a topic."""
    if stored in _gazetteer().other_names:
        return stored
    if len(stored) == 1:
        return known_place(stored[0]) or (() if is_no_place_heading(stored[0], is_english=True) else stored)
    parent, name = present_path(stored[:-1]), stored[-1]
    if stored[0] not in _listed_roots() and parent in ((), stored[:-1]) and (listed := known_place(name)):
        return listed
    return within(parent, name) if parent and not is_no_place(name) else ()


@cache
def _listed_roots() -> set[str]:
    return {path[0] for path in _gazetteer().other_names}


@cache
def _divided_regions() -> set[RegionPath]:
    """Return the regions that have a part with translated names."""
    return {path[:end] for path in _gazetteer().iso_codes for end in range(1, len(path))}


@cache
def _by_iso_code() -> dict[str, RegionPath]:
    return {code: path for path, code in _gazetteer().iso_codes.items()}


@cache
def _all_names() -> dict[RegionPath, list[str]]:
    codes, translated = _gazetteer().iso_codes, translated_names(_by_iso_code())
    return {
        path: [*dict.fromkeys([path[-1], *listed, *translated.get(codes.get(path, ""), ())])]
        for path, listed in _gazetteer().other_names.items()
    }


@cache
def _folded_names() -> list[tuple[str, RegionPath]]:
    return [(fold(name), path) for path, names in _all_names().items() for name in names]


@cache
def _translated_names() -> dict[str, RegionPath]:
    """Map the names that other languages give to regions to their paths, leaving out any that two regions share."""
    meanings: defaultdict[str, set[RegionPath]] = defaultdict(set)
    for name, path in _folded_names():
        meanings[name].add(path)
    return {name: paths.pop() for name, paths in meanings.items() if len(paths) == 1 and name not in _MISLEADING}


@cache
def _gazetteer() -> _Gazetteer:
    gazetteer = _Gazetteer({}, {}, {}, {}, {})
    path: RegionPath = ()
    for indented, areas, countries, others, code in read_table("marc/regions.tsv", 5):
        name = indented.lstrip()
        path = (*path[: len(indented) - len(name)], name)
        gazetteer.areas.update(dict.fromkeys(areas.split(), path))
        gazetteer.countries.update(dict.fromkeys(countries.split(), path))
        gazetteer.other_names[path] = others.split("|") if others else []
        gazetteer.names.update({fold(form): path for form in (name, *gazetteer.other_names[path])})
        if code:
            gazetteer.iso_codes[path] = code
    return gazetteer
