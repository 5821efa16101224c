import asyncio
import json

import httpx
import pytest

from stackroom.app.errors import SetupError
from stackroom.app.http.asgi import create_app
from stackroom.app.http.endpoint import SocketEndpoint
from stackroom.app.settings import Settings, read_limits
from stackroom.schema.execution.limits import Limits
from support.library import Client


def nested(depth):
    return "{ works(first: 1) { nodes { " + "translationOf { " * depth + "id" + " }" * (depth + 3)


def doubling_fragments(levels):
    steps = [f"fragment f{n} on Work {{ ...f{n + 1} translationOf {{ ...f{n + 1} }} }}" for n in range(levels)]
    return "{ works { nodes { ...f0 } } } " + " ".join(steps) + f" fragment f{levels} on Work {{ id }}"


TOO_MUCH = {
    "depth": nested(20),
    "depth past the parser's stack": nested(1000),
    "aliases": "{" + " ".join(f"a{n}: __typename" for n in range(51)) + "}",
    "repeats": "{" + "__typename " * 2000 + "}",
    "repeats in an unused fragment": "{ __typename } fragment f on Work {" + "id " * 2000 + "}",
    "tokens": "{ works(after: [" + "1 " * 5001 + "]) { totalCount } }",
    "cost": "{ works(first: 100) { nodes { cites(first: 100) { nodes { cites(first: 100) { nodes { id } } } } } } }",
    "cost through edges": "{ works {" + " edges { node { cites {" * 5 + " totalCount " + "}" * 17,
    "cost through a variable's default": """query($n: Int = 100) { works(first: $n) { ...page } }
        fragment page on WorkConnection {
            nodes { cites(first: $n) { nodes { cites(first: $n) { nodes { id } } } } } }""",
    "fragments that double": doubling_fragments(60),
    "fragments": "{ __typename }" + "".join(f"fragment f{n} on Work {{ id }}" for n in range(101)),
    "a query's text": '{ works(title: "' + "x" * 100_001 + '") { totalCount } }',
    "page size": "{ works(first: 101) { totalCount } }",
    "body": "{ __typename } #" + "x" * 1_000_000,
}


@pytest.mark.parametrize("name", TOO_MUCH)
async def test_refuses_before_any_statement(library, name):
    with library.statements() as sent:
        result = await library.guest.run(TOO_MUCH[name])
    assert (result.error_codes, result.data, sent) == (["LIMIT_EXCEEDED"], None, [])


async def test_the_cost_follows_the_variables(library):
    document = """query($n: Int) {
        works(first: $n) { nodes { cites(first: $n) { nodes { cites(first: $n) { nodes { id } } } } } } }"""
    assert await library.guest.get(document, n=10) == []
    assert (await library.guest.run(document, n=100)).error_codes == ["LIMIT_EXCEEDED"]


async def test_a_query_s_variables_are_limited(library):
    document = "query($by: [SpendingGrouping!]!) { spending(by: $by) { amount } }"
    assert (await library.admin.run(document, by=["FUND"] * 5001)).error_codes == ["LIMIT_EXCEEDED"]


async def test_a_mutation_s_list_is_limited_at_any_depth(library):
    keywords = [{"label": "Moors", "synonyms": ["Heath"] * 1001}]
    result = await library.admin.attempt("workCreate", input={"title": "Emma", "keywords": keywords})
    assert [it["field"] for it in result.payload["userErrors"]] == [["input", "keywords", "0", "synonyms"]]


async def test_a_number_of_thousands_of_digits_is_invalid(library):
    assert (await library.guest.run("{ works(first: " + "9" * 5000 + ") { totalCount } }")).error_codes == ["INVALID"]


async def test_lets_through_a_full_page_of_works_with_their_instances_and_items(library):
    document = """{ works(first: 100) { nodes { title contributions { agent { name } } subjects { label }
        instances { nodes { publishers { name } identifiers { value }
            items { edges { node { barcode library { name } } } pageInfo { hasNextPage } } } } } } }"""
    assert await library.guest.get(document) == []


async def test_a_body_of_undeclared_length_is_cut_off(library):
    async def endless():
        for _ in range(10_000):
            yield b" " * 100_000
        pytest.fail("the whole body was read")

    response = await library.http.post("/graphql", content=endless(), headers={"content-type": "application/json"})
    assert response.status_code == 413


async def test_the_limits_are_settings(library, database_url, tmp_path, monkeypatch):
    monkeypatch.setenv("STACKROOM_MAX_DEPTH", "30")
    app = create_app(Settings(tmp_path, database_url, read_limits()), library.backend)
    async with httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://library") as http:
        assert (await Client(http).run(nested(25))).errors == []


def test_a_limit_must_be_a_number(monkeypatch):
    monkeypatch.setenv("STACKROOM_MAX_COST", "lots")
    with pytest.raises(SetupError, match="STACKROOM_MAX_COST"):
        read_limits()


async def test_one_subscription_too_many_is_refused_with_a_code(library, database_url, tmp_path):
    work = await library.admin.create("work", title="Emma")
    watch = {"query": f'subscription {{ workAvailability(workId: "{work}") {{ id }} }}'}
    sent, answers = asyncio.Queue(), asyncio.Queue()
    sent.put_nowait({"type": "websocket.connect"})
    for message in ({"type": "connection_init"}, *({"type": "subscribe", "id": id, "payload": watch} for id in "ab")):
        sent.put_nowait({"type": "websocket.receive", "text": json.dumps(message)})
    scope = {"type": "websocket", "path": "/", "headers": [(b"host", b"library")], "query_string": b""}
    endpoint = SocketEndpoint(library.backend, Limits(subscriptions=1))
    serving = asyncio.create_task(endpoint({**scope, "subprotocols": ["graphql-transport-ws"]}, sent.get, answers.put))

    heard = [json.loads((await asyncio.wait_for(answers.get(), 20)).get("text", "{}")) for _ in range(4)]
    sent.put_nowait({"type": "websocket.disconnect", "code": 1000})
    await serving

    assert [it["payload"][0]["extensions"]["code"] for it in heard if it.get("id") == "b"] == ["LIMIT_EXCEEDED"]
