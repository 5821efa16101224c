"""GraphiQL needs nothing but this server."""

import json
import re
from html.parser import HTMLParser
from pathlib import Path

import httpx
import pytest
from starlette.applications import Starlette
from starlette.routing import Route

from stackroom.app.http import graphiql

EXAMPLES = sorted(Path(__file__).parents[1].glob("web/examples/*.graphql"))


def attributes(page, *names):
    values = []
    parser = HTMLParser()
    parser.handle_starttag = lambda _tag, pairs: values.extend(value for name, value in pairs if name in names)
    parser.feed(page.text)
    return values


def browser(root_path=""):
    app = Starlette(routes=[Route("/graphql", graphiql.page), *graphiql.routes])
    return httpx.AsyncClient(transport=httpx.ASGITransport(app, root_path=root_path), base_url="http://localhost")


@pytest.mark.parametrize("root_path", ["", "/library"])
async def test_every_asset_that_the_page_names_is_served_here(root_path):
    async with browser(root_path) as client:
        page = await client.get(f"{root_path}/graphql")
        addresses = [address for address in attributes(page, "src", "href") if not address.startswith("data:")]

        assert {Path(address).name for address in addresses} == set(graphiql.ASSETS)
        for address in addresses:
            assert address.startswith(f"{root_path}/graphiql/")
            asset = (await client.get(address)).raise_for_status()
            if address.endswith(".css"):
                assert not re.search(r"""@import|url\((?!["']?data:)""", asset.text)


async def test_the_page_carries_every_example_unchanged():
    async with browser() as client:
        [examples] = attributes(await client.get("/graphql"), "data-examples")

    assert EXAMPLES
    assert json.loads(examples) == [path.read_text("utf-8") for path in EXAMPLES]


async def test_other_files_beside_the_assets_are_not_served():
    async with browser() as client:
        assert (await client.get("/graphiql/__init__.py")).status_code == 404
