"""Grouping under one name the authors whom a cataloguer has merged."""

from collections.abc import Collection, Iterable

from msgspec.structs import replace
from sqlalchemy import distinct, exists, func, select

from ....formats.records import Name
from ....models import tables as db
from ....models.core.change_log import Edit
from ....models.core.keys import among
from ...catalogue.entity_lookup import row_of
from ...catalogue.headings import find_entities
from ...grouping.claims import Claim
from ...grouping.clusters import grouped, sole
from ...grouping.credits import author_of
from ...grouping.names import group_names
from ...storage import ConnectionOrSession

_MERGED = select(db.Redirect.entity_id).filter_by(entity="agent")


class MergedAuthors:
    def __init__(self, connection: ConnectionOrSession) -> None:
        self.connection = connection
        self.agents: dict[Name, int | None] = {}
        self.names: dict[int, Name] = {}

    async def other_claims(self, claims: Iterable[Claim]) -> list[tuple[int, int]]:
        """Find the merged authors among these claims that were not met before.

        Return the instance and position of each stored claim to their works.
        """
        if not self.agents and not await self.connection.scalar(_MERGED.limit(1)):
            return []
        authors = [*{author for claim in claims if (author := author_of(claim.work))} - self.agents.keys()]
        ids = await find_entities(self.connection, db.Agent, [row_of((db.Agent, author)) for author in authors])
        self.agents.update(zip(authors, ids, strict=True))
        if not (found := await self._merged({id for id in ids if id} - self.names.keys())):
            return []
        self.names |= found
        works = select(db.Contribution.work_id).where(among(db.Contribution.agent_id, found))
        places = select(db.WorkClaim.instance_id, db.WorkClaim.position).where(db.WorkClaim.work_id.in_(works))
        return [*await self.connection.execute(places)]

    async def _merged(self, ids: Collection[int]) -> dict[int, Name]:
        """Return the names of the agents, among these, that a cataloguer has merged.

        Authority records and identifiers merge agents too, but the groups must not depend on when those arrived.
        """
        if not ids:
            return {}
        agent, heading, variant = db.Agent, db.Heading, db.VariantHeading
        names = select(func.count(distinct(heading.key))).filter_by(entity="agent").where(heading.entity_id == agent.id)
        names = names.where(~exists().where(variant.key == heading.key, variant.entity == "agent"))
        is_by_hand = ~exists().where(db.AuthorityRecord.agent_id == agent.id) | (names.scalar_subquery() > 1)
        is_by_hand &= exists().where(Edit.entity == "agent", Edit.entity_id == agent.id)
        query = select(agent.id, agent.name, agent.kind, agent.dates, agent.birth_year, agent.death_year)
        query = query.where(among(agent.id, ids), agent.id.in_(_MERGED), is_by_hand)
        return {row[0]: Name(*row[1:]) for row in await self.connection.execute(query)}

    def renamed(self, claims: list[Claim]) -> list[Claim]:
        """Return connected claims with the surviving agent's name in place of every form of a merged author's."""
        authors = [author_of(claim.work) for claim in claims]
        merged = {author: id for author in authors if author and (id := self.agents.get(author)) in self.names}
        if not merged:
            return claims
        numbers = group_names(filter(None, authors))
        names: dict[Name | None, Name] = {}
        for forms in grouped(numbers, numbers.__getitem__).values():
            shared = sole(merged[form] for form in forms if form in merged)
            names |= {form: self.names[id] for form in forms if (id := merged.get(form, shared))}
        return [
            _with_author(claim, author, names[author]) if author in names else claim
            for claim, author in zip(claims, authors, strict=True)
        ]


def _with_author(claim: Claim, old: Name | None, new: Name) -> Claim:
    credits = tuple(replace(credit, name=new) if credit.name == old else credit for credit in claim.work.credits)
    return claim._replace(work=replace(claim.work, credits=credits))
