"""Creating, correcting, merging and splitting agents."""

import strawberry
from strawberry import ID

from ...models import tables as db
from ...models.catalogue.kinds import AgentKind
from ...schema import graph
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...services.catalogue.merging import merge_into
from ...services.catalogue.splitting import split_agent
from ...services.writing import Transaction
from ..core.mutations import cataloguing, create, delete, given, optional, update


@strawberry.type
class AgentPayload(Payload):
    agent: db.Agent | None = shown_as(graph.Agent)


@strawberry.input
class AgentUpdateInput:
    name: str | None = optional("As in a heading, without dates: “Austen, Jane”.")
    kind: AgentKind | None = optional("A person, unless given.")
    family_name: str | None = optional()
    given_name: str | None = optional()
    patronymic: str | None = optional()
    variant_names: list[str] | None = optional()
    identifiers: list[str] | None = optional("Each is a URI, or a source and its number: “(DE-588)118505173”.")
    dates: str | None = optional("As in a heading: “1775-1817”.")
    birth_year: int | None = optional()
    death_year: int | None = optional()
    gender: str | None = optional()
    description: str | None = optional()
    country_id: ID | None = optional("A region.")
    organisation_id: ID | None = optional("The agent that it belongs to.")


@strawberry.input
class AgentCreateInput(AgentUpdateInput):
    name: str


@cataloguing
async def agent_create(transaction: Transaction, input: AgentCreateInput) -> AgentPayload:
    return AgentPayload(agent=await create(transaction, db.Agent, input))


@cataloguing
async def agent_update(transaction: Transaction, id: ID, input: AgentUpdateInput) -> AgentPayload:
    return AgentPayload(agent=await update(transaction, db.Agent, id, input))


@cataloguing
async def agent_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Refused while the agent has a part in any work."""
    return await delete(transaction, db.Agent, id)


@cataloguing
async def agent_merge(transaction: Transaction, id: ID, into_id: ID) -> AgentPayload:
    """Make two agents one. The old id leads to the survivor, and so does the old name in later imports."""
    return AgentPayload(agent=await merge_into(transaction, db.Agent, id, into_id))


@cataloguing
async def agent_split(transaction: Transaction, id: ID, work_ids: list[ID], input: AgentCreateInput) -> AgentPayload:
    """Give this agent's part in some works to a new agent, and return the new one."""
    agent = await transaction.lock(db.Agent, id)
    return AgentPayload(agent=await split_agent(transaction, agent, work_ids, given(input)))
