"""An edition as a citation. CSL-JSON says the most, so RIS and BibTeX are written from it."""

import re
from typing import Any

import orjson

from ...models.catalogue.kinds import AgentKind, ContentType, IdentifierKind, NoteKind, SubjectKind
from ..records import Description, Name
from ..text import fold
from .editions import Edition, authors, issue_of, names, numbers

# By format: the type in CSL, RIS and BibTeX.
_TYPES = {
    "Thesis": ("thesis", "THES", "phdthesis"), "Conference paper": ("paper-conference", "CPAPER", "inproceedings"),
    "Chapter": ("chapter", "CHAP", "incollection"), "Article": ("article-journal", "JOUR", "article"),
    "Preprint": ("article", "UNPB", "misc"), "Journal": ("periodical", "JFULL", "periodical"),
    "Report": ("report", "RPRT", "techreport"), "Manuscript": ("manuscript", "MANSCPT", "unpublished"),
    "Website": ("webpage", "ELEC", "online"), "Computer file": ("dataset", "DATA", "dataset"),
    "Map": ("map", "MAP", "misc"), "Video": ("motion_picture", "VIDEO", "video"), "Image": ("graphic", "ART", "image"),
    "Music recording": ("song", "SOUND", "audio"), "Score": ("musical_score", "MUSIC", "misc"),
    "E-book": ("book", "EBOOK", "book"), "Book": ("book", "BOOK", "book"),
}  # fmt: skip
_BY_CONTENT = {ContentType.MOVING_IMAGE: "Video", ContentType.STILL_IMAGE: "Image", ContentType.MUSIC: "Score",
               ContentType.MAP: "Map", ContentType.DATA: "Computer file"}  # fmt: skip
_PARTS = ("Conference paper", "Chapter", "Article")
_PLACE = re.compile(r"(?:vol\. ([^,]+))?(?:, )?(?:no\. ([^,]+))?(?:, )?(?:pp?\. (.+))?")
_RIS = {"title": "TI", "container-title": "T2", "collection-title": "T3", "volume": "VL", "issue": "IS",
        "number-of-pages": "SP", "edition": "ET", "publisher": "PB", "publisher-place": "CY", "ISBN": "SN",
        "ISSN": "SN", "DOI": "DO", "URL": "UR", "language": "LA", "original-title": "OP", "genre": "M3",
        "abstract": "AB", "note": "N1"}  # fmt: skip
_BIBTEX = {"collection-title": "series", "volume": "volume", "issue": "number", "number-of-pages": "pagetotal",
           "edition": "edition", "publisher-place": "address", "ISBN": "isbn", "ISSN": "issn", "language": "language",
           "original-title": "origtitle", "genre": "type", "keyword": "keywords", "abstract": "abstract",
           "note": "note"}  # fmt: skip
_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    # BibTeX counts braces even after a backslash.
    | {"{": r"\textbraceleft{}", "}": r"\textbraceright{}"}
)
_PAIRED = re.compile(r"\\textbraceleft\{\}([^{}]*)\\textbraceright\{\}")
_ADDRESS = str.maketrans({"{": "%7B", "}": "%7D", "\\": "%5C"})


def _form(description: Description) -> str:
    """Choose the key in `_TYPES` that fits a description best."""
    own = {
        *description.formats,
        (description.details.category or "").capitalize(),
        "Journal" if description.work.is_serial else "",
    }
    if description.host:
        own.add("Article")
    return next((name for name in _TYPES if name in own), _BY_CONTENT.get(description.work.content, "Book"))


def _name(name: Name) -> dict[str, str]:
    if name.kind is not AgentKind.PERSON:
        return {"literal": name.text}
    family, _, rest = (part.strip() for part in name.text.partition(","))
    given, _, suffix = (part.strip() for part in rest.partition(","))
    if not given and name.family and name.given:
        family, given = name.family, " ".join(filter(None, (name.given, name.patronymic)))
    return {key: part for key, part in (("family", family), ("given", given), ("suffix", suffix)) if part}


