"""Python's gql reads the schema by introspection, signs in, reads a work, and hears of it over a WebSocket."""

import asyncio
import sys

from gql import Client, GraphQLRequest  # type: ignore[import-not-found]
from gql.transport.aiohttp import AIOHTTPTransport  # type: ignore[import-not-found]
from gql.transport.aiohttp_websockets import AIOHTTPWebsocketsTransport  # type: ignore[import-not-found]

SIGN_IN = 'mutation { signIn(login: "member", password: "stackroom-demo") { token } }'
WATCH = "subscription($id: ID!) { workAvailability(workId: $id) { id title } }"


async def main(url: str) -> None:
    async with Client(transport=AIOHTTPTransport(url), fetch_schema_from_transport=True, execute_timeout=60) as http:
        token = (await http.execute(GraphQLRequest(SIGN_IN)))["signIn"]["token"]
        (work,) = (await http.execute(GraphQLRequest("{ works(first: 1) { nodes { id title } } }")))["works"]["nodes"]
    socket = AIOHTTPWebsocketsTransport(url.replace("http", "ws", 1), init_payload={"authorization": f"Bearer {token}"})
    async with Client(transport=socket) as live:
        events = live.subscribe(GraphQLRequest(WATCH, variable_values={"id": work["id"]}))
        event = await asyncio.wait_for(anext(events), 10)
        await events.aclose()
    assert event == {"workAvailability": work}, event
    print("gql: introspection, a query, a mutation and a subscription")


asyncio.run(main(sys.argv[1]))
