"""Languages, by their MARC codes."""

import re
from functools import cache, lru_cache

import pycountry

from .code_tables import read_table
from .text import fold

_QUALIFIER = re.compile(r" \(.*")
_LANGUAGE_TAG = re.compile(r"([A-Za-z]{2,3})(?:[-_][A-Za-z0-9]{2,8})+")


def language_name(code: str) -> str | None:
    return _names().get(code)


def language_script(code: str) -> str | None:
    """The script that the language is usually written in, where there is one."""
    return _scripts().get(code) or None


@lru_cache(maxsize=2048)
def marc_language(text: str) -> str | None:
    """The MARC code for a current or obsolete MARC code, an ISO 639 code, a tag such as "pt-BR", or a name."""
    if text in _scripts():
        return text
    codes = _spellings()
    tag = _LANGUAGE_TAG.fullmatch(text.strip())
    return codes.get(fold(text)) or codes.get(fold(tag[1] if tag else _QUALIFIER.sub("", text)))


@cache
def _scripts() -> dict[str, str]:
    return {code: script for codes, script in read_table("language_codes.tsv", 2) for code in codes.split()}


@cache
def _iso_languages() -> dict[str, dict[str, str]]:
    """Return the ISO 639 entry of each MARC language."""
    entries = [dict(entry) for entry in (*pycountry.language_families, *pycountry.languages)]
    return {code: entry for entry in entries if (code := entry.get("bibliographic", entry["alpha_3"])) in _scripts()}


@cache
def _names() -> dict[str, str]:
    names = {code: _QUALIFIER.sub("", entry["name"]) for code, entry in _iso_languages().items()}
    return names | {code: name for code, name, _ in read_table("language_names.tsv", 3) if name}


@cache
def _spellings() -> dict[str, str]:
    """Map every folded name and code of a language to its MARC code."""
    spellings = {fold(name): code for code, name in _names().items()}
    for code, entry in _iso_languages().items():
        for key in ("name", "inverted_name", "common_name"):
            if key in entry:
                spellings.setdefault(fold(entry[key]), code)
        spellings |= {entry[key]: code for key in ("alpha_2", "alpha_3") if key in entry}
    for code, _, others in read_table("language_names.tsv", 3):
        spellings |= {fold(other): code for other in others.split("|") if other}
    return spellings | {code: code for code in _scripts()}
