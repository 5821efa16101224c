"""A BIBFRAME work as the evidence from which grouping makes the same work again."""

import re
from collections import Counter
from collections.abc import Hashable, Iterator
from functools import lru_cache
from hashlib import blake2b

from msgspec.structs import replace

from ...models.catalogue.kinds import AgentKind, ContentType, SubjectKind
from ..articles import without_article
from ..languages import marc_language
from ..marc.titles import Title
from ..records import Credit, EventHeading, Heading, WorkDescription
from ..relators import relator_code
from ..text import fold
from .graph import Graph, Ref
from .terms import dates_of, heading_of, is_own, name_of, region_of, titles_of
from .vocabulary import CONTENTS, RELATIONS

_CONTENTS = {name: kind for kind, name in CONTENTS.items()} | {"NotatedMusic": ContentType.MUSIC}
_SPELLINGS = {name.lower(): name for name in (*RELATIONS.values(), "translationOf", "hasPart", "hasSeries")} | {
    "part": "hasPart", "series": "hasSeries", "relatedwork": "relatedTo", "continuationof": "precededBy",
    "continues": "precededBy", "adaptationof": "derivativeOf", "sequelto": "precededBy",
}  # fmt: skip
WORK_LINKS = (*_SPELLINGS.values(), "associatedResource", "continues")


def linked(graph: Graph, node: str | None, name: str) -> list[str]:
    """By the property itself, or by a `Relation` that names it."""
    found = graph.every(node, name)
    for relation in graph.every(node, "relation"):
        kinds = (
            it.rpartition("/")[2] if "://" in it else graph.label(it) for it in graph.every(relation, "relationship")
        )
        if any(_SPELLINGS.get(re.sub("[^a-z]", "", it.lower())) == name for it in kinds):
            found += graph.every(relation, "associatedResource")
    return found


