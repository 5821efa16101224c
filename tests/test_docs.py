"""The GraphQL examples of the manual and of GraphiQL, run on the demo."""

import re
from pathlib import Path

from stackroom.app.demo.loading import prepare_demo

ROOT = Path(__file__).parents[1]


def examples():
    for path in sorted(ROOT.glob("web/examples/*.graphql")):
        yield path.name, path.read_text("utf-8")
    for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))):
        for document in re.findall(r"```graphql\n(.*?)```", path.read_text("utf-8"), re.DOTALL):
            yield path.name, document


async def test_every_example_answers_with_data(library):
    await prepare_demo(library.database)
    faults = {}
    for name, document in examples():
        result = await library.admin.run(document)
        for value in (result.data or {"": None}).values():
            is_empty = not value or (isinstance(value, dict) and (value.get("nodes") == [] or value.get("userErrors")))
            if result.errors or is_empty:
                faults[name, document] = result
    assert faults == {}


async def test_the_demo_is_loaded_once(library):
    counts = []
    for _ in range(2):
        await prepare_demo(library.database)
        counts.append(await library.guest.get("{ works { totalCount } }"))
    assert counts[0] == counts[1] > 100
