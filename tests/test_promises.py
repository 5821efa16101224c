"""Programs written against a release keep working, and its data opens whole."""

import json
import zipfile
from pathlib import Path

import httpx
import pytest
from graphql import build_schema as read_schema
from graphql import find_breaking_changes
from sqlalchemy import text

from stackroom.app.backups.restoring import restore
from stackroom.app.http.asgi import create_app
from stackroom.app.settings import Settings
from stackroom.resolvers.api import build_schema
from support.library import Client

RELEASED = Path(__file__).with_name("released")


def test_the_schema_breaks_nothing_that_was_released():
    released = read_schema((RELEASED / "schema.graphql").read_text("utf-8"))
    assert [it.description for it in find_breaking_changes(released, read_schema(str(build_schema())))] == []


def test_there_is_a_released_format():
    assert [*RELEASED.glob("demo-*.zip")]


@pytest.mark.parametrize("backup", sorted(RELEASED.glob("demo-*.zip")), ids=lambda path: path.stem)
async def test_a_released_library_opens_whole(backup, new_database_url, tmp_path):
    settings = Settings(tmp_path, new_database_url())
    backend = settings.backend()
    with zipfile.ZipFile(backup) as archive:
        stored = {name: table["rows"] for name, table in json.loads(archive.read("manifest.json"))["tables"].items()}

    restore(backend.database.blocking, backup)

    kept = {name: (await backend.database.rows(text(f'SELECT count(*) FROM "{name}"')))[0][0] for name in stored}
    assert [name for name in stored if kept[name] < stored[name]] == []
    async with httpx.AsyncClient(
        transport=httpx.ASGITransport(create_app(settings, backend)), base_url="http://it"
    ) as http:
        token = await Client(http).do("signIn", "token", login="member", password="stackroom-demo")
        assert await Client(http, token).get("{ viewer { memberships { cardNumber } } }") == ["2001"]
        assert await Client(http).get('{ search(query: "zauberberg") { totalCount } }') > 0
    await backend.close()