class Works:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.mentions = Counter(value for node in graph.said for value in graph.every(node, *WORK_LINKS, "instanceOf"))
        self._name = lru_cache(1 << 14)(lambda node: name_of(graph, node))
        self._heading = lru_cache(1 << 14)(lambda node, kind: heading_of(graph, node, kind))
        self._stated = lru_cache(1 << 10)(self._read)
        own = (node for node in graph.said if is_own(node) and graph.is_a(node, "Work"))
        self._namesakes = Counter(map(self._likeness, own))

    def describe(self, node: str | None, printed: Title | None = None) -> WorkDescription:
        """`printed` is the title of the instance, if this is its main work."""
        graph, work = self.graph, self._stated(node)
        if printed and not is_own(node):
            own = replace(work, title=printed.proper, parts=printed.parts, subtitle=printed.subtitle or None)
        elif printed and fold(printed.shown) == fold(work.title):
            own = replace(work, subtitle=printed.subtitle or None)
        else:
            own = work
        original = next(iter(linked(graph, node, "translationOf")), None)
        source = original or graph.one(node, "expressionOf") or node
        if original:
            language = next(iter(self._stated(original).languages), work.original_language)
            own = replace(own, is_translation=True, original_language=language, version=self._mark(node))
        uniform, mark = self._stated(source), self._mark(source)
        if not (source != node or mark or self.mentions[node or ""] > 1 or fold(work.title) != fold(own.title)):
            return own
        if mark and not any(it.is_principal and it.name.kind is AgentKind.PERSON for it in own.credits):
            # Under a qualified title, grouping takes each subtitle of an organisation's for another volume.
            own = replace(own, subtitle=None)
        marks = (mark,) if mark else ()
        return replace(own, uniform_title=uniform.title or None, uniform_parts=uniform.parts, uniform_qualifiers=marks)

    def _likeness(self, node: str) -> Hashable:
        graph, credits = self.graph, self._credits(node)
        if original := graph.one(node, "translationOf"):
            return original, graph.one(node, "language"), frozenset(it.name.text for it in credits if it.role == "trl")
        author = next((it.name.family or it.name.text for it in credits if it.is_principal), "")
        return without_article(fold(graph.label(node))), fold(author)

    def _mark(self, node: str | None) -> str | None:
        """What keeps apart works that the exporting catalogue held apart though they look alike."""
        if node and is_own(node) and self._namesakes[self._likeness(node)] > 1:
            return "".join(chr(ord("a") + it % 26) for it in blake2b(node.encode(), digest_size=8).digest())
        return None

    def _read(self, node: str | None) -> WorkDescription:
        graph = self.graph
        title, variants = titles_of(graph, node)
        languages, original_language = self._languages(node)
        subjects = graph.every(node, "subject")
        places = [*graph.every(node, "geographicCoverage"), *(it for it in subjects if graph.is_a(it, "Place"))]
        credits, edition = self._credits(node), graph.one(node, "hasInstance")
        return WorkDescription(
            title.proper,
            parts=title.parts,
            parallel_titles=variants,
            content=next((_CONTENTS[it] for it in graph.every(node, "type") if it in _CONTENTS), ContentType.TEXT),
            is_serial=graph.is_a(node, "Serial")
            or graph.note(edition, "category") == "journal"
            or graph.code(graph.one(edition, "issuance")) == "serl",
            languages=languages,
            is_translation=bool(original_language) or any(it.role == "trl" for it in credits),
            original_language=original_language,
            year=dates_of(graph, node, "originDate")[1],
            credits=credits,
            summary=" ".join(graph.labels(node, "summary")) or None,
            subjects=tuple(self._headings(node)),
            regions=tuple(dict.fromkeys(filter(None, (region_of(graph, it) for it in places)))),
            events=tuple(
                EventHeading(
                    name, graph.note(it, "kind"), graph.text(it, "date"), region_of(graph, graph.one(it, "place"))
                )
                for it in subjects
                if graph.is_a(it, "Event") and fold(name := graph.label(it))
            ),
        )

    def _languages(self, node: str | None) -> tuple[tuple[str, ...], str | None]:
        graph = self.graph
        parts: dict[str | None, list[str]] = {}
        for it in graph.every(node, "language"):
            term = graph.one(graph.one(it, "identifiedBy"), "value") or graph.one(it, "value") or it
            if code := marc_language(graph.code(term)):
                parts.setdefault(graph.text(it, "part"), []).append(code)
        for it in graph.every(node, "note", "accompaniedBy"):
            is_original = any(kind.endswith("/otx") for kind in graph.every(it, "type"))
            if is_original and (code := marc_language(graph.code(graph.one(it, "language")))):
                parts.setdefault("original", []).append(code)
        languages = tuple(dict.fromkeys(parts.get(None, []) + parts.get("text", [])))
        return languages, next((it for it in parts.get("original", ()) if it not in languages), None)

    def _credits(self, node: str | None) -> tuple[Credit, ...]:
        graph = self.graph
        credits: list[Credit] = []
        for it in graph.every(node, "contribution"):
            is_primary = graph.is_a(it, "PrimaryContribution")
            terms = graph.every(it, "role")
            roles = [code for term in terms if (code := relator_code(graph.code(term)))]
            if is_primary and not is_own(node) and roles in ([], ["ctb"]):
                roles = ["aut"]
            for name in filter(None, map(self._name, graph.every(it, "agent"))):
                for role in roles or ["ctb"]:
                    credits.append(Credit(name, role, is_primary and not any(c.is_principal for c in credits)))
        return tuple(dict.fromkeys(credits))

    def _headings(self, node: str | None) -> Iterator[Heading]:
        """Their order gives their relevance, as in MARC."""
        graph = self.graph
        ranks: Counter[SubjectKind] = Counter()
        for name, kind in (("subject", SubjectKind.TOPIC), ("genreForm", SubjectKind.GENRE)):
            for it in graph.every(node, name):
                if is_own(node) and graph.is_a(it, "Work", "Event"):
                    continue
                # A literal is read apart, as it may equal a URI in the cache.
                if heading := self._heading(it, kind) if isinstance(it, Ref) else heading_of(graph, it, kind):
                    yield replace(heading, relevance=round(0.9 ** min(ranks[heading.kind], 22), 2))
                    ranks[heading.kind] += 1
