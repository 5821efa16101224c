"""Agents, subjects and regions in BIBFRAME."""

from collections.abc import Sequence

from ...formats.bibframe.vocabulary import AGENTS
from ...formats.bibframe.writing import Resource, resource
from ...models import tables as db
from ...models.catalogue.kinds import AgentKind, SubjectKind
from .graph import Graph, notes


async def agents(graph: Graph, keys: Sequence[int]) -> list[Resource]:
    return [
        resource(
            f"Agent {AGENTS[it.kind]}",
            graph.uri(db.Agent, it.id),
            label=f"{it.name}, {it.dates}" if it.dates and it.kind is AgentKind.PERSON else it.name,
            date=it.dates,
            place=graph.link(db.Region, it.country_id),
            partOf=graph.link(db.Agent, it.organisation_id),
            note=notes(variant_name=it.variant_names, description=it.description),
        )
        for it in await graph.rows(db.Agent, keys)
    ]


async def subjects(graph: Graph, keys: Sequence[int]) -> list[Resource]:
    broader = await graph.linked(db.BroaderSubject.subject_id, keys)
    return [
        resource(
            "GenreForm" if it.kind is SubjectKind.GENRE else "Topic",
            graph.uri(db.Subject, it.id),
            label=it.label,
            source=it.scheme and resource("Source", code=it.scheme),
            partOf=[graph.link(db.Subject, row.broader_id) for row in broader[it.id]],
            note=notes(variant_name=it.synonyms, kind=it.kind if it.kind is SubjectKind.KEYWORD else None),
        )
        for it in await graph.rows(db.Subject, keys)
    ]


async def regions(graph: Graph, keys: Sequence[int]) -> list[Resource]:
    return [
        resource("Place", graph.uri(db.Region, it.id), label=it.name, partOf=graph.link(db.Region, it.parent_id))
        for it in await graph.rows(db.Region, keys)
    ]
