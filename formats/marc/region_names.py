"""The names of countries, their parts and the parts of the world in other languages, from CLDR and ISO 3166.

Reading them takes a few tenths of a second, so nothing is read until a name is asked for.
"""

import gettext
from collections import defaultdict
from collections.abc import Collection
from functools import cache
from typing import NamedTuple

_LANGUAGES = (
    *("en", "ar", "be", "bg", "ca", "cs", "da", "de", "el", "es", "et", "fi", "fr", "he", "hu", "it", "ja", "kk"),
    *("lt", "lv", "nl", "no", "pl", "pt", "pt_PT", "ro", "ru", "sk", "sv", "tr", "uk", "zh"),
)


class _Locales(NamedTuple):
    territories: dict[str, list[str]]
    languages: list[str]


@cache
def _cldr() -> _Locales:
    from babel import localedata

    territories, languages = defaultdict(list), []
    for language in _LANGUAGES:
        data = localedata.load(language, merge_inherited=False)
        for code, name in data.get("territories", {}).items():
            territories[code].append(name)
        languages += data.get("languages", {}).values()
    return _Locales(territories, languages)


@cache
def language_names() -> frozenset[str]:
    """Return the names of languages, in lower case. Some thesauri code them as places."""
    places = {name.lower().partition(" (")[0].partition("-")[0] for own in _cldr().territories.values() for name in own}
    return frozenset(map(str.lower, _cldr().languages)) - places


def translated_names(codes: Collection[str]) -> dict[str, list[str]]:
    """Return the names of the regions with these ISO 3166 codes or UN M49 numbers, by code."""
    import pycountry

    names = {code: [*_cldr().territories.get(code, ())] for code in codes}
    countries = [
        (it.alpha_2, name)
        for it in pycountry.countries
        for name in (it.name, getattr(it, "official_name", it.name))
        if it.alpha_2 in names
    ]
    parts = [(it.code, it.name) for it in pycountry.subdivisions if it.code in names]
    for domain, listed in (("iso3166-1", countries), ("iso3166-2", parts)):
        for language in _LANGUAGES:
            translation = gettext.translation(domain, pycountry.LOCALES_DIR, [language], fallback=True)
            for code, name in listed:
                # ISO gives a second language's name in brackets: "Catalunya [Cataluña]".
                names[code] += translation.gettext(name).removesuffix("]").split(" [")
    # Some translations give the state of Georgia the country's name.
    of_countries = {name for code, own in names.items() if "-" not in code for name in own}
    return {
        code: [name for name in dict.fromkeys(own) if "-" not in code or name not in of_countries]
        for code, own in names.items()
    }