def _item(edition: Edition) -> dict[str, Any]:
    """Build the CSL-JSON item of an edition."""
    book, form = edition.description, _form(edition.description)
    host, is_part = book.host, form in _PARTS
    placed = _PLACE.fullmatch(book.extent or "") if is_part else None
    volume, issue, pages = placed.groups() if placed else (None, None, None)
    series = book.series[0].partition(" ; ")[0] if book.series else None
    year = book.year or (host and host.year) or book.work.year
    keywords = (" -- ".join(one.path) for one in book.work.subjects if one.kind is not SubjectKind.GENRE)
    item = {
        "id": edition.id,
        "type": _TYPES[form][0],
        "title": f"{book.title}: {book.subtitle}" if book.subtitle else book.title,
        "author": [*map(_name, authors(book))],
        "editor": [*map(_name, names(book, "edt"))],
        "translator": [*map(_name, names(book, "trl"))],
        "illustrator": [*map(_name, names(book, "ill"))],
        "issued": {"date-parts": [[year]]} if year else None,
        "container-title": (host and host.title) or (series if is_part else None),
        "collection-title": book.collection.title if book.collection else None if is_part else series,
        "volume": str(host.volume) if host and host.volume is not None else volume or book.volume,
        "issue": issue_of(book) or issue,
        "page": ((host and host.pages) or pages or "").replace("–", "-"),
        "number-of-pages": str(book.pages) if book.pages and not is_part else None,
        "edition": book.edition,
        "publisher": (book.details.institution if form == "Thesis" else None)
        or next((one.publisher for one in book.imprints), None),
        "publisher-place": book.place,
        "genre": book.details.degree,
        "ISBN": ", ".join(numbers(book, IdentifierKind.ISBN)),
        "ISSN": ", ".join(host.issns if host else numbers(book, IdentifierKind.ISSN)),
        "DOI": next(iter(book.dois), None),
        "URL": next(iter(book.urls), None),
        "language": next(iter(book.work.languages), None),
        "original-title": book.work.uniform_title if book.work.is_translation else None,
        "keyword": "; ".join(dict.fromkeys(keywords)),
        "abstract": book.work.summary,
        "note": " ".join(it.text for it in book.notes if it.kind is NoteKind.GENERAL and not it.is_private),
    }
    return {key: value for key, value in item.items() if value}


def as_csl(edition: Edition) -> str:
    return orjson.dumps(_item(edition)).decode()


def as_ris(edition: Edition) -> str:
    item, kind = _item(edition), _TYPES[_form(edition.description)][1]
    lines = [("TY", kind)]
    for key, tag in (("author", "AU"), ("editor", "A3" if "BOOK" in kind else "A2"), ("translator", "A4")):
        # A closing comma marks a name that is not to be inverted.
        lines += [(tag, f"{it['literal']}," if "literal" in it else ", ".join(it.values())) for it in item.get(key, ())]
    lines += [("PY", str(item["issued"]["date-parts"][0][0]))] if "issued" in item else []
    lines += [(tag, item[key]) for key, tag in _RIS.items() if key in item]
    lines += zip(("SP", "EP"), item.get("page", "").split("-", 1), strict=False)
    lines += [("KW", word) for word in item.get("keyword", "").split("; ")]
    lines += [("CR", it.value) for it in edition.description.cites if it.kind is IdentifierKind.DOI]
    return "".join(f"{tag}  - {' '.join(text.split())}\r\n" for tag, text in lines if text) + "ER  - \r\n"


def _latex(text: str) -> str:
    escaped = re.sub(r"([-'`])(?=\1)", r"\1{}", " ".join(text.split()).translate(_LATEX))
    return _PAIRED.sub(r"\\{\1\\}", escaped)


def _bibtex_name(name: dict[str, str]) -> str:
    parts = [_latex(name[key]) for key in ("literal", "family", "suffix", "given") if key in name]
    is_whole = "literal" in name or (len(parts) == 1 and " " in parts[0])
    return ", ".join(f"{{{part}}}" if is_whole or " and " in part.lower() else part for part in parts)


def as_bibtex(edition: Edition) -> str:
    item, kind = _item(edition), _TYPES[_form(edition.description)][2]
    year = str(item["issued"]["date-parts"][0][0]) if "issued" in item else ""
    fields = {key: " and ".join(map(_bibtex_name, item.get(key, ()))) for key in ("author", "editor", "translator")}
    title, pages = _latex(item["title"]), _latex(item.get("page", "")).replace("-", "--")
    fields |= {"title": f"{{{title}}}", "year": year, "pages": pages}
    named = {
        "container-title": "journal" if kind == "article" else "booktitle",
        "publisher": {"phdthesis": "school", "techreport": "institution"}.get(kind, "publisher"),
    }
    fields |= {name: _latex(item[key]) for key, name in (named | _BIBTEX).items() if key in item}
    fields |= {key.lower(): "".join(item[key].split()).translate(_ADDRESS) for key in ("DOI", "URL") if key in item}
    first = next(iter(next(iter(item.get("author", ())), {}).values()), item["title"])
    # The id keeps keys apart, and the same from one export to the next.
    key = f"{re.sub('[^a-z0-9]', '', fold(first).partition(' ')[0])}{year}-{edition.id}".lstrip("-")
    return f"@{kind}{{{key},\n" + "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items() if text) + "}\n"
