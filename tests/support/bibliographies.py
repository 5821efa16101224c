"""Entries of bibliographies, for tests of the whole import."""

import json


def ris(title, *lines, kind="JOUR"):
    """Each of `lines` is such as "AU Lind, Greta"."""
    return "".join(f"{line[:2]}  - {line[3:]}\n" for line in (f"TY {kind}", f"TI {title}", *lines, "ER "))


def paper(name, *cites, title=None, **fields):
    """A work as Crossref gives it, with the DOI 10.1000/NAME."""
    references = [{"key": str(key), "DOI": f"10.1000/{cited}"} for key, cited in enumerate(cites)]
    return {
        "DOI": f"10.1000/{name}",
        "type": "journal-article",
        "title": [title or f"Paper {name}"],
        "author": [{"family": "Lind", "given": "Greta"}],
        "reference": references,
    } | fields


def crossref(*works):
    message = {"facets": {}, "total-results": len(works), "items": works, "query": {"start-index": 0}}
    return json.dumps({"status": "ok", "message-type": "work-list", "message": message}, indent=1)
