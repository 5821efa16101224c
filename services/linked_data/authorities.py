"""Agents, subjects and regions in BIBFRAME."""

from collections.abc import Sequence

from ...formats.bibframe.vocabulary import AGENTS
from ...formats.bibframe.writing import Resource, link, resource
from ...formats.heading_identifiers import is_uri
from ...models import tables as db
from ...models.catalogue.kinds import AgentKind, SubjectKind
from .graph import Graph, notes


def _same_as(identifiers: list[str]) -> list[Resource]:
    return [link(identifier) for identifier in identifiers if is_uri(identifier)]


def _numbers(identifiers: list[str]) -> list[Resource]:
    """Make a note of each identifier that has no URI."""
    return notes(identifier=[identifier for identifier in identifiers if not is_uri(identifier)])


async def agents(graph: Graph, keys: Sequence[int]) -> list[Resource]:
    return [
        resource(
            f"Agent {AGENTS[agent.kind]}",
            graph.uri(db.Agent, agent.id),
            label=f"{agent.name}, {agent.dates}" if agent.dates and agent.kind is AgentKind.PERSON else agent.name,
            date=agent.dates,
            place=graph.link(db.Region, agent.country_id),
            partOf=graph.link(db.Agent, agent.organisation_id),
            note=notes(variant_name=agent.variant_names, description=agent.description) + _numbers(agent.identifiers),
            sameAs=_same_as(agent.identifiers),
        )
        for agent in await graph.rows(db.Agent, keys)
    ]


async def subjects(graph: Graph, keys: Sequence[int]) -> list[Resource]:
    broader = await graph.linked(db.BroaderSubject.subject_id, keys)
    return [
        resource(
            "GenreForm" if subject.kind is SubjectKind.GENRE else "Topic",
            graph.uri(db.Subject, subject.id),
            label=subject.label,
            source=subject.scheme and resource("Source", code=subject.scheme),
            partOf=[graph.link(db.Subject, row.broader_id) for row in broader[subject.id] if not row.is_inferred],
            note=notes(variant_name=subject.synonyms, kind="keyword" if subject.kind is SubjectKind.KEYWORD else None)
            + _numbers(subject.identifiers),
            sameAs=_same_as(subject.identifiers),
        )
        for subject in await graph.rows(db.Subject, keys)
    ]


async def regions(graph: Graph, keys: Sequence[int]) -> list[Resource]:
    return [
        resource("Place", graph.uri(db.Region, it.id), label=it.name, partOf=graph.link(db.Region, it.parent_id))
        for it in await graph.rows(db.Region, keys)
    ]
