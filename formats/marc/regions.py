"""Places as paths from the widest region down, the same whether a code or a name gives them."""

import gettext
import re
from functools import cache, lru_cache
from itertools import takewhile
from typing import NamedTuple

import pycountry

from ..code_tables import read_table
from ..records import RegionPath
from ..text import fold
from .fields import Fields
from .punctuation import clean

_QUALIFIED = re.compile(r"(.+?) ?[(<]([^()<>]+)[)>]")
_GEORGIA = "Georgia (Republic)"
_SEVERAL = re.compile(r" and |-")


class _Gazetteer(NamedTuple):
    areas: dict[str, RegionPath]
    countries: dict[str, RegionPath]
    names: dict[str, RegionPath]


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
    if not (match := _QUALIFIED.fullmatch(name)):
        # Local headings are often written as addresses: "Portsmouth, New Hampshire".
        is_address = len(_gazetteer().names.get(fold(name.rpartition(", ")[2]), ())) > 1
        return locate(name) if is_address else _translated_names().get(fold(name), ())
    container, _, kind = match[2].partition(" : ")
    # As a qualifier the American state is "Ga.".
    parent = locate(_GEORGIA if container == "Georgia" else container)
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
    if len(listed) <= len(parent) or listed[: len(parent)] != parent:
        # A heading and a subdivision must meet, as "Washington (D.C.)" and "District of Columbia -- Washington".
        return parent if (parent[-1], name) == ("District of Columbia", "Washington") else (*parent, name)
    return listed


@lru_cache(maxsize=1024)
def _iso_country(code: str) -> RegionPath:
    """Return the region of an ISO 3166 code. German catalogues put a continent before the code: "XA-DE-NW"."""
    parts = [part for part in code.strip().upper().split("-") if not part.startswith("X")]
    country = pycountry.countries.get(alpha_2=parts[0]) if parts else None
    return _iso_path(dict(country)) if country else ()


def _iso_path(country: dict[str, str]) -> RegionPath:
    name = _GEORGIA if country["alpha_2"] == "GE" else country.get("common_name", country["name"])
    return _gazetteer().names.get(fold(name), ())


@cache
def _translated_names() -> dict[str, RegionPath]:
    """Map the names that other languages' subject headings give to countries to their regions."""
    countries = [dict(country) for country in pycountry.countries]
    names: dict[str, RegionPath] = {}
    for language in ("sv", "fi", "nl", "pt", "it", "es", "de", "fr"):
        translation = gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [language], fallback=True)
        names |= {fold(translation.gettext(country["name"])): _iso_path(country) for country in countries}
    return names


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
