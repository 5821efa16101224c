"""Places as paths from the widest region down, the same whether a code or a name gives them."""

import re
from functools import cache, lru_cache
from os.path import commonprefix
from typing import NamedTuple

import pycountry

from ..code_tables import read_table
from ..records import RegionPath
from ..text import fold
from .fields import Fields
from .punctuation import clean

_QUALIFIED = re.compile(r"(.+?) ?[(<]([^()<>]+)[)>]")
_SEVERAL = re.compile(r" and |-")


class _Gazetteer(NamedTuple):
    areas: dict[str, RegionPath]
    countries: dict[str, RegionPath]
    names: dict[str, RegionPath]


def country_of_publication(fields: Fields) -> RegionPath:
    countries = _gazetteer().countries
    codes = (fields.fixed[15:18], *fields.values("044", "a"))
    for code in codes:
        if path := countries.get(code.strip(" #^|\\").lower()):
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
    if not (match := _QUALIFIED.fullmatch(name)):
        return ()
    container, _, kind = match[2].partition(" : ")
    parent = locate(container)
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
        return tuple(commonprefix(ends))
    for name in reversed(inner[-3:]):
        path = within(path, clean(name))
    return path


def within(parent: RegionPath, name: str) -> RegionPath:
    """The path of a place that lies in `parent`."""
    names = _gazetteer().names
    known = names.get(fold(name), ())
    if len(known) <= len(parent) or known[: len(parent)] != parent:
        # A heading and a subdivision must meet, as "Washington (D.C.)" and "District of Columbia -- Washington".
        return parent if (parent[-1], name) == ("District of Columbia", "Washington") else (*parent, name)
    return known


@lru_cache(maxsize=1024)
def _iso_country(code: str) -> RegionPath:
    """German catalogues put a continent before the ISO 3166 code: "XA-DE-NW"."""
    parts = [part for part in code.strip().upper().split("-") if not part.startswith("X")]
    country = pycountry.countries.get(alpha_2=parts[0]) if parts else None
    return known_place(dict(country).get("common_name", country.name)) if country else ()


@cache
def _gazetteer() -> _Gazetteer:
    gazetteer = _Gazetteer({}, {}, {})
    path: RegionPath = ()
    for indented, areas, countries, others in read_table("marc/regions.tsv", 4):
        name = indented.lstrip()
        path = (*path[: len(indented) - len(name)], name)
        gazetteer.areas.update(dict.fromkeys(areas.split(), path))
        gazetteer.countries.update(dict.fromkeys(countries.split(), path))
        gazetteer.names.update({fold(form): path for form in (name, *others.split("|")) if form})
    return gazetteer
